"""From points to results: a thermometer's section of a result. It needs no record of how they were read."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from daq.jobs.thermometry.analysis.consistency import consistency, water_stability
from daq.jobs.thermometry.analysis.curve import FittedCurve
from daq.jobs.thermometry.analysis.points import CalibrationPoint
from daq.jobs.thermometry.analysis.stated_values import StatedValues
from daq.jobs.thermometry.analysis.tables import deviation_figure, tables
from daq.jobs.thermometry.analysis.thermometer import MeasuredThermometer
from daq.jobs.thermometry.thermometer_plan import PlannedPoint, ThermometerPlan
from daq.model.checks import located, merged
from daq.model.result import Section, Text, text
from fitting.errors import FitError
from fitting.scales.sprt import Sprt, purity
from fitting.verdict import Check
from procedures.bench.places import WATER


def calibration_section(
    plan: ThermometerPlan,
    points: Mapping[PlannedPoint, CalibrationPoint],
    *,
    complete: bool = True,
    of_points: Iterable[Check] = (),
    superseded: Sequence[tuple[PlannedPoint, CalibrationPoint]] = (),
) -> Section:
    """Calibrate a thermometer from its points. Unless they are `complete`, it gets no curve.

    `of_points` are the checks of how they were measured. `superseded` points are only shown.
    """
    thermometer = MeasuredThermometer(plan, points).against_own_curve()
    curve, of_curve = _curve(thermometer, complete=complete)
    statement = in_use = StatedValues(thermometer, curve)
    checks = merged(
        [
            *of_points,
            *_sprt_checks(thermometer, curve),
            *thermometer.changes.checks(),
            *located(plan.prefix, [*of_curve, *_interpolation_check(statement)]),
        ]
    )
    values, curves, figures = list(statement.values()), [], []
    if curve:
        on_curve = {each.planned for each in thermometer.in_range}
        shown = [thermometer.observe(planned, point) for planned, point in superseded if planned in on_curve]
        figures.append(deviation_figure(statement, shown))
        curves.append(statement.printed_curve(_validity(thermometer)))
        if thermometer.zero_power:
            warmed = MeasuredThermometer(plan, points, under_current=True)
            in_use = StatedValues(warmed, warmed.curve())
            values += in_use.coefficient_values(plan.current_label)
            curves.append(in_use.printed_curve(_validity(warmed)))
    sound = all(check.status != "fail" for check in checks)
    return Section(
        item=plan.channel.item,
        title=text("Calibration of {thermometer}", thermometer=plan.channel.item or plan.name),
        method=_method(plan),
        values=tuple(values),
        curves=tuple(curves),
        tables=tuple(tables(statement)),
        figures=tuple(figures),
        checks=checks,
        conformity=tuple(statement.conformity()),
        notes=tuple(_notes(plan, thermometer, curve)),
        calibration=in_use.calibration(statement) if curve and sound else None,
    )


def _curve(thermometer: MeasuredThermometer, *, complete: bool) -> tuple[FittedCurve | None, list[Check]]:
    if thermometer.plan.request is None:
        return None, []
    if not complete:
        return None, [
            Check("curve", "fail", f"{thermometer.name} lacks points, so no coefficients are given.")
        ]
    try:
        curve = thermometer.curve()
        curve.coefficients()
    except FitError as error:
        return None, [Check("curve", "fail", f"{thermometer.name} gets no coefficients. {error}")]
    return curve, [consistency(thermometer, curve)]


def _interpolation_check(statement: StatedValues) -> Iterator[Check]:
    """Warn where the equation's own error is the greater part of u, and name a better one."""
    if (curve := statement.curve) is None or curve.equation.real_shape(curve.celsius) is None:
        return
    errors = {celsius: abs(curve.interpolation_error(celsius)) for celsius, _ in statement.table_rows}
    kelvins, worst = max((size / abs(curve.equation.sensitivity(t)), t) for t, size in errors.items())
    found = f"The equation misses {curve.equation.material} by up to {kelvins * 1e3:.1f} mK, at {worst:g} °C"
    if all(2 * errors[celsius] ** 2 <= value.u**2 for celsius, value in statement.table_rows):
        yield Check("interpolation", "pass", f"{found}. That is counted in U.")
        return
    model = curve.equation.better_model([each.visits[0].planned.site.celsius for each in curve.temperatures])
    remedy = (
        f'"model: {model}" follows it better.'
        if model
        else "With more points, an its90 model that has a and b would follow it."
    )
    yield Check("interpolation", "warn", f"{found}. That interpolation error is most of U. {remedy}")


