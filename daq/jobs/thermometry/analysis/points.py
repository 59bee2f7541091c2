"""What one attempt at a step found of each thermometer, and the errors that come with any such reading."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from daq.evaluation.meters import meter_scope, signal_error
from daq.evaluation.uncertain import declared, from_stats
from daq.jobs.basic.analysis.zero import zero_before
from daq.jobs.thermometry.schemas.immersion import Location
from daq.model.checks import located
from daq.model.record import Attempt, Record
from daq.model.result import Text, text
from daq.model.run import StoredReading
from fitting import Uncertain
from fitting.live import Repeats
from fitting.scales.its90 import reference_ratio, reference_slope
from fitting.uncertainty.uncertain import total
from fitting.verdict import Check
from procedures.bench.channels import Channel
from procedures.components import Component, at_temperature


@dataclass(frozen=True)
class CalibrationPoint:
    """A thermometer's signal, in Ω or mV, at a temperature whose own errors are counted in the signal's."""

    celsius: float
    signal: Uncertain  # Under the measuring current.
    zero_power: Uncertain | None
    readings: tuple[int, int]
    raised: tuple[float, ...] = ()  # How many kelvins more it read at each lesser depth of immersion.


@dataclass(frozen=True)
class Measured:
    """The calibration points and checks of one attempt at a step."""

    attempt: Attempt
    readings: Sequence[StoredReading]  # All that the step took, those while it waited included.
    points: Mapping[str, CalibrationPoint] = field(default_factory=dict)  # By channel.
    checks: Sequence[tuple[str | None, Check]] = ()  # Each with the one thermometer it concerns, if so.
    run: str | None = None  # The id of the joined run that made it.


def visit_of(attempt: Attempt) -> Hashable:
    """Identify an attempt among those of all runs, as the scope of the errors that are its own."""
    return attempt.began.utc, attempt.began.number


def nominal_slope(channel: Channel, signal: float, celsius: float) -> float:
    """Give the change of a signal for each kelvin, from the kind of thermometer alone."""
    if not channel.sensor:
        return channel.signal_per_kelvin
    if channel.family.needs_water_point:
        return signal * reference_slope(celsius) / reference_ratio(celsius)
    nominal = channel.nominal()
    if channel.family.has_standard_curve:
        return nominal.slope(celsius)
    return signal * nominal.slope(celsius) / nominal.signal(celsius)


def stuck_checks(record: Record, attempt: Attempt, readings: Iterable[StoredReading]) -> dict[str, Check]:
    """Check each channel for a stuck reading. One that never changed is judged with earlier attempts."""
    streams: dict[str, list[float]] = {}
    for reading in readings:
        if reading.value is not None and not record.is_excluded([reading]):
            streams.setdefault(reading.channel, []).append(reading.value)
    earlier = [
        each
        for each in record.attempts
        if each.planned.number == attempt.planned.number and each.number < attempt.number
    ]
    checks = {}
    for name, values in streams.items():
        watch = Repeats()
        before = (r for each in earlier for group in record.points(each) for r in group if r.channel == name)
        for value in [*((r.value for r in before) if len(set(values)) == 1 else ()), *values]:
            if value is not None:
                watch.add(value)
        checks[name] = located(name, [watch.check])[0]
    return checks


def valued_check(name: str, readings: Sequence[StoredReading]) -> Check:
    without = sum(reading.value is None for reading in readings)
    if not without:
        return Check("readings", "pass")
    message = f"{without} of {len(readings)} readings of {name} had no value. Check the sensor and its leads."
    return Check("readings", "fail" if 5 * without > len(readings) else "warn", message)


def reading_errors(
    record: Record, attempt: Attempt, name: str, site: Location, signal: float, slope: float
) -> Uncertain:
    """Give the errors of the meter and the thermometer in the signal's unit, less any measured zero."""
    channel = record.plan.bench.channels[name]
    stated, scale = at_temperature(channel.uncertainty, site.celsius), channel.per_reading
    source = text("Meter and its standard, common to all points")
    terms = [
        _of_meter(channel, source, stated.instrument, signal, slope, *meter_scope(channel)),
        own_errors(record, attempt, name, site, signal, slope),
    ]
    if channel.resistance:
        if not (stated.self_heating and stated.self_heating.is_relative):
            terms.append(
                declared(text("Self-heating"), stated.self_heating, "K", channel.item or name) * slope
            )
        return total(terms)

    at_junction = channel.nominal().slope(channel.junction or 0.0)
    terms.append(declared(text("Reference junction"), stated.junction, "K", name) * at_junction)
    if (zeroing := zero_before(record, attempt, name)) and (zero := zeroing.offsets.get("voltage")):
        terms.append(from_stats(text("Zero"), zero, name, zero.mean) * -scale)
    return total(terms)


def own_errors(
    record: Record, attempt: Attempt, name: str, site: Location, signal: float, slope: float
) -> Uncertain:
    """Give those of `reading_errors` that differ from one point to the next."""
    channel, visit = record.plan.bench.channels[name], visit_of(attempt)
    stated, item = at_temperature(channel.uncertainty, site.celsius), channel.item or name
    on_meter = channel.terminals.instrument, name, site.celsius  # A joined run may have used another meter.
    terms = [
        _of_meter(channel, text("Linearity of the meter"), stated.linearity, signal, slope, *on_meter),
        declared(text("Repeatability of the thermometer"), stated.repeatability, "K", name, visit) * slope,
    ]
    if channel.voltage:
        terms += [
            declared(text("Stray EMFs"), stated.thermal_emf, "V", name, visit) * channel.per_reading,
            declared(text("Inhomogeneity"), stated.inhomogeneity, "K", item, site.place, of=site.celsius)
            * slope,
        ]
    return total(terms)


def _of_meter(
    channel: Channel, source: Text, component: Component | None, signal: float, slope: float, *scope: Hashable
) -> Uncertain:
    scale = channel.per_reading
    return signal_error(source, component, channel.signal_unit, signal / scale, slope / scale, *scope) * scale
