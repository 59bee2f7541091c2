"""Checks taken together, and results against their limits."""

import math
from collections.abc import Iterable

from daq.analysis.result import Conformity, Decision, Text, Value, text
from fitting.verdict import Check, Status

_GRAVITY: dict[Status, int] = {"skipped": 0, "pass": 1, "warn": 2, "fail": 3}


def merged(checks: Iterable[Check]) -> tuple[Check, ...]:
    """One for each name: the worst, with the message of each that is as bad."""
    by_name: dict[str, list[Check]] = {}
    for check in checks:
        by_name.setdefault(check.name, []).append(check)
    worst = []
    for name, group in by_name.items():
        status = max((check.status for check in group), key=_GRAVITY.__getitem__)
        messages = list(dict.fromkeys(check.message for check in group if check.status == status))
        worst.append(
            Check(name, status, " ".join(messages[: 5 if status in ("warn", "fail") else 1]).strip())
        )
    return tuple(worst)


def located(where: str, checks: Iterable[Check]) -> list[Check]:
    """The checks, with those that found something saying where."""
    return [
        Check(check.name, check.status, f"{where}: {check.message}")
        if where and check.status in ("warn", "fail")
        else check
        for check in checks
    ]


def judge(
    value: Value,
    low: float | None,
    high: float | None,
    guard_band: float = 0.0,
    requirement: Text | None = None,
) -> Conformity:
    """By ILAC-G8: accepted if the value lies inside the limits by at least `guard_band` times its U."""
    margin = min(
        math.inf if low is None else value.value - low, math.inf if high is None else high - value.value
    )
    decision: Decision
    if margin >= 0:
        decision = "pass" if margin >= max(guard_band, 1) * value.U else "conditional pass"
    else:
        decision = "fail" if -margin > value.U else "conditional fail"
    return Conformity(
        key=value.key,
        subject=value.label,
        requirement=requirement or _requirement(low, high, value.unit),
        rule=text("Guarded acceptance, guard band {factor} U (ILAC-G8)", factor=f"{guard_band:g}")
        if guard_band
        else text("Simple acceptance, no guard band (ILAC-G8)"),
        value=value.value,
        U=value.U,
        unit=value.unit,
        low=low,
        high=high,
        decision=decision,
        accepted=margin >= guard_band * value.U,
    )


def _requirement(low: float | None, high: float | None, unit: str) -> Text:
    if low is None:
        return text("at most {high} {unit}", high=f"{high:.10g}", unit=unit)
    if high is None:
        return text("at least {low} {unit}", low=f"{low:.10g}", unit=unit)
    return text("{low} to {high} {unit}", low=f"{low:.10g}", high=f"{high:.10g}", unit=unit)


def as_check(statement: Conformity) -> Check:
    """For listings that show limits among the checks."""
    status: Status = "fail" if not statement.accepted else "pass" if statement.decision == "pass" else "warn"
    finding = {
        "pass": "meets its limit",
        "conditional pass": "is inside its limit, but close to it for its uncertainty",
        "conditional fail": "is outside its limit, by less than its uncertainty",
        "fail": "is outside its limit",
    }[statement.decision]
    return Check(
        f"limit:{statement.key}", status, f"{statement.subject} {finding} ({statement.requirement})."
    )
