"""The errors and corrections of a thermometer that shows a temperature, or of a transmitter."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from statistics import fmean

from daq.evaluation.uncertain import error, stated
from daq.jobs.thermometry.analysis.measurements import measured_in
from daq.jobs.thermometry.analysis.points import CalibrationPoint
from daq.jobs.thermometry.analysis.sections import paired_method, references_used
from daq.jobs.thermometry.analysis.tables import column_of
from daq.jobs.thermometry.analysis.time_figure import site_name
from daq.jobs.thermometry.indicator_plan import IndicatorPlan, indicator_plans
from daq.jobs.thermometry.schemas.adjust import Adjust
from daq.jobs.thermometry.schemas.immersion import gives_points
from daq.jobs.thermometry.thermometer_plan import PlannedPoint
from daq.model.checks import located, merged
from daq.model.events import RecordedElsewhere
from daq.model.record import Record
from daq.model.result import (
    AS_FOUND,
    AS_LEFT,
    Calibration,
    Column,
    Figure,
    Layer,
    Panel,
    Section,
    Table,
    Text,
    Value,
    text,
)
from fitting import Check, Uncertain
from fitting.rounding import decimals
from fitting.uncertainty.uncertain import total
from procedures.units import convert_difference, convert_value, of_difference, standard_spelling

_LEAST_EXPANDED = 9.95e-6  # A smaller U would need more than six decimals.


@dataclass(frozen=True)
class _Found:
    planned: PlannedPoint
    point: CalibrationPoint
    kelvins: Uncertain  # The indication less the true temperature.
    values: dict[str, Value]


def indicator_sections(record: Record) -> Iterator[Section]:
    attempts = {each.planned.number: each for each in record.counted if each.finished}
    for plan in indicator_plans([each.step for each in record.plan.steps], record.plan.bench):
        made = {
            each: measured_in(record, attempts[each.step]) for each in plan.points if each.step in attempts
        }
        if not made:
            continue
        found = [
            _found(plan, each, own.points[plan.name]) for each, own in made.items() if plan.name in own.points
        ]
        checks = [
            check
            for each, own in made.items()
            for check in located(
                each.label, (check for name, check in own.checks if name in (None, plan.name))
            )
        ]
        if lacking := [each.label for each, own in made.items() if plan.name not in own.points]:
            checks.append(
                Check(
                    "readings", "warn" if found else "fail", f"No readings are left at {', '.join(lacking)}."
                )
            )
        sound = len(made) == len(plan.points) and all(check.status != "fail" for check in checks)
        yield Section(
            item=plan.channel.item,
            state=plan.state,
            title=_title(plan),
            method=paired_method(record, plan.points) or text("Table of corrections"),
            values=tuple(value for each in found for value in each.values.values()),
            tables=tuple(_tables(plan, found)) if found else (),
            figures=(_figure(plan, found),) if len(found) > 1 else (),
            checks=merged(checks),
            notes=tuple(_notes(record, plan)),
            references=references_used(record, plan.points),
            calibration=_calibration(found) if found and sound else None,
        )


def errors_so_far(record: Record, name: str) -> dict[float, float]:
    """Give a thermometer's error in kelvins at each set point since it was last adjusted."""
    channel, errors = record.plan.bench.channels[name], dict[float, float]()
    for attempt in (each for each in record.counted if each.finished):
        if isinstance(step := attempt.planned.step, Adjust) and name in step.thermometers:
            errors.clear()
        elif gives_points(step) and (point := measured_in(record, attempt).points.get(name)):
            errors[step.site(record.plan.bench).celsius] = (
                channel.indicated_celsius(point.signal.value) - point.celsius
            )
    return errors


def _found(plan: IndicatorPlan, planned: PlannedPoint, point: CalibrationPoint) -> _Found:
    channel, where = (
        plan.channel,
        site_name(planned.site) + (f" ({planned.visit})" if planned.visit > 1 else ""),
    )
    kelvins = (point.signal / channel.signal_per_kelvin).at(
        channel.indicated_celsius(point.signal.value) - point.celsius
    )
    results = {"error": (kelvins, text("Error at {where}", where=where))}
    if transmitter := channel.transmitter:
        results["span_error"] = (
            kelvins * (100 / transmitter.span_kelvin),
            text("Error at {where}, in % of span", where=where),
        )
    else:
        results["correction"] = (-kelvins, text("Correction at {where}", where=where))
    per_kelvin = {"span_error": 100 / transmitter.span_kelvin} if transmitter else {}
    values = {
        name: stated(number, plan.key(planned, name), label, plan.units[name], headline=False).model_copy(
            update={"at_celsius": planned.site.celsius, "per_kelvin": per_kelvin.get(name, 1.0)}
        )
        for name, (number, label) in results.items()
    }
    return _Found(planned, point, kelvins, values)


def _title(plan: IndicatorPlan) -> Text:
    name = plan.channel.item or plan.name
    return {
        AS_FOUND: text("{thermometer} as found, before its adjustment", thermometer=name),
        AS_LEFT: text("{thermometer} as left, after its adjustment", thermometer=name),
    }.get(plan.state) or text("Calibration of {thermometer}", thermometer=name)


