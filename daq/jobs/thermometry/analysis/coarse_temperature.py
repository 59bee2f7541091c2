"""Reads an uncalibrated thermometer in kelvins near one temperature, well enough to find a plateau."""

import math
from dataclasses import dataclass

from daq.jobs.thermometry.analysis.own_slope import relative_slope
from daq.jobs.thermometry.events import BlockRead
from daq.jobs.thermometry.schemas.comparison import Comparison
from daq.jobs.thermometry.schemas.fixed_point import FixedPointStep
from daq.jobs.thermometry.schemas.immersion import Immersion
from daq.model.events import only
from daq.model.record import Attempt, Record
from daq.model.snapshot import characteristic, snapshot_of
from fitting.errors import FitError
from fitting.scales.its90 import reference_ratio, reference_slope
from procedures.bench.places import WATER

_BATH_DRIFT_KELVIN = 10e-3
_BATH_WITHIN_KELVIN = 2.0


@dataclass(frozen=True)
class CoarseTemperature:
    """Readings are in V or Ω. A thermistor, or an SPRT before its water point, has no `expected` reading."""

    celsius: float
    expected: float | None
    per_kelvin: float
    drift: float  # The limits, in kelvins, of what counts as steady and as the right temperature.
    within: float

    def excess(self, reading: float) -> float:
        """Kelvins above the nominal temperature. With nothing expected, only its changes have a meaning."""
        if self.expected is None:
            return math.log(max(reading, 1e-9)) / self.per_kelvin
        return (reading - self.expected) / self.per_kelvin


def coarse_temperature(record: Record, attempt: Attempt, name: str) -> CoarseTemperature:
    step, bench = attempt.planned.step, record.plan.bench
    assert isinstance(step, FixedPointStep | Comparison)
    channel, celsius = bench.channels[name], step.site(bench).celsius
    leader = step.monitor_channel if isinstance(step, FixedPointStep) else step.reference
    drift = channel.family.plateau_drift_kelvin
    if isinstance(step, Comparison):
        drift = max(drift, step.drift or _BATH_DRIFT_KELVIN)
    if step.drift and channel.family is bench.channels[leader].family:
        drift = step.drift

    within = channel.family.plausible_kelvin(celsius)
    if isinstance(step, Comparison):
        within = max(within, _BATH_WITHIN_KELVIN)
    within = step.within or within
    if channel.family.needs_water_point:
        ratio, slope = reference_ratio(celsius), reference_slope(celsius)
        if rtpw := _water_ohms(record, attempt, name):
            return CoarseTemperature(celsius, rtpw * ratio, rtpw * slope, drift, within)
        return CoarseTemperature(celsius, None, slope / ratio, drift, math.inf)
    if not channel.family.has_standard_curve and (name in step.thermometers or not _has_curve(record, name)):
        return CoarseTemperature(celsius, None, relative_slope(record, name, celsius), drift, math.inf)
    try:
        curve = characteristic(channel, record.snapshots)
        curve.signal(celsius)
    except FitError:
        curve = channel.nominal()
    scale = 1 / channel.per_reading
    return CoarseTemperature(
        celsius, curve.signal(celsius) * scale, curve.slope(celsius) * scale, drift, within
    )


def _has_curve(record: Record, name: str) -> bool:
    channel = record.plan.bench.channels[name]
    return bool(channel.coefficients or snapshot_of(record.snapshots, channel.item).sensor)


def _water_ohms(record: Record, attempt: Attempt, name: str) -> float | None:
    """The resistance at the water point: from this run, or else from the thermometer's certificate."""
    bench = record.plan.bench
    for earlier in reversed(record.counted):
        step = earlier.planned.step
        before = earlier.finished and earlier.planned.number < attempt.planned.number
        if before and isinstance(step, Immersion) and step.site(bench).point == WATER:
            for event in only(BlockRead, earlier.events):
                if event.channel == name:
                    readings = record.between(event.first, event.last)
                    own = sorted(r.value for r in readings if r.channel == name and r.value is not None)
                    if own:
                        return own[len(own) // 2]
    channel = bench.channels[name]
    coefficients = snapshot_of(record.snapshots, channel.item).coefficients or channel.coefficients
    return next((value for key, value in coefficients.items() if key.lower() == "rtpw"), None)
