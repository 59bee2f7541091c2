"""Traceability in reverse: the results that relied on an item, and which of them are now in doubt."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cache

from sqlalchemy import select

from daq.analysis.result import Result, Section
from daq.register import ledger
from daq.register.entry import entries_of_run
from daq.register.finding import Entry
from daq.register.standing import Standing, standing_of
from daq.register.trace import relied_on
from daq.store.database import Store
from daq.store.register_tables import calibrations
from daq.store.runs import find_run, latest_evaluation
from daq.store.tables import runs


@dataclass(frozen=True)
class Reliance:
    """A result that rests on `reference`: directly at depth 1, or through an item calibrated against it."""

    reference: str
    calibration: str | None  # The reference's that was used.
    when: datetime
    run: str | None  # None for a certificate that names the reference.
    simulated: bool
    items: tuple[str, ...]
    entries: dict[str, str]  # The calibrations that it gave the register, each with its item.
    suspect: bool
    depth: int = 1


def trace_down(store: Store, item: str) -> list[Reliance]:
    """Every result that relied on an item, oldest first, each followed by those that relied on it in turn.

    A result is suspect if the item's sound calibration before or after it found the item out of tolerance,
    or if the calibration relied on has since been rejected.
    """

    @cache
    def direct(name: str) -> list[Reliance]:
        standing = standing_of(store, name)
        return sorted([*_certificates(store, standing), *_runs(store, standing)], key=lambda each: each.when)

    results, followed, pending = [], set[str](), direct(item)[::-1]
    while pending:
        results.append(result := pending.pop())
        for key, name in result.entries.items():
            if name != item and key not in followed:
                followed.add(key)
                below = [each for each in direct(name) if each.calibration == key]
                pending += [replace(it, depth=result.depth + 1, suspect=result.suspect) for it in below[::-1]]
    return results


def _certificates(store: Store, standing: Standing) -> Iterator[Reliance]:
    name = standing.item.id
    with store.reading() as connection:
        entries = ledger.read_entries(connection, calibrations.c.run.is_(None))
    for entry in entries:
        if name in entry.finding.against:
            when = entry.finding.when
            used = relied_on(standing.history, None, when)
            suspect = _is_suspect(standing, used, when)
            key = used.id if used else None
            yield Reliance(name, key, when, None, False, (entry.item,), {entry.id: entry.item}, suspect)


def _runs(store: Store, standing: Standing) -> Iterator[Reliance]:
    """Also those made before the item was registered."""
    name, query = standing.item.id, select(runs.c.id)
    if name.isascii() and name.replace("-", "").isalnum():  # Other names may be escaped in the bench's text.
        query = query.where(runs.c.definition.contains(name))
    with store.reading() as connection:
        candidates = connection.execute(query).scalars().all()
    for run_id in candidates:
        result = Result.model_validate_json(latest_evaluation(store, run_id) or "{}")
        if sections := [section for section in result.sections if _rests_on(section, name)]:
            run = find_run(store, run_id)
            when, key = datetime.fromisoformat(run.started), run.facts.get(name, {}).get("entry")
            used = relied_on(standing.history, key, when)
            items = tuple(dict.fromkeys(filter(None, (section.item for section in sections))))
            entries = {each.id: each.item for each in entries_of_run(store, run_id) if each.item in items}
            suspect = _is_suspect(standing, used, when)
            yield Reliance(
                name, used.id if used else None, when, run_id, run.simulated, items, entries, suspect
            )


def _rests_on(section: Section, name: str) -> bool:
    """As a reference; or as the thermometer by which a temperature was measured."""
    measured = section.calibration is None and any(value.unit == "°C" for value in section.values)
    return name in section.references or (measured and section.item == name)


def _is_suspect(standing: Standing, used: Entry | None, when: datetime) -> bool:
    sound = [entry.finding for entry in standing.sound]
    before = [each for each in sound if each.when <= when and not each.sensor][-1:]  # A new curve puts right.
    after = [each for each in sound if each.when > when][:1]
    rejected = used is not None and used.status == "rejected"
    return rejected or any(standing.conforms(each) is False for each in before + after)
