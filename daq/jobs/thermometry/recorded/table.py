"""Makes a step of each point of a thermometer's table, on the bench's channel or on one of its own."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from typing import Any

from pydantic import ValidationError

from daq.base.errors import BadInput
from daq.jobs.recorded.columns import Numbers, RoleColumns
from daq.jobs.recorded.recording import FILE, Recording, TableJob
from daq.jobs.recorded.request import quantity
from daq.jobs.thermometry.recorded.rows import ROLES, Row, currents_of, nominal_celsius, points_of, read_rows
from daq.jobs.thermometry.recorded.sensor_choice import completed, named_sensor
from daq.jobs.thermometry.recorded.signals import require_plausible, scale_of
from daq.jobs.thermometry.schemas.recorded import RecordedPoint, RecordedSignals
from daq.model.snapshot import characteristic
from fitting.errors import FitError
from fitting.scales.fixed_points import T90
from fitting.sensors.families import family_of
from procedures.bench.channels import Channel
from procedures.bench.places import WATER
from procedures.problems import suggestion

_AT_FIXED_POINT_KELVIN = 0.05
_MOST_POINTS, _MOST_TEMPERATURES = 300, 200


def _record(columns: RoleColumns, recording: Recording) -> None:
    role = next((each for each in ("signal", "ratio", "W") if each in columns), None)
    if role is None or (signals := columns.numbers(role, main=True)) is None:
        raise columns.lacking("signal")
    name, channel = _channel(recording, signals)
    scale = scale_of(columns, recording.request, role, signals, channel)
    rows = read_rows(columns, recording.request, signals, channel.signal_unit, scale)
    recording.date_by(columns.numbers("date"))
    if not any(each in columns for each in ("point", "temperature", "reference")):
        _record_signals(columns, recording, name, rows)
        return
    at_points = all(row.point for row in rows)
    reference = None if at_points else _reference(columns, recording, name)
    rows = _with_temperatures(columns, recording, channel, reference, rows)
    model = recording.request.model
    if recording.given is None and channel.sensor:
        settings, implied = completed(columns, channel.sensor, rows)
        recording.bench["channels"][name] |= settings
        channel, model = Channel.model_validate(recording.bench["channels"][name]), model or implied
    points = list(_with_water(channel, list(points_of(_in_pairs(rows)))))
    if len(points) > _MOST_POINTS:
        raise columns.error(
            f"there are over {_MOST_POINTS} points. Keep only the rows at steady temperatures."
        )
    require_plausible(columns, channel, points)
    columns.doubts += _doubts_of(channel, points)
    for point in points:
        _record_point(columns, recording, name, channel, reference, point, rows[0].amperes)
    request = recording.request
    at = [f"{quantity('--at', each, '°C')!r} °C" for each in request.at]
    if not (channel.sensor and channel.family.has_junction and model != "none"):
        request.refuse("intercept")
    if not channel.sensor:
        request.refuse("model", "method", "at", "junction", "rtpw")
        if request.tolerance:
            recording.procedure["limits"] = {
                "error": {"min": f"-{request.tolerance}", "max": request.tolerance}
            }
    elif request.model != "none":
        asked: dict[str, object] = {
            "model": model,
            "method": request.method,
            "tolerance": request.tolerance,
            "at": at,
        }
        asked["intercept"] = request.intercept
        recording.procedure["calibrate"] = [{"thermometers": name} | {k: v for k, v in asked.items() if v}]


def _doubts_of(channel: Channel, points: Sequence[Sequence[Row]]) -> Iterator[str]:
    without_u = [own[0].line for own in points if not (own[0].beside or any(row.u for row in own))]
    if without_u and any(row.u for own in points for row in own):
        lines = ", ".join(map(str, without_u[:10]))
        yield f"No uncertainty is given for the point in line {lines}, so U lacks it."
    if channel.sensor and channel.family.needs_water_point and all(own[0].point != WATER for own in points):
        yield "No row holds R(TPW). A column rtpw or --rtpw gives it, and a column of ratios is headed W."
    if any(len(own) == 2 and own[0].signal == own[1].signal for own in points if own[0].beside):
        yield "One R(TPW) stands for both currents, so its own self-heating is not corrected."


def _channel(recording: Recording, signals: Numbers) -> tuple[str, Channel]:
    request, channels = recording.request, recording.bench["channels"]
    name = recording.channel("thermometer", lambda each: bool(each.sensor) or each.indicates)
    sensor = request.sensor and named_sensor(request.sensor, request.model)
    try:
        if name is None:
            sensor = sensor or recording.registered_sensor or named_sensor(None, request.model)
            channels[name := "thermometer"] = {"item": request.item} | _input_for(sensor, signals)
    except FitError as error:
        raise BadInput(f"--sensor: {error}") from None
    own = channels[name]
    if sensor and sensor not in (own.get("sensor"), own.get("sensor", "").partition(":")[0]):
        own["sensor"] = sensor
        own.pop("coefficients", None)
    if (junction := request.value_in("junction", "°C")) is not None:
        own["junction"] = f"{junction!r} °C"
    try:
        channel = Channel.model_validate(own)
        if channel.junction is not None and not (channel.sensor and channel.family.has_junction):
            raise ValueError("only a thermocouple has a reference junction.")
    except ValueError as error:
        cause = error.errors()[0]["msg"] if isinstance(error, ValidationError) else error
        raise BadInput(f'The channel "{name}": {str(cause).removeprefix("Value error, ")}') from None
    return name, channel


def _input_for(sensor: str | None, signals: Numbers) -> dict[str, Any]:
    if sensor:
        return {"voltage" if family_of(sensor).read_in == "V" else "resistance": {"instrument": FILE}}
    if signals.is_in("K"):
        return {"input": {"instrument": FILE}, "quantity": "temperature", "unit": "°C"}
    raise BadInput(
        "Say what the thermometer is with --sensor, such as its90:8, pt100, tc:S or thermistor. "
        "One that shows a temperature needs °C in the heading of its signal, and a transmitter a bench."
    )


def _reference(columns: RoleColumns, recording: Recording, name: str) -> str | None:
    """Choose the bench's reference thermometer: the one that is named, or else the only calibrated one."""
    wanted, bench = recording.request.reference, recording.given
    if bench is None:
        recording.request.refuse("reference")
        return None
    others = {
        key: each for key, each in bench.channels.items() if key != name and (each.sensor or each.indicates)
    }
    if wanted and wanted not in others:
        raise BadInput(f'The bench has no other thermometer "{wanted}". {suggestion(wanted, others)}')
    calibrated = [key for key, each in others.items() if each.coefficients or each.uncertainty.reference]
    if not wanted and len(calibrated) > 1:
        raise BadInput(
            f"Say with --reference which thermometer gave the temperatures: {', '.join(calibrated)}."
        )
    if chosen := wanted or next(iter(calibrated), None):
        columns.notes.append(f'The reference thermometer is the bench\'s "{chosen}".')
    return chosen


