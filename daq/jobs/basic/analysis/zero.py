"""The zero of a channel: the thermal EMF and meter offset on each of its inputs."""

from collections.abc import Sequence

from daq.jobs.basic.schemas.zero import Zero
from daq.model.checks import located, merged
from daq.model.record import Attempt, Record
from daq.model.run import StoredReading
from fitting.live import Monitor
from fitting.uncertainty.repeated import Stats, stats
from fitting.verdict import Check

SUSPECT_VOLTS = 1e-3  # Thermal EMFs are microvolts.


class Zeroing:
    """Takes the points of a `zero` step, live or from the record."""

    def __init__(self, roles: Sequence[str]) -> None:
        self._volts: dict[str, list[float]] = {role: [] for role in roles}
        self._monitors = {role: Monitor(None, unit="V") for role in roles}
        self._lacking = 0
        self._finished = False

    def add(self, readings: Sequence[StoredReading]) -> None:
        for reading in readings:
            if reading.value is None:
                self._lacking += 1
            else:
                self._volts[reading.role].append(reading.value)
                self._monitors[reading.role].add(reading.elapsed, reading.value)

    def finish(self) -> None:
        self._finished = True
        for monitor in self._monitors.values():
            monitor.finish()

    @property
    def offsets(self) -> dict[str, Stats]:
        return {role: stats(volts, noise="auto") for role, volts in self._volts.items() if len(volts) > 1}

    @property
    def checks(self) -> tuple[Check, ...]:
        """One check, "zero", for all that can be wrong with it."""
        found = [Check("zero", "pass")]
        if self._lacking:
            message = f"{self._lacking} readings of the zero had no value. Look for an open lead."
            found.append(Check("zero", "fail", message))
        if self._finished and len(self.offsets) < len(self._volts):
            found.append(
                Check("zero", "fail", "Fewer than two readings of the zero are left. Measure again.")
            )
        for role, monitor in self._monitors.items():
            for check in located(f"Zero of the {role} input", monitor.checks):
                found.append(Check("zero", check.status, check.message if check.status != "pass" else ""))
            if (volts := self._volts[role]) and abs(volts[-1]) > SUSPECT_VOLTS:
                message = f"The {role} input reads {volts[-1]:.3g} V as its zero, too much for a thermal EMF."
                found.append(Check("zero", "warn", f"{message} Is a current still flowing?"))
        return merged(found)


def zero_attempt_before(record: Record, attempt: Attempt, channel: str) -> Attempt | None:
    """Find the latest finished zero of a channel when an attempt began."""
    for earlier in record.attempts_before(attempt, Zero):
        if isinstance(step := earlier.planned.step, Zero) and step.channel == channel and earlier.finished:
            return earlier
    return None


def zero_before(record: Record, attempt: Attempt, channel: str) -> Zeroing | None:
    """Evaluate the latest finished zero of a channel when an attempt began."""
    if (earlier := zero_attempt_before(record, attempt, channel)) is None:
        return None
    zeroing = Zeroing(list(record.plan.bench.channels[channel].inputs))
    for readings in record.points(earlier):
        if not record.is_excluded(readings):
            zeroing.add(readings)
    zeroing.finish()
    return zeroing
