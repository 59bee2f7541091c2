"""A section of the result for each thermometer that a run calibrates."""

from collections.abc import Iterator, Sequence

from daq.analysis.record import Record
from daq.analysis.result import Section, Text, text
from daq.analysis.systematic import references_of
from daq.analysis.thermometry.consistency import consistency, discrepancies, water_stability
from daq.analysis.thermometry.curve import FittedCurve
from daq.analysis.thermometry.equations import Its90
from daq.analysis.thermometry.history import attempt_figure
from daq.analysis.thermometry.points import Measured
from daq.analysis.thermometry.presentation import deviation_figure, tables
from daq.analysis.thermometry.statement import Statement
from daq.analysis.thermometry.thermometer import Thermometer, measured_in
from daq.analysis.verdicts import located, merged
from fitting.errors import FitError
from fitting.scales.sprt import Sprt, purity
from fitting.verdict import Check
from procedures.bench.places import WATER
from procedures.itinerary import Itinerary
from procedures.steps.comparison import Comparison
from procedures.steps.fixed_point import FixedPoint
from procedures.steps.immersion import Immersion


def thermometer_sections(record: Record) -> Iterator[Section]:
    made = [measured_in(record, each) for each in record.attempts if isinstance(each.planned.step, Immersion)]
    for itinerary in record.plan.thermometers.values():
        steps = {stop.step for stop in itinerary.stops}
        if own := [each for each in made if each.attempt.planned.number in steps]:
            yield _section(record, itinerary, own)


def _section(record: Record, itinerary: Itinerary, made: Sequence[Measured]) -> Section:
    name = itinerary.name
    standing = {attempt.began.number for attempt in record.standing}
    finished = [each for each in made if each.attempt.began.number in standing and each.attempt.finished]
    superseded = [each for each in made if each.attempt.began.number not in standing]
    thermometer = Thermometer(itinerary, finished)
    curve, of_curve = _curve(thermometer, complete=len(finished) == len(itinerary.stops))
    statement = Statement(thermometer, curve)
    checks = merged([*_step_checks(itinerary, made, standing), *_sprt_checks(thermometer, curve), *of_curve])
    figures = [
        attempt_figure(record, each, name, superseded=each.attempt.began.number not in standing)
        for each in made
    ]
    values, curves, in_use = list(statement.values()), [], statement
    if curve:
        on_curve = {each.stop.step for each in thermometer.in_range}
        rejected = [each.points[name] for each in superseded if name in each.points]
        shown = [thermometer.observe(point) for point in rejected if point.step in on_curve]
        figures.insert(0, deviation_figure(statement, shown))
        curves.append(statement.printed_curve(_validity(thermometer)))
        if thermometer.zero_power:
            warmed = Thermometer(itinerary, finished, under_current=True)
            in_use = Statement(warmed, warmed.curve())
            values += in_use.coefficient_values(itinerary.current_label)
            curves.append(in_use.printed_curve(_validity(warmed)))
    sound = all(check.status != "fail" for check in checks)
    return Section(
        item=itinerary.channel.item,
        title=text("Calibration of {thermometer}", thermometer=itinerary.channel.item or name),
        method=_method(itinerary),
        values=tuple(values),
        curves=tuple(curves),
        tables=tuple(tables(statement)),
        figures=tuple(filter(None, figures)),
        checks=checks,
        conformity=tuple(statement.conformity()),
        notes=tuple(_notes(record, thermometer, curve, finished)),
        references=_references(record, itinerary),
        calibration=in_use.calibration(statement) if curve and sound else None,
    )


def _curve(thermometer: Thermometer, *, complete: bool) -> tuple[FittedCurve | None, list[Check]]:
    if thermometer.itinerary.request is None:
        return None, []
    if not complete:
        return None, [
            Check("curve", "fail", f"{thermometer.name} lacks points, so no coefficients are given.")
        ]
    try:
        if len(thermometer.defining) < len(thermometer.equation.names):
            raise FitError("Too few points are left.")
        curve = thermometer.curve()
    except FitError as error:
        return None, [Check("curve", "fail", f"{thermometer.name} gets no coefficients. {error}")]
    found = consistency(list(discrepancies(thermometer)), curve)
    return curve, located(thermometer.itinerary.prefix, [found])


def _step_checks(itinerary: Itinerary, made: Sequence[Measured], standing: set[int]) -> Iterator[Check]:
    labels = {stop.step: stop.label for stop in itinerary.stops}
    for each in made:
        attempt, label = each.attempt, labels[each.attempt.planned.number]
        failures = [e for e in attempt.events if e.kind == "check" and e.data["status"] == "fail"]
        if attempt.began.number not in standing:
            cause = failures[-1].message if failures else "The run was interrupted."
            yield Check(
                "repeated",
                "warn",
                f"{label} was measured again; attempt {attempt.number} is not used. {cause}",
            )
        elif attempt.finished:
            yield from located(
                label, (check for name, check in each.checks if name in (None, itinerary.name))
            )
        else:
            yield from located(
                label, (Check(event.data["name"], "fail", event.message) for event in failures)
            )


