"""Whether a shunt cooled as its curve of warming says it must.

A shunt that ends at the top of its R(T) parabola warms as one exponential with half its thermal τ. Only a
thermometer shows this, or the cooling, which at first leaves its resistance where it was.
"""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from daq.jobs.basic.analysis.replay import replay
from daq.jobs.basic.analysis.trace import Trace
from daq.jobs.resistance.analysis.heating_curve import HeatingCurve
from daq.jobs.resistance.analysis.loading import Loading
from daq.jobs.resistance.analysis.zeros import Zeros
from daq.jobs.resistance.schemas import AutoHeatingStep, RecoveryPoint
from daq.model.events import Resumed, only
from daq.model.record import Attempt, Record
from fitting import Check, FitError
from fitting.arrays import Array
from fitting.settling.result import kept_points

_PPM = 1e-6
_LAST_POINTS = 5
_AGREES = 3  # Standard uncertainties.
_LEAST_SHARE = 0.05  # Of the curves. Fewer lie outside the stated intervals.


@dataclass(frozen=True)
class Recovery:
    """Points in the ppm of the curve before them, timed from when the current came back."""

    seconds: Array
    ppm: Array
    u: float  # From the zeros.
    loading: Loading

    @classmethod
    def after(cls, record: Record, warming: Trace, loading: Loading, zeros: Zeros) -> Self | None:
        if loading.cooling or not loading.amperes or not (attempt := _following(record, warming)):
            return None
        replayed = replay(record, attempt)
        trace = replayed.trace
        if not (len(replayed.points) and trace.settings and trace.settings[-1].amperes == loading.amperes):
            return None
        since = replayed.seconds + trace.origin - warming.origin
        ppm = (replayed.points[:, 2] / warming.base - 1) / _PPM
        if trace.offsets == warming.offsets:  # It has had no zero of its own.
            ppm -= zeros.effect(since)
        u = float(np.linalg.norm(zeros.errors(since[:1]))) if zeros.closed else 0.0
        return cls(replayed.seconds, ppm, u, Loading(loading.amperes, trace.settings))

    def reconciled(self, curve: HeatingCurve) -> HeatingCurve:
        """Give the curve or, if only that agrees with these points, one that expects twice its τ."""
        if curve.warming or self._agreeing(curve) >= _LEAST_SHARE:
            return curve
        expected = 2 * float(np.median(curve.settling.curves.tau))
        try:
            other = HeatingCurve(replace(curve.points, expected_tau=expected, disturbed=True))
        except FitError:
            return curve
        return other if self._agreeing(other) >= _LEAST_SHARE else curve

    def check(self, curve: HeatingCurve) -> Check:
        if self._agreeing(curve) >= _LEAST_SHARE:
            return Check("recovery", "pass")
        observed, predicted, _ = self._changes(curve)
        return Check(
            "recovery",
            "warn",
            f"Without current the resistance changed by {observed:+.2g} ppm, where its curve of warming "
            f"predicts {np.median(predicted):+.2g} ppm. Either the shunt ends near the top of its R(T) "
            "curve, and its thermal τ is up to twice the stated one, or a part of the change is not due to "
            "heat. Measure again at a lower current, or with a thermometer on the shunt.",
        )

    def _agreeing(self, curve: HeatingCurve) -> float:
        """Give the share of the plausible curves that predict these points."""
        observed, predicted, u = self._changes(curve)
        return float(np.mean(np.abs(predicted - observed) < _AGREES * u))

    def _changes(self, curve: HeatingCurve) -> tuple[float, Array, float]:
        """Give the change since the end of the curve, each model's prediction, and u of the difference."""
        points, curves = curve.points, curve.settling.curves
        kept = kept_points(points.screened) if points.screened else slice(None)
        seconds, ppm = points.seconds[kept], points.ppm[kept]
        ended, back = float(np.median(seconds[-_LAST_POINTS:])), float(np.median(self.seconds))
        lacking = (1 - self.loading.heat_left(curves.taus)) * np.exp(-back / curves.taus)
        predicted = curves.with_decays(lacking) - curves.with_decays(np.exp(-ended / curves.taus))
        # Whatever moved the readings about the curve may have moved both ends of the change as much.
        scatter = float(np.std(ppm - curve.settling.likeliest.at(seconds)[0]))
        observed = float(np.median(self.ppm) - np.median(ppm[-_LAST_POINTS:]))
        return observed, predicted, math.hypot(scatter, scatter, self.u, points.load_errors.u)


def _following(record: Record, warming: Trace) -> Attempt | None:
    """Find the recovery point of a curve. No other curve, and no interruption, may come between them."""
    first = warming.attempt.began.number
    for attempt in record.attempts_after(warming.attempt):
        step, number = attempt.planned.step, attempt.began.number
        if isinstance(step, RecoveryPoint | AutoHeatingStep) and step.channel == warming.step.channel:
            interrupted = only(Resumed, record.events[first:number])
            return attempt if isinstance(step, RecoveryPoint) and not interrupted else None
    return None