def _with_temperatures(
    columns: RoleColumns, recording: Recording, channel: Channel, reference: str | None, rows: Sequence[Row]
) -> list[Row]:
    """Give each row its temperature. An SPRT's that is a fixed point's is taken to be at that point."""
    if "temperature" not in columns and (signals := columns.numbers("reference")):
        if signals.is_in("K"):
            raise columns.error(
                "the reference is a temperature. Head it temperature, or give --column temperature=COL."
            )
        if reference is None or recording.given is None:
            raise columns.error(
                "a reference's signal needs its curve. Give --bench, and --reference if need be."
            )
        wired = recording.given.channels[reference]
        scale = scale_of(columns, recording.request, "reference", signals, wired)
        rows = [
            replace(row, reference=signals.values[row.line] * scale) if row.line in signals.values else row
            for row in rows
        ]
        rows = [_by_reference(columns, recording, wired, row) for row in rows]
    if unplaced := [row for row in rows if row.celsius is None and row.point is None]:
        what = (
            f'"{unplaced[0].label[:40]}" is no fixed point, and the row' if unplaced[0].label else "the row"
        )
        raise columns.error(
            f"{what} has no temperature. Give one, or a point such as H2O or Sn.", unplaced[0].line
        )
    if not (channel.sensor and channel.family.needs_water_point):
        return list(rows)
    return [replace(row, point=row.point or _fixed_point_near(row.celsius or 0.0)) for row in rows]


def _by_reference(columns: RoleColumns, recording: Recording, wired: Channel, row: Row) -> Row:
    if row.reference is None:
        return row
    try:
        curve = characteristic(wired, recording.known_of(wired.item))
        return replace(row, celsius=curve.temperature(row.reference * wired.per_reading))
    except FitError as error:
        raise columns.error(f"the reference gives no temperature: {error}", row.line) from None


def _fixed_point_near(celsius: float) -> str | None:
    return next((name for name, own in T90.items() if abs(own - celsius) <= _AT_FIXED_POINT_KELVIN), None)


