"""Temperatures from the recorded signals of a calibrated thermometer, with the correlations between them."""

from collections.abc import Iterator, Sequence

from daq.evaluation.meters import meter_scope, signal_error
from daq.evaluation.uncertain import error, missing, stated
from daq.jobs.basic.analysis.systematic import references_of, thermometer_errors
from daq.jobs.thermometry.analysis.paired import signal_of
from daq.jobs.thermometry.schemas.recorded import RecordedSignals
from daq.model.record import Record
from daq.model.result import Column, Section, Table, text, verbatim
from daq.model.run import StoredReading
from daq.model.snapshot import characteristic
from fitting import Check, Uncertain

_MOST_CORRELATED = 12


def signal_sections(record: Record) -> Iterator[Section]:
    for attempt, step in record.attempts_at(RecordedSignals):
        channel, rows = record.plan.bench.channels[step.channel], list(record.valid_points(attempt))
        found = [_temperature(record, step.channel, row) for row in rows]
        values = [
            stated(each, f"{n}.temperature", text("Temperature ({where})", where=n), "°C")
            for n, each in enumerate(found, 1)
        ]
        curve = characteristic(channel, record.snapshots)
        beyond = [each.value for each in found if curve.extrapolated(each.value)]
        message = f"A temperature lies outside {curve.range_text}, the range of the sensor."
        yield Section(
            item=channel.item,
            title=text("Temperature"),
            method=text(
                "Each recorded signal was turned into a temperature by the thermometer's calibration."
            ),
            values=tuple(values),
            tables=(_correlations(found),)
            if 1 < len(found) <= _MOST_CORRELATED and all(e.u for e in found)
            else (),
            checks=(Check("range", "warn", message),) if beyond else (),
            references=references_of(record, step.channel),
        )


def _temperature(record: Record, name: str, row: Sequence[StoredReading]) -> Uncertain:
    channel, (reading, *stated_u) = record.plan.bench.channels[name], row
    curve, scale = characteristic(channel, record.snapshots), channel.per_reading
    celsius = curve.temperature(signal := signal_of(channel, reading))
    slope, component = curve.slope(celsius) / scale, channel.uncertainty.instrument
    errors = signal_error(
        text("Meter"), component, channel.signal_unit, signal / scale, slope, *meter_scope(channel)
    )
    errors = errors / slope + thermometer_errors(record, name, celsius, slope)
    for u in stated_u:
        errors += error(
            text("As stated in the table"), (u.value or 0.0) / (1 if u.unit == "K" else slope), u.number
        )
    return (errors if stated_u else errors + missing(text("Scatter of the readings"))).at(celsius)


def _correlations(found: Sequence[Uncertain]) -> Table:
    numbers = tuple(verbatim(n) for n in range(1, len(found) + 1))
    columns = (
        Column(label=label, values=tuple(own.covariance(each) / (own.u * each.u) for each in found), places=3)
        for label, own in zip(numbers, found, strict=True)
    )
    return Table(
        title=text("Correlation coefficients"), columns=(Column(label=verbatim(""), texts=numbers), *columns)
    )
