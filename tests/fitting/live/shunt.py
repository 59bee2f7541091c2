"""Synthetic series of the default shunt, in ppm, with their hidden truth."""

from dataclasses import dataclass
from itertools import accumulate

import numpy as np

from fitting.live import Monitor

RISE, TAU, SIGMA, EVERY, POINTS = 15.4, 1146.0, 0.10, 10.0, 340

CLEAN = ("white", "lag-1 0.8", "counts of 1σ", "counts of 5σ")
FAULTS = {
    "5σ step": "step",
    "8σ spike": "outlier",
    "stuck": "stuck",
    "second τ": "trend",
    "noise × 3": "variance",
}


def truth(x):
    return RISE * -np.expm1(-x / TAU)


def series(seed, noise="white", points=POINTS):
    x = 1 + EVERY * np.arange(points)
    errors = np.random.default_rng(seed).normal(size=points)
    if noise == "lag-1 0.8":
        errors = np.fromiter(accumulate(errors, lambda last, new: 0.8 * last + 0.6 * new), float)
    if noise == "1/f":
        spectrum = np.fft.rfft(np.random.default_rng(seed).normal(size=8 * points))[1:]
        errors = np.fft.irfft(np.r_[0, spectrum / np.sqrt(1 + np.arange(len(spectrum)))])[:points]
        errors /= errors.std()
    y = truth(x) + SIGMA * errors
    count = {"counts of 1σ": SIGMA, "counts of 5σ": 5 * SIGMA}.get(noise)
    return x, np.round(y / count) * count if count else y


def faulty(seed, fault, points=POINTS):
    """A series with a fault of either sign from a random reading on, and that reading's number."""
    x, y = series(seed, points=points)
    chance = np.random.default_rng([seed, 1])
    onset, sign = int(chance.integers(3, points - 5)), chance.choice([-1, 1])
    match fault:
        case "5σ step":
            y[onset:] += sign * 5 * SIGMA
        case "8σ spike":
            y[onset] += sign * 8 * SIGMA
        case "stuck":
            y[onset:] = y[onset - 1]
        case "noise × 3":
            y[onset:] += 2 * (y - truth(x))[onset:]
        case "second τ":
            y, onset = y + truth(5 * x) / 10, 0
    return x, y, onset


@dataclass
class Watched:
    monitor: Monitor
    failed: dict[str, int]  # each check that failed, in order, with the reading at which it did
    warned: bool

    def check(self, name):
        return next(check for check in self.monitor.checks if check.name == name)


def watch(x, y, model="exp", **options):
    monitor = Monitor(model, unit="ppm", **options)
    seen = Watched(monitor, {}, warned=False)

    def note():
        for check in monitor.checks:
            seen.warned |= check.status == "warn"
            if check.status == "fail":
                seen.failed.setdefault(check.name, monitor.n - 1)

    for point in zip(x.tolist(), y.tolist(), strict=True):
        monitor.add(*point)
        note()
    monitor.finish()
    note()
    return seen
