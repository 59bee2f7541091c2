"""What may move the readings besides the settling: drift, cycles, slow noise and a logged room."""

import math
from typing import NamedTuple

import numpy as np

from fitting.arrays import Array
from fitting.live.evidence import orthonormal
from fitting.settling.averaging import Term
from fitting.settling.bins import EVEN_BINS, Bins, Shapes
from fitting.settling.outline import Outline, main_shapes

_LONG_CYCLES = (0.5, 0.7, 1.0, 1.4)  # In the record. The settling can hide these, so they are always tried.
_POINTS_PER_CYCLE = 2.2
_MOST_CYCLES = EVEN_BINS / _POINTS_PER_CYCLE
_PEAKS = 2
_NOISE_SIZES = 8
_OTHER_LAGS = (1.0, 120.0, 400.0, 1200.0, 3600.0)  # s


class Log(NamedTuple):
    """Temperatures in °C, at times from the start of the change."""

    seconds: Array
    celsius: Array


def drift(bins: Bins, first: Outline, scales: Array, weight: float) -> Term:
    """Make the term of a steady drift, which began either long before the change or with it.

    The second reaches the item through its time constant. The item's sensitivity may change as it settles.
    """

    def shapes(lag: float) -> Shapes:
        def at(seconds: Array) -> Array:
            risen = main_shapes(seconds, first.tau)[:, 0]
            ramp = (seconds - lag * risen) / bins.seconds[-1]
            return np.column_stack([ramp, ramp * (1 - risen)])

        return at

    groups = [bins.mean(shapes(lag)) for lag in (0.0, first.tau)]
    return Term.optional(groups, np.full(2, weight / 2), np.ones(2), scales)


def cycle(bins: Bins, first: Outline, scales: Array, weight: float) -> Term:
    """Make the term of a cycle, whose period is evenly likely in its logarithm.

    Its size and phase may creep, and change as the item settles. The item may have begun anywhere in it.
    """
    length = bins.seconds[-1]

    def shapes(cycles: float) -> Shapes:
        def at(seconds: Array) -> Array:
            phase, left = math.tau * cycles * seconds / length, np.exp(-seconds / first.tau)
            envelopes = np.ones_like(seconds), seconds / length - 0.5, left
            waves = [each * wave(phase) for each in envelopes for wave in (np.sin, np.cos)]
            return np.column_stack([*waves, left])

        return at

    counts = np.array(
        [*_LONG_CYCLES, *_peaks(bins, first, _LONG_CYCLES[-1] + 0.2, _MOST_CYCLES, 0.04)[:_PEAKS]]
    )
    if finer := bins.finer:  # A quick cycle averages out of the later bins, but not out of the first ones.
        most = np.sum(finer.seconds > length / 2) * 2 / _POINTS_PER_CYCLE
        counts = np.r_[counts, _peaks(finer, first, _MOST_CYCLES, most, 0.2)[:1]]
    # Each stands for a third of a cycle in the record, which is as far as the creep can shift it.
    weights = np.minimum(1 / 3 / counts, 0.35) / math.log(_MOST_CYCLES / _LONG_CYCLES[0])
    proportions = np.array([1, 1, 0.5, 0.5, 0.7, 0.7, 0.35])
    return Term.optional(
        [bins.fine_mean(shapes(each)) for each in counts], weights * weight, proportions, scales
    )


def _peaks(bins: Bins, first: Outline, least: float, most: float, step: float) -> Array:
    """Give the numbers of cycles in the record that explain what smooth curves leave, the best first."""
    seconds, length = bins.seconds, bins.seconds[-1]
    taus = first.tau * np.array([1e-3, 1e-2, 0.15, 0.5, 0.9, 1.1, 5])
    smooth = bins.mean(lambda at: np.column_stack([at**0, at, np.exp(-at[:, None] / taus)]))
    basis = orthonormal(smooth / bins.u[:, None])
    counts = np.arange(least, most, step)
    phases = math.tau * np.outer(counts, seconds / length)
    waves = np.stack([np.sin(phases), np.cos(phases)], axis=1) / bins.u
    waves -= waves @ basis.T @ basis
    along = (waves @ (bins.values / bins.u))[..., None]
    ridge = 1e-9 * np.sum(bins.u**-2.0) * np.eye(2)
    power = np.pad((along * np.linalg.solve(waves @ waves.mT + ridge, along)).sum(axis=(1, 2)), 1)
    peaks = np.flatnonzero((power[1:-1] >= power[:-2]) & (power[1:-1] >= power[2:]))
    return np.asarray(counts[peaks[np.argsort(-power[1 + peaks], kind="stable")]], np.float64)


def slow_noises(bins: Bins, least: float, most: float) -> Array:
    """Give covariances: of no slow noise, and of a random walk, flicker, both, and a quick wander.

    Each comes in several sizes, which are rms values over the record.
    """
    length = bins.seconds[-1]

    def wander(tau: float) -> Array:
        return bins.covariance(lambda one, other: np.exp(-np.abs(one - other) / tau))

    walk = bins.covariance(np.minimum) / length * 2
    flicker = np.mean([wander(tau) for tau in length * np.geomspace(1 / 300, 1, 5)], axis=0)
    kinds = walk, flicker, 0.8 * walk + 0.2 * flicker, wander(length / 150)
    sizes = np.geomspace(least, most, _NOISE_SIZES)
    return np.array([0 * walk, *(size**2 * kind for kind in kinds for size in sizes)])


def room_effects(room: Log, first: Outline, kelvins: float, other_per_kelvin: float) -> Shapes:
    """Give the effects that a logged room may have, each at one standard deviation.

    It reaches the item through the item's own time constant, with the sensitivity that a settling over
    `kelvins` shows. It reaches the rest of the circuit through any lag, with `other_per_kelvin`.
    """
    times = np.linspace(0, max(room.seconds[-1], first.tau), 1000)
    celsius = np.interp(times, room.seconds, room.celsius)
    celsius -= np.polynomial.Polynomial.fit(times, celsius, 1)(0.0)
    own, left = _lagged(celsius, times[1] / first.tau), np.exp(-times / first.tau)
    # Nothing was logged before the run, so the item may have begun as far off as it later moves in one τ.
    unknown = float(np.sqrt(np.mean((own - np.interp(times - first.tau, times, own)) ** 2)))
    slope = (abs(first.change) + abs(first.bend)) / kelvins
    bend = max(2 * abs(first.bend) / kelvins, slope / 2)
    other = other_per_kelvin / math.sqrt(len(_OTHER_LAGS))
    effects = [slope * own, bend * own * left, slope * unknown * left, bend * unknown * left * (1 - left)]
    effects += [other * _lagged(celsius, times[1] / lag) for lag in _OTHER_LAGS]
    effects += [other * unknown * np.exp(-times / lag) for lag in _OTHER_LAGS[1:]]
    return lambda seconds: np.column_stack([np.interp(seconds, times, each) for each in effects])


def _lagged(values: Array, step: float) -> Array:
    """Pass values through a first-order lag from 0. They are `step` time constants apart."""
    kept, lagged = math.exp(-step), [0.0]
    for value in ((values[1:] + values[:-1]) / 2).tolist():
        lagged.append(value + (lagged[-1] - value) * kept)
    return np.array(lagged)
