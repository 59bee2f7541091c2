"""Statements of conformity as a table."""

import math
from collections.abc import Sequence
from decimal import Decimal

from daq.model.result import Conformity, Text, text, verbatim
from daq.reports.blocks import Field, TableBlock
from daq.reports.fields import NOT_ACCREDITED, distinct, factors_note, starred, stated_fields, words
from daq.reports.kelvins import KELVINS
from daq.reports.language import Language
from daq.reports.numbers import percent, prefixed
from fitting.rounding import decimals, fixed, rounded

DECISIONS = {
    "pass": text("Pass"),
    "conditional pass": text("Conditional pass"),
    "conditional fail": text("Conditional fail"),
    "fail": text("Fail"),
}


def decision(statement: Conformity) -> Text:
    """Word a decision. Whatever is not accepted is a fail, also where it lies in the guard band."""
    in_guard_band = statement.decision == "conditional pass" and not statement.accepted
    return DECISIONS["conditional fail" if in_guard_band else statement.decision]


def conformity_table(statements: Sequence[Conformity], language: Language) -> TableBlock:
    """Lay out the statements, each with its value in the unit of its requirement."""
    prefixes = {
        unit: prefixed((max(abs(each.value), each.U) for each in statements if each.unit == unit), unit)
        for unit in {each.unit for each in statements}
    }
    statements = [_with_prefix(each, *prefixes[each.unit]) for each in statements]
    rules = "; ".join(dict.fromkeys(language(statement.rule) for statement in statements))
    classes = dict.fromkeys(filter(None, (each.requirement.words.get("name") for each in statements)))
    notes = [*map(_tolerance, classes)]
    notes.append(text("Decision rule: {rule}.", rule=rules))
    if factors := [statement.k for statement in statements if statement.k]:
        notes.append(factors_note(factors, language))
    notes.append(text("P is the probability that the true value meets the requirement (JCGM 106)."))
    if any(statement.decision.startswith("conditional") for statement in statements):
        notes.append(
            text(
                "A decision is conditional where the value lies within U of a limit, or in the guard band. "
                "It is made before rounding."
            )
        )
    accredited = [each.accredited for each in statements]
    if False in accredited:
        notes.append(NOT_ACCREDITED)
    marked = (f"{'✓' if each.accepted else '✗'}\u00a0{language(decision(each))}" for each in statements)
    subjects = distinct(language(statement.subject) for statement in statements)
    return TableBlock(
        language(text("Conformity")),
        [
            starred(words(text("Quantity"), subjects, language), accredited),
            *stated_fields(((*rounded(each.value, each.U), each.unit) for each in statements), language),
            words(text("Requirement"), (_requirement(each, language) for each in statements), language),
            Field("P", [language.decimals(percent(each.probability)) for each in statements], "%"),
            words(text("Decision"), marked, language),
        ],
        " ".join(map(language, notes)),
    )


def _with_prefix(statement: Conformity, factor: float, unit: str) -> Conformity:
    """Restate a value and its limits in a prefixed unit, unless the requirement is in a user's own words."""
    if statement.unit in KELVINS or "unit" not in statement.requirement.words or factor == 1:
        return statement
    sizes = {
        name: size * factor
        for name in ("value", "U", "low", "high")
        if (size := getattr(statement, name)) is not None
    }
    limits = {name: f"{sizes[name]:.10g}" for name in ("low", "high") if name in sizes}
    requirement = statement.requirement.model_copy(update={"words": {**limits, "unit": unit}})
    return statement.model_copy(update={**sizes, "unit": unit, "requirement": requirement})


def _tolerance(name: str) -> Text:
    standard, _, grade = name.partition(" class ")
    if grade:
        return text("Tolerance: {name}, class {number}.", name=standard, number=grade)
    return text("Tolerance: {name}.", name=name)


def _requirement(statement: Conformity, language: Language) -> Text:
    """Word a requirement. One in kelvins is written anew, in the unit in which its value is shown."""
    if statement.unit not in KELVINS:
        return verbatim(language.quantities(language(statement.requirement)))
    low, high, unit = statement.low, statement.high, statement.unit
    if low is None:
        return text("at most {high} {unit}", high=f"{high:.7g}", unit=unit)
    if high is None:
        return text("at least {low} {unit}", low=f"{low:.7g}", unit=unit)
    if low == -high:
        high = _class_limit(statement, high) if "name" in statement.requirement.words else high
        return verbatim(language.decimals(f"±{high:.7g}\u00a0{unit}"))
    return text("{low} to {high} {unit}", low=f"{low:.7g}", high=f"{high:.7g}", unit=unit)


def _class_limit(statement: Conformity, limit: float) -> float:
    """Round the limit of a tolerance class to four digits, unless the printed numbers would then mislead.

    It is otherwise given as many decimals as make them agree best with the decision.
    """
    if not (math.isfinite(statement.value + statement.U) and statement.U > 0):
        return limit
    size, expanded = (abs(Decimal(each)) for each in rounded(statement.value, statement.U))

    def disagreements(places: int) -> list[bool]:
        return [
            (size + Decimal(f"{band:g}") * expanded <= Decimal(fixed(limit, places)))
            != (abs(statement.value) + band * statement.U <= limit)
            for band in (statement.guard_band, 0, 1, -1)
        ]

    usual, of_value = decimals(limit) + 2, max(decimals(statement.U), decimals(limit))
    return round(limit, min((usual, *range(of_value, usual + 4)), key=disagreements))