def _in_pairs(rows: Sequence[Row]) -> Sequence[Row]:
    """Interleave a table that lists all its points for one current, and then again for another."""
    blocks = [list(own) for _, own in groupby(rows, lambda row: row.amperes)]
    if len(blocks) != 2:
        return rows
    first, second = (list(points_of(each)) for each in blocks)
    if list(map(nominal_celsius, first)) != list(map(nominal_celsius, second)):
        return rows
    return [row for one, other in zip(first, second, strict=True) for row in (*one, *other)]


def _with_water(channel: Channel, points: Sequence[list[Row]]) -> Iterator[list[Row]]:
    """Put an R(TPW) that stands beside the rows after the last of the points that share it."""

    def beside(rows: Sequence[Row]) -> dict[float | None, float]:
        return {row.amperes: row.rtpw for row in rows if row.rtpw is not None and row.point != WATER}

    for rows, following in zip(points, [*points[1:], []], strict=True):
        yield rows
        if channel.sensor and (water := beside(rows)) and water != beside(following):
            yield [
                Row(rows[0].line, ohms, repr(ohms), point=WATER, amperes=amperes, beside=True)
                for amperes, ohms in water.items()
            ]


def _record_point(
    columns: RoleColumns,
    recording: Recording,
    name: str,
    channel: Channel,
    reference: str | None,
    rows: Sequence[Row],
    first_amperes: float | None,
) -> None:
    bench, point = recording.given, rows[0].point
    cells = [key for key, each in (bench.cells if bench else {}).items() if each.point == point]
    cell = next((each for each in cells if each == rows[0].label), next(iter(cells), None))
    if len(cells) > 1 and cell != rows[0].label:
        columns.doubts.append(f'The bench has several cells of {point}, and "{cell}" was taken.')
    try:
        currents = currents_of(rows, first_amperes)
    except BadInput as error:
        raise columns.error(str(error), rows[0].line) from None
    if currents and not channel.resistance:
        raise columns.error("only a resistance thermometer has a measuring current. Leave it out.")
    compared = not point or (not cell and rows[0].reference is not None)
    recording.step(
        "recorded_point",
        thermometers=name,
        at=f"{nominal_celsius(rows)!r} °C",
        point=point,
        cell=cell,
        bath=None if point else _bath(recording),
        reference=reference if compared else None,
        currents=[f"{each!r} A" for each in currents],
    )
    for row in rows:
        _add(recording, name, channel, row)
        if row.reference is not None and compared and reference and bench:
            wired = bench.channels[reference]
            recording.add(
                row.line,
                reference,
                next(iter(wired.inputs)),
                row.reference,
                wired.signal_unit,
                repr(row.reference),
            )
        elif row.celsius is not None:
            recording.add(row.line, "table", "temperature", row.celsius, "°C", repr(row.celsius))


def _add(recording: Recording, name: str, channel: Channel, row: Row) -> None:
    recording.add(
        row.line, name, next(iter(channel.inputs)), row.signal, channel.signal_unit, row.cell, row.amperes
    )
    if row.u:
        recording.add(row.line, "table", "u", row.u.value, row.u.unit, str(row.u), row.amperes)


def _bath(recording: Recording) -> str | None:
    wanted, baths = recording.request.bath, recording.given.baths if recording.given else {}
    if wanted and wanted not in baths:
        raise BadInput(f'The bench has no bath "{wanted}". {suggestion(wanted, baths)}')
    if not wanted and len(baths) > 1:
        raise BadInput(f"Say with --bath which of the bench's was used: {', '.join(baths)}.")
    return wanted or next(iter(baths), None)


def _record_signals(columns: RoleColumns, recording: Recording, name: str, rows: Sequence[Row]) -> None:
    """Take a table without temperatures as the readings of a calibrated thermometer."""
    channel = Channel.model_validate(recording.bench["channels"][name])
    if not (channel.coefficients or any(each.sensor for each in recording.known_of(channel.item).values())):
        raise columns.lacking("point", "temperature")
    recording.request.refuse("model", "method", "at", "intercept", "tolerance", "reference", "bath")
    if len(rows) > _MOST_TEMPERATURES:
        raise columns.error(
            f"no column holds temperatures. For over {_MOST_TEMPERATURES} signals, use convert."
        )
    columns.doubts.append(
        "No column holds a point or a temperature, so the signals are turned into temperatures."
    )
    recording.step("recorded_signals", channel=name)
    for row in rows:
        _add(recording, name, channel, row)


THERMOMETER_TABLE = TableJob("thermometer", ROLES, _record, [RecordedPoint, RecordedSignals])
