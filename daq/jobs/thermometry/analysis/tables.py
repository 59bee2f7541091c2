"""A thermometer's tables, and the figure of its deviation."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Literal

import numpy as np

from daq.jobs.thermometry.analysis.curve import Observation
from daq.jobs.thermometry.analysis.stated_values import StatedValues, at_water
from daq.jobs.thermometry.thermometer_plan import PlannedPoint
from daq.model.result import Column, Figure, Layer, Panel, Table, Text, Value, text, verbatim
from fitting.scales.fixed_points import T90

_GRID = 41


def column_of(
    label: Text, values: Sequence[Value], role: Literal["measured", "error"] | None = None
) -> Column:
    return Column(
        label=label,
        unit=values[0].unit,
        values=tuple(each.value for each in values),
        U=tuple(each.U for each in values),
        k=tuple(each.k for each in values),
        role=role,
        at_celsius=tuple(each.at_celsius for each in values if each.at_celsius is not None),
        per_kelvin=tuple(each.per_kelvin for each in values if each.per_kelvin is not None),
    )


def _runs_column(points: Sequence[PlannedPoint]) -> Column:
    runs = tuple(verbatim(each.run) if each.run else text("this run") for each in points)
    return Column(label=text("Run"), texts=runs)


def _signal_label(statement: StatedValues) -> Text:
    return {"W": verbatim("W"), "resistance": text("Resistance"), "emf": text("EMF")}[statement.quantity]


def tables(statement: StatedValues) -> Iterator[Table]:
    if statement.at_points:
        yield _points_table(statement)
    if statement.thermometer.waters:
        yield _water_table(statement)
    if statement.curve:
        yield _calibration_table(statement)


def _points_table(statement: StatedValues) -> Table:
    points = [point for point, _ in statement.at_points]
    found = {name: [values[name] for _, values in statement.at_points] for name in statement.at_points[0][1]}
    columns = []
    if any(point.planned.site.point for point in points):
        columns.append(
            Column(label=text("Point"), texts=tuple(verbatim(point.planned.label) for point in points))
        )
    if any(point.planned.run for point in points):
        columns.append(_runs_column([point.planned for point in points]))
    celsius = tuple(point.celsius for point in points)
    columns.append(Column(label=text("Temperature"), unit="°C", values=celsius, places=4, role="reference"))
    if statement.thermometer.uses_ratio:
        columns.append(column_of(text("Resistance"), found["resistance"]))
    columns.append(column_of(_signal_label(statement), found[statement.quantity], "measured"))
    if "deviation" in found:
        columns.append(column_of(verbatim("E − E_ref"), found["deviation"]))
    if statement.thermometer.errors_are_residuals:
        kelvins = [each.U for each in found["error"]]
        columns.append(_uncertainty_column(statement, celsius, kelvins))
    else:
        columns.append(column_of(text("Deviation in temperature"), found["error"], "error"))
    if curve := statement.curve:
        # An exact solution has no residuals at its own points, and zeros there would pass for a perfect fit.
        checked = [p for p in statement.thermometer.in_range if curve.dof or not _is_used(statement, p)]
        residuals = tuple(
            _residual_kelvin(statement, point) * 1e3 if point in checked else None for point in points
        )
        if any(residual is not None for residual in residuals):
            places = 2 if statement.thermometer.uses_ratio else 1
            columns.append(Column(label=text("Residual"), unit="mK", values=residuals, places=places))
    note = _points_note(statement, has_residuals=columns[-1].places is not None)
    lacks_errors = statement.thermometer.errors_are_residuals
    return Table(title=text("Calibration points"), columns=tuple(columns), note=note, of_points=lacks_errors)


def _points_note(statement: StatedValues, *, has_residuals: bool) -> Text | None:
    channel = statement.plan.channel
    if statement.thermometer.errors_are_residuals:
        note = text(
            "The residual is the temperature that the equation gives for the signal, less the true one."
        )
        return note if has_residuals else None
    if channel.coefficients and not channel.family.has_standard_curve:
        return text(
            "The deviation is the temperature that the given curve ({coefficients}) gives for the signal, "
            "less the true one.",
            coefficients="; ".join(f"{name} = {value:.10g}" for name, value in channel.coefficients.items()),
        )
    return text(
        "The deviation is the temperature that the standard curve gives for the signal, less the true one."
    )


def _uncertainty_column(
    statement: StatedValues, celsius: Sequence[float], expanded: Sequence[float]
) -> Column:
    return Column(
        label=text("U in temperature"),
        unit=statement.units["error"],
        values=tuple(expanded),
        role="uncertainty",
        at_celsius=tuple(celsius),
        per_kelvin=(statement.per_kelvin,) * len(celsius),
    )


def _water_table(statement: StatedValues) -> Table:
    thermometer, planned_points = statement.thermometer, statement.plan.points
    before = {late: early.label for early, late in pairwise(planned_points) if early.run == late.run}
    values = [at_water(each, "", "") for each in thermometer.waters.values()]
    when = tuple(
        text("after {point}", point=before[planned]) if planned in before else text("at the start")
        for planned in thermometer.waters
    )
    columns = [Column(label=text("Measured"), texts=when), column_of(verbatim("R(TPW)"), values)]
    if any(planned.run for planned in thermometer.waters):
        columns.insert(0, _runs_column(list(thermometer.waters)))
    if thermometer.zero_power:
        points = [thermometer.points[planned] for planned in thermometer.waters]
        per_ohm = 1e3 / (values[0].value * statement.equation.sensitivity(T90["H2O"]))
        heating = tuple(
            (p.signal.value - each.value) * per_ohm for p, each in zip(points, values, strict=True)
        )
        columns.append(Column(label=text("Self-heating"), unit="mK", values=heating, places=2))
    return Table(title=text("Resistance at the triple point of water"), columns=tuple(columns))


def _calibration_table(statement: StatedValues) -> Table:
    rows = statement.table_rows
    celsius = tuple(t for t, _ in rows)
    kelvins = tuple(value.U * statement.per_kelvin for value in statement.table_kelvins)
    places = next(n for n in range(7) if all(abs(t - round(t, n)) < 1e-7 for t in celsius) or n == 6)
    columns = (
        Column(label=text("Temperature"), unit="°C", values=celsius, places=places, role="reference"),
        column_of(_signal_label(statement), [value for _, value in rows], "measured"),
        _uncertainty_column(statement, celsius, kelvins),
    )
    note = text(
        "U is for later use of the curve, and so differs from that of a point: it holds the hysteresis once "
        "more, and any error of the equation."
    )
    if statement.quantity == "emf":
        note = text(
            "With the reference junction at 0 °C. U is for later use of the curve, and so differs from "
            "that of a point: another furnace puts its gradient on another length of wire, so the "
            "inhomogeneity counts once more, with any misfit of the equation."
        )
    elif statement.thermometer.uses_ratio:
        note = (
            text("For zero power. U in temperature includes the uncertainty of R(TPW) as stated here.")
            if statement.thermometer.zero_power
            else text("U in temperature includes the uncertainty of R(TPW) as stated here.")
        )
    return Table(title=text("Calibration table"), columns=columns, note=note)


def _is_used(statement: StatedValues, point: Observation) -> bool:
    return statement.curve is not None and point in statement.curve.points


def _residual_kelvin(statement: StatedValues, point: Observation) -> float:
    assert statement.curve is not None
    residual = point.signal.value - statement.curve.predict(point.celsius).value
    return residual / statement.equation.sensitivity(point.celsius)


def deviation_figure(statement: StatedValues, superseded: Sequence[Observation]) -> Figure:
    """The deviation from the standard curve, and beneath it the residuals within the curve's own band.

    Where the only curve is the fitted one, the resistance itself takes the place of the deviation.
    """
    equation, in_microvolts = statement.equation, "deviation" in statement.units
    grid = sorted(
        {
            *np.linspace(*statement.range_celsius, _GRID).tolist(),
            *(p.celsius for p in statement.thermometer.in_range),
        }
    )
    curve = {celsius: statement.on_curve(celsius) for celsius in (*grid, *(p.celsius for p in superseded))}

    def panel(label: Text, zero: dict[float, float], *, in_ohms: bool = False) -> Panel:
        def scale(celsius: float) -> float:
            if in_ohms:
                return 1.0
            return 1e3 if in_microvolts else statement.error_per_signal(celsius, curve[celsius].value)

        def marks(style: Literal["points", "rejected"], name: Text, points: Sequence[Observation]) -> Layer:
            return Layer(
                style=style,
                label=name,
                x=tuple(p.celsius for p in points),
                y=tuple((p.signal.value - zero[p.celsius]) * scale(p.celsius) for p in points),
                spread=tuple(2 * p.signal.u * abs(scale(p.celsius)) for p in points),
                readings=tuple(p.readings for p in points),
            )

        line = Layer(
            style="line",
            label=text("Curve, with twice its standard uncertainty"),
            x=tuple(grid),
            y=tuple((curve[t].value - zero[t]) * scale(t) for t in grid),
            spread=tuple(2 * curve[t].u * abs(scale(t)) for t in grid),
        )
        points = statement.thermometer.in_range
        layers = (
            line,
            marks("points", text("Calibration points"), [p for p in points if _is_used(statement, p)]),
            marks(
                "points",
                text("Points not in the solution"),
                [p for p in points if not _is_used(statement, p)],
            ),
            marks("rejected", text("Measured again"), superseded),
        )
        unit = "Ω" if in_ohms else "µV" if in_microvolts else statement.units["error"]
        return Panel(label=label, unit=unit, layers=tuple(layer for layer in layers if layer.x))

    if statement.thermometer.errors_are_residuals:
        title = text("Resistance against temperature")
        first = panel(text("Resistance"), dict.fromkeys(curve, 0.0), in_ohms=True)
    else:
        title = (
            text("Deviation from the standard curve")
            if statement.plan.channel.family.has_standard_curve
            else text("Deviation from the given curve")
        )
        first = panel(text("Deviation"), {t: equation.nominal(t) for t in curve})
    return Figure(
        title=title,
        x_label=text("Temperature"),
        x_unit="°C",
        panels=(first, panel(text("Residual"), {t: signal.value for t, signal in curve.items()})),
        certified=True,
    )