def _sprt_checks(thermometer: MeasuredThermometer, curve: FittedCurve | None) -> Iterator[Check]:
    equation = thermometer.equation
    if not equation.subrange:
        return
    yield water_stability(thermometer)
    planned = [each.planned for each in thermometer.observations]
    if late := [each.label for each in planned if thermometer.waters_around(each)[1] is None]:
        yield Check("water", "warn", f"No water point follows {', '.join(late)}, so W uses the one before.")
    found = purity({each.planned.site.point or "": each.signal.value for each in thermometer.observations})
    if curve and found.met is None:
        found = Sprt(equation.subrange, dict(zip(equation.names, curve.values, strict=True))).purity()
    yield Check("purity", "skipped" if found.met is None else "pass" if found.met else "warn", found.message)
    expected = {each.site.point for each in thermometer.plan.points if each.site.point != WATER}
    lost = expected.intersection(equation.subrange.points) - {
        each.planned.site.point for each in thermometer.observations
    }
    if curve and lost:
        names = ", ".join(sorted(map(str, lost)))
        yield Check("curve", "warn", f"Without {names}, the curve only approximates {equation.sensor}.")


def _validity(thermometer: MeasuredThermometer) -> Text:
    amperes = thermometer.plan.points[0].amperes
    if thermometer.plan.channel.family.has_junction:
        return text("E is in mV and t in °C, with the reference junction at 0 °C.")
    if thermometer.zero_power:
        return text("For zero power.")
    if amperes:
        return text("For a measuring current of {current} mA.", current=f"{amperes * 1e3:g}")
    return text("For the measuring current of the meter used.")


def _method(plan: ThermometerPlan) -> Text:
    at_points = [planned.site.point is not None for planned in plan.points]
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
    plan: ThermometerPlan, thermometer: MeasuredThermometer, curve: FittedCurve | None
) -> Iterator[Text]:
    if thermometer.zero_power:
        yield text("Resistances are extrapolated to zero power from two currents.")
    if thermometer.uses_ratio and thermometer.observations:
        yield text("Each W uses the resistance at the triple point of water measured after that point.")
    if plan.channel.junction:
        yield text(
            "EMFs at the points are for a reference junction at {t} °C.",
            t=f"{plan.channel.junction:g}",
        )
    if curve and not curve.dof:
        yield text(
            "The equation is solved exactly at {points}, so it has no residuals there.",
            points=", ".join(each.planned.label for each in curve.points),
        )
    elif curve and curve.robust_method:
        yield text("The equation is fitted by a robust method ({method}).", method=curve.robust_method)
    elif curve:
        yield text(
            "The equation is fitted by weighted least squares; degrees of freedom: {dof}.", dof=curve.dof
        )
    if curve:
        yield text("The coefficients are correlated. Take the uncertainty of a temperature from the table.")
    for name in curve.equation.held if curve else ():
        yield text("{name} is held at its standard value, since the points do not determine it.", name=name)
    if curve and thermometer.changes.cause == "hysteresis" and not thermometer.changes.returns:
        yield (
            text("Hysteresis was not measured, and no repeatability was declared to allow for it.")
            if plan.channel.uncertainty.repeatability is None
            else text("Hysteresis was not measured. Only the declared repeatability allows for it.")
        )
    if grade := plan.tolerance:
        low, high = grade.range_celsius
        if any(not low <= planned.site.celsius <= high for planned in plan.points):
            yield text("{name} applies only from {low} °C to {high} °C.", name=grade.name, low=low, high=high)
