"""Entering a run's results in the history: a clean one becomes current, a suspect one is held."""

import math
from collections.abc import Collection, Iterator
from datetime import datetime

from daq.model.checks import as_check
from daq.model.result import AS_FOUND, AS_LEFT, DOUBTS, EN, Calibration, Result, Section
from daq.model.run import Run
from daq.register import storage
from daq.register.charts import VALUE_CHECK, judged
from daq.register.finding import Entry, Finding
from daq.register.status import WATER_CHECK, ItemStatus, entries_of_run, read_status
from daq.store import tables
from daq.store.database import Store
from daq.store.register_tables import calibrations
from daq.store.runs import find_run, last_number, latest_evaluation

_BY_RULE = "Tripoint"


def enter_run(store: Store, run_id: str) -> list[Entry]:
    """Enter the latest evaluation of a run that has ended, once, and return `entries_of_run`.

    Only registered items take a result: real ones from real runs, and simulated ones from simulated runs.
    """
    run = find_run(store, run_id)
    with store.reading() as connection:
        registered = bool(storage.item_names(connection))
    if not registered or run.outcome not in ("passed", "failed"):
        return []
    when = datetime.fromisoformat(run.ended or run.started)
    with store.writing() as connection:
        result = Result.model_validate_json(latest_evaluation(store, run.id) or "{}")
        evaluation = last_number(connection, tables.evaluations, run.id)
        earlier = storage.read_entries(connection, calibrations.c.run == run.id)
        for entry in earlier:
            if entry.finding.evaluation != evaluation and entry.status != "superseded":
                decision = storage.decided("superseded", "The run was evaluated again.", _BY_RULE, when)
                storage.write_decision(connection, entry, decision)
        entered = {entry.item for entry in earlier if entry.finding.evaluation == evaluation}
        for section in result.sections:
            item = storage.find_item(connection, section.item) if section.item else None
            if not item or item.id in entered or item.simulated != run.simulated:
                continue
            if run.definition.get("purpose") == "check" or (section.water and section.water.alone):
                found = _check(run, evaluation, result, section, read_status(connection, item.id))
            else:
                found = _calibration(run, evaluation, result, section, read_status(connection, item.id))
            if found is None:
                continue
            entered.add(item.id)  # The first section is the item as it was found.
            finding, reasons = found
            reasons += _earlier_reviews(item.id, earlier)
            reason = " ".join(dict.fromkeys(reasons))
            decision = storage.decided("held" if reason else "accepted", reason, _BY_RULE, when)
            storage.write_entry(connection, item.id, finding, decision)
    return entries_of_run(store, run.id)


def _calibration(
    run: Run, evaluation: int, result: Result, section: Section, item_status: ItemStatus
) -> tuple[Finding, list[str]] | None:
    """Give a section's calibration, with the reasons to hold it."""
    left = next(
        (each for each in result.sections if (each.item, each.state) == (section.item, AS_LEFT)), None
    )
    if section.calibration is None or (kept := (left or section).calibration) is None:
        return None
    finding = _finding(run, evaluation, result, section, kept)
    if left and all(each.accepted for each in left.conformity):
        finding = finding.model_copy(update={"adjusted": True})
    return finding, [
        *_run_reasons_to_hold(result, section, DOUBTS),
        *_register_reasons_to_hold(item_status, finding),
    ]


def _check(
    run: Run, evaluation: int, result: Result, section: Section, item_status: ItemStatus
) -> tuple[Finding, list[str]] | None:
    """Give a section's value for the control chart, with the reasons to hold it."""
    if (checked := _checked(section)) is None:
        return None
    finding = _finding(run, evaluation, result, section, checked[1]).model_copy(update={"check": checked[0]})
    reasons = list(_run_reasons_to_hold(result, section, ()))
    if not finding.sound:
        return finding, reasons
    signal, good_until = judged(item_status, finding)
    if reasons:  # The comparison with the register says by how much.
        reasons += (check.message for check in section.checks if (check.name, check.status) == ("en", "warn"))
    if reasons := list(filter(None, [signal, *reasons])):
        finding = finding.model_copy(update={"good_until": good_until})
    return finding, reasons


def _checked(section: Section) -> tuple[str, Calibration] | None:
    """Choose what a check follows: R(TPW), the value that a calibration would give, or the first result."""
    if water := section.water:
        return WATER_CHECK, Calibration(value=water.ohms, unit="Ω", U=water.U, k=water.k)
    if (found := section.calibration) and found.value is not None:
        return VALUE_CHECK, Calibration(**found.model_dump(include={"value", "unit", "U", "k", "at_celsius"}))
    # A thermometer's signal follows the bath of the day, but its error does not.
    errors = [each for each in section.values if each.at_celsius is not None and each.unit in ("K", "mK")]
    for value in (errors or section.values)[:1]:
        if math.isfinite(value.value + value.U):
            return str(value.label), Calibration(value=value.value, unit=value.unit, U=value.U, k=value.k)
    return None


def _finding(run: Run, evaluation: int, result: Result, section: Section, found: Calibration) -> Finding:
    own = [each for each in result.sections if each.item == section.item]
    checks = [*(check for each in own for check in each.checks), *result.run_checks]
    room: dict[str, float] = {condition.name: condition.mean for condition in result.conditions}
    if found.at_celsius is not None:
        room["temperature"] = found.at_celsius
    return Finding(
        **found.model_dump(),
        when=datetime.fromisoformat(run.measured[0]),
        against={name: run.facts.get(name, {}).get("entry") for name in section.references},
        room=room,
        run=run.id,
        evaluation=evaluation,
        recorded=bool(run.recorded),
        sound=all(check.status != "fail" for check in checks),
        conformity=tuple(each for each in section.conformity if each.key.endswith(AS_FOUND)),
        en=next((value.value for value in section.values if value.key.endswith(EN)), None),
    )


def _run_reasons_to_hold(result: Result, section: Section, doubts: Collection[str]) -> Iterator[str]:
    own = [each for each in result.sections if each.item == section.item]
    for check in (*(check for each in own for check in each.checks), *result.run_checks):
        if check.status == "fail" or (check.status == "warn" and check.name in doubts):
            yield check.message or f"The check {check.name} failed."
    yield from (as_check(it).message for each in own for it in each.conformity if not it.accepted)


def _register_reasons_to_hold(item_status: ItemStatus, finding: Finding) -> Iterator[str]:
    """Give the reasons to hold a result that come from the register's present state, not from the run."""
    if not item_status.is_comparable(finding):
        yield f"The result is in {finding.unit}, but the item is kept in {item_status.unit}."
    elif item_status.current and item_status.current.finding.sensor and not finding.sensor:
        yield "The result is a single value, and would replace a thermometer's curve."
    elif not finding.conformity and item_status.conforms(finding) is False:
        yield "It is outside the tolerance that the item has been given since the run."


def _earlier_reviews(item: str, earlier: list[Entry]) -> Iterator[str]:
    own = [entry for entry in earlier if entry.item == item]
    if reviews := [it for entry in own for it in entry.decisions if it.status in ("rejected", "restarted")]:
        yield f"An earlier evaluation of this run was {reviews[-1].status}: {reviews[-1].reason}"
