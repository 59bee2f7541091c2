"""The true values of a sweep's points, and its table of errors."""

from collections.abc import Sequence

from daq.evaluation.uncertain import declared, stated
from daq.jobs.basic.schemas.sweep import SweepPoint
from daq.model.result import Column, Section, Table, text
from fitting import Uncertain
from fitting.rounding import decimals
from procedures.plan import PlannedStep
from procedures.units import Amount, of_difference

Known = tuple[Uncertain, str]
"""A true value, and its unit."""


def set_value(planned: PlannedStep) -> Known | None:
    """Give the true value of a sweep's point that has no reference."""
    if not isinstance(step := planned.step, SweepPoint) or step.at is None or step.reference:
        return None
    unit = "°C" if step.at.is_in("K") else step.at.unit
    value = step.at.value_in(unit)
    scope = "gain" if step.uncertainty and step.uncertainty.is_relative else planned.number
    return declared(
        text("The set value"), step.uncertainty, of_difference(unit), scope, of=value
    ) + value, unit


def in_unit(known: Known, unit: str) -> Uncertain:
    number, own = known
    return (number * Amount(1, own).difference_in(unit)).at(Amount(number.value, own).value_in(unit))


def with_errors(
    section: Section, quantity: str, unit: str, points: Sequence[tuple[PlannedStep, Uncertain, Known]]
) -> Section:
    """Add the error of each point whose true value is the same kind of quantity as its mean."""
    rows = [
        (step, mean, in_unit(known, unit)) for step, mean, known in points if Amount(1, known[1]).is_in(unit)
    ]
    if not rows:
        return section
    errors = [
        stated(
            mean - true,
            step.key("error"),
            text("Error at {where}", where=step.at),
            of_difference(unit),
            headline=False,
        )
        for step, mean, true in rows
    ]
    places = max(decimals(min((each.U for each in errors if each.U), default=1e-6)), 0)
    columns = (
        Column(
            label=text("True value"),
            unit=unit,
            values=[r[2].value for r in rows],
            places=places,
            role="reference",
        ),
        Column(
            label=text("Indication"),
            unit=unit,
            values=[r[1].value for r in rows],
            places=places,
            role="measured",
        ),
        Column(
            label=text("Error"),
            unit=errors[0].unit,
            values=[each.value for each in errors],
            U=[each.U for each in errors],
            k=[each.k for each in errors],
            role="error",
        ),
    )
    table = Table(
        title=text("Table of errors"),
        columns=columns,
        note=text("The error is the indication less the true value."),
    )
    labels = {step.key(quantity): text("Indication at {where}", where=step.at) for step, _, _ in rows}
    values = (
        each.model_copy(update={"headline": False, "label": labels[each.key]}) if each.key in labels else each
        for each in section.values
    )
    return section.model_copy(update={"values": (*values, *errors), "tables": (*section.tables, table)})
