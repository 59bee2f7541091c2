"""The slope of a thermometer that has no standard curve, from what it has read at a run's temperatures."""

from collections.abc import Iterator
from contextlib import suppress
from statistics import median

from daq.jobs.thermometry.schemas.comparison import Comparison
from daq.jobs.thermometry.schemas.immersion import gives_points
from daq.model.record import Record
from daq.model.snapshot import characteristic
from fitting.errors import FitError
from fitting.sensors.equation import EquationRequest

_LAST_READINGS = 5  # Of each step, by which time it was steady.


def relative_slope(record: Record, name: str, celsius: float) -> float:
    """Give the relative change of the signal for each kelvin. Before two steps have ended it is typical."""
    channel = record.plan.bench.channels[name]
    request = EquationRequest(
        channel.sensor or "", channel.coefficients, None, measured=tuple(_read(record, name))
    )
    curve = channel.family.curve_through(request)
    return curve.slope(celsius) / curve.signal(celsius)


def _read(record: Record, name: str) -> Iterator[tuple[float, float]]:
    bench = record.plan.bench
    for attempt in record.counted:
        if attempt.finished and gives_points(step := attempt.planned.step) and name in step.thermometers:
            values: dict[str, list[float]] = {}
            for reading in record.readings(attempt):
                values.setdefault(reading.channel, []).append(reading.value or 0.0)
            last = {channel: median(each[-_LAST_READINGS:]) for channel, each in values.items()}
            celsius = step.site(bench).celsius
            if isinstance(step, Comparison) and step.reference in last:
                with suppress(FitError):
                    wired = bench.channels[step.reference]
                    curve = characteristic(wired, record.snapshots)
                    celsius = curve.temperature(last[step.reference] * wired.per_reading)
            if name in last:
                yield celsius, last[name]