def _sprt_checks(thermometer: Thermometer, curve: FittedCurve | None) -> Iterator[Check]:
    equation = thermometer.equation
    if not isinstance(equation, Its90):
        return
    yield water_stability(thermometer)
    if late := [
        each.stop.label for each in thermometer.observations if each.stop.step > max(thermometer.waters)
    ]:
        yield Check("water", "warn", f"No water point follows {', '.join(late)}, so W uses the one before.")
    found = purity({each.stop.site.point or "": each.signal.value for each in thermometer.observations})
    if curve and found.met is None:
        found = Sprt(equation.form, dict(zip(equation.names, curve.values, strict=True))).purity()
    yield Check("purity", "skipped" if found.met is None else "pass" if found.met else "warn", found.message)
    planned = {stop.site.point for stop in thermometer.itinerary.stops if stop.site.point != WATER}
    lost = planned.intersection(equation.form.points) - {
        each.stop.site.point for each in thermometer.observations
    }
    if curve and lost:
        names = ", ".join(sorted(map(str, lost)))
        yield Check("curve", "warn", f"Without {names}, the curve only approximates {equation.sensor}.")


def _validity(thermometer: Thermometer) -> Text:
    amperes = thermometer.itinerary.stops[0].amperes
    if thermometer.itinerary.channel.voltage:
        return text("E is in mV and t in °C, with the reference junction at 0 °C.")
    if thermometer.zero_power:
        return text("For zero power.")
    if amperes:
        return text("For a measuring current of {current} mA.", current=f"{amperes * 1e3:g}")
    return text("For the measuring current of the meter used.")


def _method(itinerary: Itinerary) -> Text:
    at_points = [stop.site.point is not None for stop in itinerary.stops]
    if all(at_points):
        return text(
            "The thermometer was measured on the plateaus of fixed points of ITS-90. The readings are "
            "corrected for the hydrostatic head and the gas pressure in each cell."
        )
    if any(at_points):
        return text(
            "The thermometer was measured at fixed points of ITS-90, and compared with a reference "
            "thermometer at other temperatures."
        )
    return text(
        "The thermometer was compared with a reference thermometer at steady temperatures. Both were read "
        "in a symmetrical order, so that drift cancels. Temperatures are on ITS-90."
    )


def _notes(
    record: Record, thermometer: Thermometer, curve: FittedCurve | None, finished: Sequence[Measured]
) -> Iterator[Text]:
    itinerary, request = thermometer.itinerary, thermometer.itinerary.request
    if thermometer.zero_power:
        yield text("Resistances are extrapolated to zero power from two currents.")
    if thermometer.is_sprt and thermometer.observations:
        yield text("Each W uses the resistance at the triple point of water measured after that point.")
    if itinerary.channel.junction:
        yield text(
            "EMFs at the points are for a reference junction at {t} °C.", t=f"{itinerary.channel.junction:g}"
        )
    if curve and not curve.dof:
        yield text(
            "The equation is solved exactly at {points}, so it has no residuals there.",
            points=", ".join(each.stop.label for each in curve.points),
        )
    elif curve and curve.robust_method:
        yield text("The equation is fitted by a robust method ({method}).", method=curve.robust_method)
    elif curve:
        yield text(
            "The equation is fitted by weighted least squares; degrees of freedom: {dof}.", dof=curve.dof
        )
    if curve:
        yield text("The coefficients are correlated. Take the uncertainty of a temperature from the table.")
    done = {each.attempt.planned.number for each in finished}
    for stop in itinerary.stops:
        if stop.step in done and stop.step not in thermometer.points:
            yield text("The point {point} is left out: it has no usable readings.", point=stop.label)
    if request and (grade := request.tolerance_class(itinerary.channel)):
        low, high = grade.range_celsius
        if any(not low <= stop.site.celsius <= high for stop in itinerary.stops):
            yield text("{name} applies only from {low} °C to {high} °C.", name=grade.name, low=low, high=high)


def _references(record: Record, itinerary: Itinerary) -> tuple[str, ...]:
    bench, items = record.plan.bench, list[str | None]()
    for stop in itinerary.stops:
        step = record.plan.steps[stop.step - 1].step
        if isinstance(step, FixedPoint):
            items.append(bench.cells[step.cell].item)
        elif isinstance(step, Comparison):
            items += [bench.channels[step.reference].item, *references_of(record, step.reference)]
            items.append(bench.all_baths[step.bath].item)
    return tuple(dict.fromkeys(filter(None, (*items, *references_of(record, itinerary.name)))))