def _notes(record: Record, plan: IndicatorPlan) -> Iterator[Text]:
    channel = plan.channel
    if transmitter := channel.transmitter:
        (low, high), (least, most) = transmitter.range, transmitter.output
        yield text(
            "The transmitter should give {least} at {low} °C and {most} at {high} °C.",
            least=least,
            low=f"{low:g}",
            most=most,
            high=f"{high:g}",
        )
    if channel.resolution:
        yield text("The thermometer was read to {resolution}.", resolution=channel.resolution)
    if record.plan.bench.is_typed(plan.name) and not record.events_of(RecordedElsewhere):
        yield text("Its readings were typed by the operator.")


def _tables(plan: IndicatorPlan, found: Sequence[_Found]) -> Iterator[Table]:
    """Give the table in °C and K. A display in another unit gets its corrections in a table of their own."""
    channel = plan.channel
    columns = _compared(plan, found, "°C")
    columns.append(column_of(text("Error"), [each.values["error"] for each in found], "error"))
    if channel.transmitter:
        places = _places(min(each.point.signal.u for each in found))
        outputs = tuple(each.point.signal.value for each in found)
        columns.insert(
            1, Column(label=text("Output"), unit=channel.signal_unit, values=outputs, places=places)
        )
        columns.append(column_of(text("Error in % of span"), [each.values["span_error"] for each in found]))
        note = text("The indication is the temperature that the output stands for.")
        yield Table(title=text("Table of errors"), columns=tuple(columns), note=note)
        return
    unit, title = _scale_shown(plan), text("Table of corrections")
    corrections = column_of(text("Correction"), _corrections(found, unit))
    if unit == "°C":
        note = text(
            "Add the correction to the indication to get the temperature. The error has the opposite sign."
        )
        yield Table(title=title, columns=(*columns, corrections), note=note)
        return
    # Without roles, so that a program which reads the DCC finds only one column of reference values.
    shown = (each.model_copy(update={"role": None}) for each in _compared(plan, found, unit))
    note = text("Add the correction to the indication to get the temperature.")
    yield Table(title=title, columns=(*shown, corrections), note=note, of_points=True)
    note = text("These are the same points in °C and K. The error is the indication less the temperature.")
    yield Table(title=text("Table of errors"), columns=tuple(columns), note=note)


def _scale_shown(plan: IndicatorPlan) -> str:
    """Give the unit of a thermometer's display. A transmitter has none, and is described in °C."""
    return "°C" if plan.channel.transmitter else standard_spelling(plan.channel.signal_unit)


def _compared(plan: IndicatorPlan, found: Sequence[_Found], unit: str) -> list[Column]:
    """Give the columns of the true and of the indicated temperatures, in °C or in the display's unit."""
    places = _places(convert_difference(min(each.kelvins.u for each in found), "K", unit))
    true = [convert_value(each.point.celsius, "°C", unit) for each in found]
    read = [each.point.signal.value for each in found]
    indicated = list(map(plan.channel.indicated_celsius, read)) if unit == "°C" else read
    return [
        Column(label=text("Temperature"), unit=unit, values=true, places=places, role="reference"),
        Column(label=text("Indication"), unit=unit, values=indicated, places=places, role="measured"),
    ]


def _corrections(found: Sequence[_Found], unit: str) -> list[Value]:
    """Restate the corrections so that they can be added to an indication in this unit."""
    per_kelvin = convert_difference(1.0, "K", unit)
    return [
        own.model_copy(
            update={name: getattr(own, name) * per_kelvin for name in ("value", "u", "U")}
            | {"unit": of_difference(unit), "per_kelvin": per_kelvin, "budget": ()}
        )
        for own in (each.values["correction"] for each in found)
    ]


def _places(u: float) -> int:
    """Give the decimals of a U of two digits."""
    return decimals(min(2 * u, 10.0)) if 2 * u >= _LEAST_EXPANDED else 4


def _figure(plan: IndicatorPlan, found: Sequence[_Found]) -> Figure:
    unit = _scale_shown(plan)
    if plan.channel.transmitter:
        label, values = text("Error in % of span"), [each.values["span_error"] for each in found]
    else:
        label, values = text("Correction"), _corrections(found, unit)
    points = Layer(
        style="points",
        label=text("Calibration points, with U"),
        x=tuple(convert_value(each.point.celsius, "°C", unit) for each in found),
        y=tuple(each.value for each in values),
        spread=tuple(each.U for each in values),
        readings=tuple(each.point.readings for each in found),
    )
    panel = Panel(label=label, unit=values[0].unit, layers=(points,))
    return Figure(title=label, x_label=text("Temperature"), x_unit=unit, panels=(panel,), certified=True)


def _calibration(found: Sequence[_Found]) -> Calibration:
    """Give the corrections by temperature. Visits to one count as their mean, with their spread in U."""
    celsius, corrections = [], []
    rising = sorted(found, key=lambda each: each.planned.site.celsius)
    for _, group in groupby(rising, lambda each: each.planned.site.celsius):
        visits = list(group)
        errors = [each.kelvins.value for each in visits]
        mean = total([each.kelvins for each in visits]) / len(visits)
        mean += error(text("Hysteresis, as measured"), (max(errors) - min(errors)) / 2)
        celsius.append(round(fmean(each.point.celsius for each in visits), 3))
        corrections.append(stated(-mean, "", "", "K"))
    return Calibration(
        celsius=tuple(celsius),
        corrections=tuple(each.value for each in corrections),
        U_kelvins=tuple(each.U for each in corrections),
        k_along=tuple(each.k for each in corrections),
    )
