"""The times in which a sensor follows a step, where the moment of the step is not known."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fitting.arrays import Array
from fitting.errors import FitError
from fitting.live.resolution import least_step
from fitting.pseudoinverse import pseudoinverse

_FEWEST = 4  # Readings before the step, within it, and at its end.
_LEAST_STEP = 400  # Times the noise.
_VISIBLE_NOISES, _VISIBLE_SHARE = 4, 1e-3


@dataclass(frozen=True)
class ResponseTime:
    """The seconds until a share of the step is reached, with two standard uncertainties."""

    seconds: float
    u_noise: float
    u_end: float  # From a final value that is still moving.


@dataclass(frozen=True)
class StepResponse:
    start: float
    within: float  # The half width of the span in which the step came.
    times: tuple[ResponseTime, ...]
    reached: Array  # Each reading's share of the step.
    unsettled: float  # The share by which the readings still move in the last third of the time after it.


def step_response(seconds: Array, values: Array, shares: Sequence[float]) -> StepResponse:
    """Find a step in a record that is steady before it, and the time to each share of it.

    No shape is assumed of the curve. The final value is that at the end of the record.
    """
    if len(values) < 3 * _FEWEST:
        raise FitError("There are too few readings. Read more often, or for longer.")
    end = slice(-max(_FEWEST, len(values) // 20), None)
    first, last, noise = np.median(values[:_FEWEST]), values[end].mean(), _noise(values)
    if not abs(last - first) > _LEAST_STEP * noise:
        raise FitError("The readings show no clear step. Plunge after confirming, into a bath 10 K away.")
    visible = max(_VISIBLE_NOISES * noise / abs(last - first), _VISIBLE_SHARE)
    reached = (values - first) / (last - first)
    if np.count_nonzero((reached > 0.05) & (reached < 0.9)) < _FEWEST:
        raise FitError("Fewer than four readings fall within the step. Read more often.")
    before = values[seconds < _bounds_of_start(seconds, reached, visible)[0]]
    if len(before) < _FEWEST:
        raise FitError("The step comes too soon to know the level before it. Wait longer before plunging.")
    step = last - (first := before.mean())
    if abs(np.polyfit(np.linspace(0, 1, len(before)), before, 1)[0] / step) > max(0.01, visible):
        raise FitError("The readings were still moving before the step. Wait until they are steady.")

    reached, noise = (values - first) / step, noise / abs(step)
    earliest, latest = _bounds_of_start(seconds, reached, visible)
    start = (earliest + latest) / 2
    earlier = _nearest(seconds, (start + 2 * seconds[-1]) / 3, len(values[end]))
    unsettled = abs(1 - float(reached[earlier].mean()))
    times = []
    for share in shares:
        moment, slope, points = _crossing(seconds, reached, share)
        of_means = math.sqrt(1 / points + (1 - share) ** 2 / len(before) + share**2 / len(earlier))
        times.append(ResponseTime(moment - start, noise * of_means / slope, share * unsettled / slope))
    return StepResponse(start, (latest - earliest) / 2, tuple(times), reached, unsettled)


def _nearest(seconds: Array, moment: float, count: int) -> NDArray[np.intp]:
    """Pick the readings nearest to a moment. Only a stable sort breaks ties alike on every processor."""
    return np.argsort(abs(seconds - moment), kind="stable")[:count]


def _noise(values: Array) -> float:
    scatter = 1.4826 * float(np.median(np.abs(np.diff(values, 2)))) / math.sqrt(6)
    return max(scatter, least_step(values) / math.sqrt(12))


def _bounds_of_start(seconds: Array, reached: Array, visible: float) -> tuple[float, float]:
    """Give the earliest and the latest moment at which the step can have come.

    The latest is the first reading that has visibly moved. No response sets off more gently than heat
    that is conducted through a solid, as exp(−a/t). Following that law back gives the earliest.
    """
    share = max(5 * visible, 0.03)
    still, below = (int(max(np.flatnonzero(reached[:-1] < each), default=0)) for each in (visible, share))
    risen = float(np.interp(share, reached[below : below + 2], seconds[below : below + 2]))
    hidden = (risen - seconds[still]) * math.log(share) / math.log(visible / share)
    return float(seconds[still] - hidden), float(seconds[still + 1])


def _crossing(seconds: Array, reached: Array, share: float) -> tuple[float, float, float]:
    """Give the moment at which a share is reached, the slope there, and how many readings it is worth.

    A parabola is fitted nearby to the logarithm of what is left, which is almost a line.
    """
    left = np.log(np.maximum(1 - reached, 1e-9) / (1 - share))
    rough = float(seconds[min(int(np.count_nonzero(left > 0)), len(seconds) - 1)])
    near = _nearest(seconds, rough, max(_FEWEST, int(np.count_nonzero(abs(left) < 0.25))))
    weights = pseudoinverse((seconds[near] - rough)[:, None] ** np.arange(3))
    level, slope, bend = weights @ left[near]
    if not (slope < 0 and slope**2 > 4 * level * bend):
        raise FitError("The readings do not pass steadily through the step. Keep the thermometer still.")
    rate = math.sqrt(slope**2 - 4 * level * bend)
    offset = 2 * level / (rate - slope)
    at_moment = offset ** np.arange(3) @ weights
    return rough + float(offset), rate * (1 - share), 1 / float(at_moment @ at_moment)
