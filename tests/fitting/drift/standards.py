"""Synthetic standards, calibrated about once a year, with their hidden truth."""

import numpy as np

from fitting.drift.history import History

STANDARDS = {
    "white": ("line", lambda t: 0.5 * t),
    "random walk": ("line", lambda t: 0.5 * t),
    "common error": ("line", lambda t: 0.5 * t),
    "ageing": ("log", lambda t: 10 * np.log(t + 2)),
    "settling": ("exp", lambda t: 20 * np.exp(-t / 4)),
}


def standard(name, seed, count):
    """A history, a date two years after it, and the value then."""
    chance = np.random.default_rng(seed)
    years = np.arange(count) + chance.uniform(0, 0.5, count)
    years = np.r_[years, years[-1] + 2]
    values = STANDARDS[name][1](years) + chance.normal(size=count + 1)
    if name == "random walk":
        values += np.cumsum(chance.normal(size=count + 1) * np.sqrt(np.diff(years, prepend=-1)))
    u = None
    if name == "common error":  # Every certificate is out by the same amount; the standard itself is not.
        values[:-1] += 5 * chance.normal()
        u = np.full(count, np.hypot(5, 1))
    return History(years[:-1], values[:-1], u), years[-1], values[-1]
