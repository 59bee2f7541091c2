"""From a channel's readings to its points, fitted and checked. The same code runs live and on the record."""

from collections.abc import Sequence
from statistics import fmean
from typing import Any, NamedTuple

from daq.evaluation.room_correction import in_room
from daq.jobs.basic.analysis.zero import zero_before
from daq.jobs.basic.schemas.sampling import Sampling
from daq.jobs.basic.schemas.series import Series
from daq.model.checks import located, merged
from daq.model.record import Attempt, Record
from daq.model.run import StoredReading
from daq.model.snapshot import characteristic, reference_ohms
from fitting.errors import FitError
from fitting.live import Monitor, Repeats, SettlingMonitor
from fitting.verdict import Check

_INTERRUPTED = {"retried", "delayed"}  # Its readings were not taken together.
_MOST_LACKING_IN_A_ROW = 5


class SeriesPoint(NamedTuple):
    seconds: float  # From the origin.
    y: float
    value: float
    first: int  # The numbers of its readings.
    last: int


class Trace:
    """One attempt at a `measure` or `series` step.

    Time runs from the last setting of the channel's source, or else from the start of the attempt. `value` is
    in the channel's unit. So is `y`, except on a shunt, where it is in ppm from the first point's `base`.
    """

    current_as_set = False
    """Whether a shunt's current is known only by its nominal value, though the channel has a reference."""

    def __init__(self, record: Record, attempt: Attempt) -> None:
        step = attempt.planned.step
        assert isinstance(step, Sampling)
        self.step, self.attempt = step, attempt
        self.channel = channel = record.plan.bench.channels[step.channel]
        self.source = record.plan.bench.source_of(step.channel)
        self.settings = record.settings_of(self.source, attempt)
        self.origin: float = self.settings[-1].at if self.settings else attempt.began.elapsed
        self.zero = zero_before(record, attempt, step.channel) if step.needs_zero else None
        self.offsets = self.zero.offsets if self.zero else {}
        self.sensor = characteristic(channel, record.snapshots) if channel.sensor else None
        self.reference_ohms: float | None = None
        if shunt := channel.reference:
            self.reference_ohms = reference_ohms(shunt, record.snapshots) * in_room(record, shunt.item).factor
        self.request = step.fit if isinstance(step, Series) else None
        self.relative = step.starts_from_rest or (bool(channel.reference) and self.request is None)
        self.unit = "ppm" if self.relative else channel.unit
        self.base = 0.0
        self.signals: dict[str, float] = {}  # Of the latest point, by role, free of offsets.
        self.monitor = (
            SettlingMonitor(self.unit, step.quick_seconds)
            if isinstance(step, Series) and step.automatic
            else Monitor(self.request.model if self.request else None, unit=self.unit, **self.fit_options)
        )
        self._own_role = next(iter(channel.inputs))
        powered = bool(attempt.planned.amperes.get(self.source or ""))
        self._size = ((3 if channel.reference else 1) + powered) * (3 if step.reverse else 1)
        self._repeats = {role: Repeats() for role in channel.inputs} if len(channel.inputs) > 1 else {}
        self._lacking = self._in_a_row = 0
        self._own_checks = {"readings": Check("readings", "pass")}

    @property
    def fit_options(self) -> dict[str, Any]:
        if self.request is None:
            return {}
        origin = {"x0": 0.0} if self.request.family in ("exp", "exp2") else {}
        return {"noise": "auto"} | origin | self.request.options

    @property
    def verdicts(self) -> tuple[Check, ...]:
        """Cheap enough to compare after every point."""
        return (*self.monitor.checks, *self._own_checks.values())

    @property
    def checks(self) -> tuple[Check, ...]:
        return merged(self.verdicts)

    @property
    def failed(self) -> bool:
        return any(check.status == "fail" for check in self.verdicts)

    def add(self, readings: Sequence[StoredReading]) -> SeriesPoint | None:
        """Take the readings of the next point. None if they give no value."""
        for reading in readings:
            if (repeats := self._repeats.get(reading.role)) and reading.value is not None:
                repeats.add(reading.value)
                if repeats.check.status == "fail":
                    self._own_checks["stuck"] = located(f"The {reading.role} input", [repeats.check])[0]
        point = self.point(readings)
        if isinstance(point, str):
            self._lack(point)
            return None
        if point:
            self._in_a_row = 0
            self.monitor.add(point.seconds, point.y)
        return point

    def point(self, readings: Sequence[StoredReading]) -> SeriesPoint | str | None:
        """The point that these readings make, or why they make none. None if they are not all there."""
        if len(readings) < self._size:
            return None
        measured = [reading for reading in readings if reading.role != "current"]
        for reading in measured:
            # A retry leaves the readings of one point too far apart for the supply's drift to cancel.
            if reading.value is None or (len(measured) > 1 and _INTERRUPTED & set(reading.flags.split())):
                return f"the {reading.role} reading was flagged {reading.flags}"
        if self.channel.input:
            try:
                measured = [each._replace(value=each.value_in(self.channel.unit)) for each in measured]
            except ValueError as error:
                return str(error).rstrip(".")
        own = [reading for reading in measured if reading.role == self._own_role]
        elapsed = sum(reading.elapsed for reading in own) / len(own)
        self.signals = {role: self._signal(measured, role, elapsed) for role in self.channel.inputs}
        value = self.signals[self._own_role]
        if self.reference_ohms:
            if not self.signals["reference"] or not value:
                return "there was no voltage to take the ratio of"
            value *= self.reference_ohms / self.signals["reference"]
            if value < 0:
                return "the two voltages had opposite signs, as if a pair of leads were swapped"
        elif self.sensor:
            try:
                value = self.sensor.temperature(value * self.channel.per_reading)
            except FitError as error:
                return str(error).rstrip(".")
            if self.sensor.extrapolated(value):
                message = f"{value:.3f} °C lies outside {self.sensor.range_text}, the range of the sensor."
                self._own_checks.setdefault("range", Check("range", "warn", message))
        self.base = self.base or value
        y = (value / self.base - 1) * 1e6 if self.relative else value
        return SeriesPoint(elapsed - self.origin, y, value, readings[0].number, readings[-1].number)

    def _signal(self, readings: Sequence[StoredReading], role: str, elapsed: float) -> float:
        """An input's signal at one moment, so that a linear drift of the current cancels in a ratio."""
        series = [(r.elapsed, r.value or 0.0, r.amperes or 0.0) for r in readings if r.role == role]
        if self.step.reverse:
            forwards = fmean(value for _, value, amperes in series if amperes > 0)
            return (forwards - fmean(value for _, value, amperes in series if amperes < 0)) / 2
        (early, before, _), (late, after, _) = series[0], series[-1]
        value = before + (after - before) * (elapsed - early) / (late - early) if late > early else before
        return value - self.offsets[role].mean if role in self.offsets else value

    def _lack(self, reason: str) -> None:
        self._lacking += 1
        self._in_a_row += 1
        if self._in_a_row >= _MOST_LACKING_IN_A_ROW:
            message = (
                f"{self._in_a_row} points in a row gave no value: {reason}. Check the leads and the range."
            )
            self._own_checks["readings"] = Check("readings", "fail", message)
        elif self._own_checks["readings"].status != "fail":
            message = f"{self._lacking} of the points gave no value, and are left out. In the last, {reason}."
            self._own_checks["readings"] = Check("readings", "warn", message)
