"""The temperatures that a run logged: of the thermometer on a shunt, and of the room."""

from dataclasses import dataclass, replace

import numpy as np

from daq.jobs.basic.analysis.replay import Replay
from daq.jobs.basic.analysis.systematic import level_errors
from daq.jobs.basic.analysis.trace import SeriesPoint, Trace
from daq.jobs.basic.schemas.measure import Measure
from daq.model.record import Attempt, Record
from fitting import Check, Uncertain
from fitting.settling import Log

_LEAST_ROOM_READINGS = 6
_LONGEST_ROOM_GAP = 0.25  # Of the curve.


@dataclass(frozen=True)
class ShuntThermometer:
    """The readings of the thermometer on a shunt during one attempt, timed from the origin of its curve."""

    record: Record
    trace: Trace
    log: Log

    @classmethod
    def of(cls, record: Record, shunt: Trace) -> "ShuntThermometer | None":
        if (name := shunt.channel.thermometer) is None:
            return None
        attempt = shunt.attempt
        trace = Trace(record, replace(attempt, planned=replace(attempt.planned, step=Measure(channel=name))))
        readings = record.between(attempt.began.readings + 1, attempt.last_reading)
        own = [[each] for each in readings if each.channel == name and not record.is_excluded([each])]
        points = [point for point in map(trace.point, own) if isinstance(point, SeriesPoint)]
        seconds = np.array([point.seconds for point in points]) + trace.origin - shunt.origin
        return cls(record, trace, Log(seconds, np.array([point.value for point in points])))

    @property
    def checks(self) -> list[Check]:
        return [check for check in self.trace.checks if check.name == "range"]

    def errors(self, celsius: float) -> Uncertain:
        """Give the errors that the bench declares for it, in kelvins."""
        return level_errors(self.record, Replay(self.trace, np.empty((0, 5)), [], {}, 0.0), celsius)


def room_log(record: Record, attempt: Attempt, origin: float, seconds: float) -> Log | None:
    """Give the room's temperature, if it was logged throughout a curve of this length."""
    logged = [
        (reading.elapsed - origin, reading.value)
        for reading in record.room_readings("temperature", attempt.last_reading)
        if not record.is_excluded([reading])
    ]
    during = [at for at, _ in logged if 0 < at < seconds]
    if (
        len(during) < _LEAST_ROOM_READINGS
        or np.diff([0, *during, seconds]).max() > _LONGEST_ROOM_GAP * seconds
    ):
        return None
    return Log(*np.array(logged).T)
