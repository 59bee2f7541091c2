"""The zeros about a curve: whether they are sound, and how the offsets changed between them."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from daq.jobs.basic.analysis.replay import Replay
from daq.jobs.basic.analysis.zero import SUSPECT_VOLTS, zero_attempt_before
from daq.jobs.resistance.schemas import ClosingZero
from daq.model.checks import located, merged
from daq.model.events import CurrentSet, Resumed, only
from daq.model.record import Attempt, Record
from fitting import Check
from fitting.arrays import Array
from fitting.live.resolution import resolution
from fitting.settling.offset import Offset, follow_offset
from fitting.settling.result import kept_points, screen

_PPM = 1e-6
_CERTAIN = 3.5  # Standard uncertainties.
_SIGNS = {"voltage": 1, "reference": -1}


@dataclass(frozen=True)
class _ZeroReadings:
    """One input's readings in one zero, without its spikes."""

    elapsed: Array
    volts: Array
    variance: float  # Of one reading.
    checks: tuple[Check, ...]


class Zeros:
    """The zero before a curve and, where the run took one, the closing zero after it."""

    def __init__(self, record: Record, replayed: Replay, *, warming: bool) -> None:
        trace, self._signals = replayed.trace, replayed.signals
        self._subtracted = {role: zero.mean for role, zero in trace.offsets.items()}
        self._offsets: dict[str, Offset] = {}
        self.checks: tuple[Check, ...] = ()
        opening = zero_attempt_before(record, trace.attempt, trace.step.channel) if trace.zero else None
        if opening is None:
            return
        closing = _closing(record, trace.attempt, trace.step.channel, trace.source) if warming else None
        checks = [Check("zero", "pass")]
        for role in _SIGNS:
            before = _readings(record, opening, role, f"Zero of the {role} input")
            checks += before.checks
            if closing:
                after = _readings(record, closing[0], role, f"Closing zero of the {role} input")
                checks += after.checks
                if min(len(before.volts), len(after.volts)) > 1 and role in self._subtracted:
                    self._offsets[role] = _followed(before, after, trace.origin, closing[1])
        self.checks = merged(checks)

    @property
    def closed(self) -> bool:
        return len(self._offsets) == len(_SIGNS)

    def changed_by(self, seconds: float) -> bool:
        """Say whether the zeros had certainly changed by this time."""
        ends = np.array([0, seconds])
        return self.closed and abs(np.diff(self.effect(ends))[0]) > _CERTAIN * np.linalg.norm(
            self.errors(ends)
        )

    def effect(self, seconds: Array) -> Array:
        """Give the error in ppm that subtracting the first zero alone has left in the points."""
        effect = np.zeros_like(seconds)
        for role, offset in self._offsets.items() if self.closed else ():
            effect += (offset.mean(seconds) - self._subtracted[role]) * self._ppm_per_volt(role)
        return effect

    def errors(self, seconds: Array) -> Array:
        """Give the independent errors of that effect."""
        return np.hstack(
            [each.errors(seconds) * self._ppm_per_volt(role) for role, each in self._offsets.items()]
        )

    def _ppm_per_volt(self, role: str) -> float:
        return _SIGNS[role] / self._signals[role] / _PPM


def _followed(before: _ZeroReadings, after: _ZeroReadings, on: float, off: float) -> Offset:
    variance = np.average([before.variance, after.variance], weights=[len(before.volts), len(after.volts)])
    seconds, volts = np.r_[before.elapsed, after.elapsed] - on, np.r_[before.volts, after.volts]
    return follow_offset(seconds, volts, float(np.sqrt(variance)), off - on)


def _closing(
    record: Record, curve: Attempt, channel: str, source: str | None
) -> tuple[Attempt, float] | None:
    """Find a curve's closing zero, and the moment of switching off. Nothing else may come between them."""
    later = record.attempts_after(curve, ClosingZero)
    if (closing := next((each for each in later if _closes(each, channel)), None)) is None:
        return None
    events = record.events[curve.began.number : closing.began.number]
    settings = [event for event in only(CurrentSet, events) if event.source == source]
    if only(Resumed, events) or not settings or any(event.amperes for event in settings):
        return None
    return closing, settings[0].at


def _closes(attempt: Attempt, channel: str) -> bool:
    return isinstance(step := attempt.planned.step, ClosingZero) and step.channel == channel


def _readings(record: Record, attempt: Attempt, role: str, place: str) -> _ZeroReadings:
    points = (point for point in record.points(attempt) if not record.is_excluded(point))
    own = [reading for point in points for reading in point if reading.role == role]
    found = np.array([(each.elapsed, each.value) for each in own if each.value is not None]).reshape(-1, 2)
    elapsed, volts = found.T
    monitor = screen(elapsed - attempt.began.elapsed, volts, "V")
    elapsed, volts = found[kept_points(monitor)].T
    if len(volts) < 2:
        variance = 0.0
    elif monitor.dof:
        variance = float(np.mean(monitor.noise(elapsed - attempt.began.elapsed) ** 2))
    else:
        variance = float(np.var(volts, ddof=1)) + resolution(volts) ** 2 / 12
    faults = [Check("zero", "fail", check.message) for check in monitor.checks if check.status == "fail"]
    checks = [*faults, *_of_values(volts, len(own) - len(found), finished=attempt.finished)]
    return _ZeroReadings(elapsed, volts, variance, tuple(located(place, checks)))


def _of_values(volts: Array, lacking: int, *, finished: bool) -> Iterator[Check]:
    if lacking:
        yield Check("zero", "fail", f"{lacking} readings had no value. Look for an open lead.")
    if len(volts) < 2 and finished:
        yield Check("zero", "fail", "Fewer than two readings are left. Measure again.")
    if len(volts) and abs(volts[-1]) > SUSPECT_VOLTS:
        message = f"It reads {volts[-1]:.3g} V, too much for a thermal EMF. Is a current still flowing?"
        yield Check("zero", "warn", message)
