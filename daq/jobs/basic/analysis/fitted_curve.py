"""The curve that a procedure's `fits` asks for, through points measured at known values."""

from collections.abc import Sequence

import numpy as np

import fitting
from daq.evaluation.uncertain import missing, parameters_of, sensitivities, stated
from daq.jobs.basic.analysis.sweep import Known, in_unit
from daq.jobs.basic.schemas.fits import curve_label, fits_of
from daq.model.record import Record
from daq.model.result import (
    COVERAGE_PROBABILITY,
    Coefficient,
    Curve,
    Figure,
    Layer,
    Panel,
    Section,
    text,
    verbatim,
)
from fitting import Check, Uncertain
from fitting.uncertainty.uncertain import weighted_sum
from procedures.plan import PlannedStep
from procedures.results import result_key
from procedures.units import Amount


def curve_through(
    record: Record,
    channel: str,
    steps: Sequence[PlannedStep],
    errors: Sequence[Uncertain],
    section: Section,
    true: Sequence[Known | None],
) -> Section:
    """Add the fit to a section. `errors` are the points' systematic ones; the residuals give the scatter.

    `true` has the x of a sweep's points, with its errors.
    """
    request, points = fits_of(record.plan.procedure)[channel], section.values
    known = [planned.at for planned in steps if planned.at]
    x_unit, y_unit = (known[0].unit, points[0].unit) if known else ("", "")
    if steps and getattr(steps[0].step, "reference", None):
        if not all(true):
            return section  # The reference lacks a value, and its own check has failed.
        x_unit = next(filter(None, true))[1]
    xs = [
        in_unit(own, x_unit) if own else missing(text("The known values")) + at.value_in(x_unit)
        for at, own in zip(known, true, strict=True)
    ]
    x, y = np.array([each.value for each in xs]), np.array([point.value for point in points])
    try:
        fit = fitting.fit(x, y, request.model, **request.options)
    except fitting.FitError as error:
        return section.model_copy(
            update={"checks": (*section.checks, Check("determined", "fail", str(error)))}
        )
    checks = [*section.checks, *(Check(f"curve:{c.name}", c.status, c.message) for c in fit.checks)]
    if fit.dof < 1:
        checks.append(Check("curve:scatter", "fail", "With no point to spare, the curve has no uncertainty."))
    if fit.dof < 1 or not fit.determined:
        return section.model_copy(update={"checks": tuple(checks)})

    units = request.parameter_units(x_unit, y_unit)
    errors = [
        own - at.at(0.0) * float(slope) for own, at, slope in zip(errors, xs, fit.slope(x), strict=True)
    ]
    is_meter = request.family == "line" and any(true) and Amount(1, x_unit).is_in(y_unit)
    labels = {"a": text("Offset a"), "b": text("Gain b")} if is_meter else {}
    values = []
    for row, (name, parameter) in zip(sensitivities(fit), parameters_of(fit).items(), strict=True):
        number = parameter + weighted_sum(row, errors)
        key = result_key(curve_label(record.plan.procedure, channel), name)
        values.append(stated(number, key, labels.get(name) or verbatim(name), units[name]))

    curve = Curve(
        title=text("Fitted curve"),
        equation=fit.equation,
        coefficients=tuple(
            Coefficient(name=p.name, value=p.value, unit=units[p.name]) for p in fit.parameters
        ),
        low=float(x.min()),
        high=float(x.max()),
        unit=x_unit,
        digits=12,
        note=text("x is the true value in {x}, and y the indication in {y}.", x=x_unit, y=y_unit)
        if any(true)
        else None,
    )
    figure = _figure(fit, section, x_unit)
    return section.model_copy(
        update={
            "values": (*values, *points),
            "curves": (curve,),
            "figures": (figure,),
            "checks": tuple(checks),
        }
    )


def _figure(fit: fitting.Fit, section: Section, x_unit: str) -> Figure:
    grid = np.linspace(fit.x.min(), fit.x.max(), 100)
    band = fit.band(grid) * fit.coverage_factor(COVERAGE_PROBABILITY)
    points = Layer(style="points", label=text("Readings"), x=fit.x.tolist(), y=fit.y.tolist())
    line = Layer(
        style="line",
        label=text("Fit, with its 95 % band"),
        x=grid.tolist(),
        y=fit.curve(grid).tolist(),
        spread=band.tolist(),
    )
    residuals = (
        points.model_copy(update={"y": tuple(fit.residuals.tolist())}),
        line.model_copy(update={"y": (0.0,) * len(grid)}),
    )
    unit = section.values[0].unit
    return Figure(
        title=text("Fitted curve"),
        x_label=text("Known value"),
        x_unit=x_unit,
        panels=(
            Panel(label=section.title, unit=unit, layers=(points, line)),
            Panel(label=text("Residual"), unit=unit, layers=residuals),
        ),
        certified=True,
    )
