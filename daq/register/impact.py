"""Traceability in reverse: the results that relied on an item, and which of them are now in doubt."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from functools import cache

from sqlalchemy import select

from daq.model.result import Result, Section
from daq.model.run import Run
from daq.register import storage
from daq.register.finding import Entry
from daq.register.status import ItemStatus, entries_of_run, read_status, status_of_item
from daq.register.traceability import relied_on
from daq.store.database import Store
from daq.store.register_tables import calibrations
from daq.store.runs import find_run, latest_evaluation
from daq.store.tables import runs


@dataclass(frozen=True)
class DependentResult:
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


def trace_down(store: Store, item: str) -> list[DependentResult]:
    """Every result that relied on an item, oldest first, each followed by those that relied on it in turn.

    A result is suspect if the item's sound calibration before or after it found the item out of tolerance,
    if it lies between a check that signalled and the last good one, or if the calibration relied on has since
    been rejected.
    """

    @cache
    def direct(name: str) -> list[DependentResult]:
        item_status = status_of_item(store, name)
        return sorted(
            [*_certificates(store, item_status), *_runs(store, item_status)], key=lambda each: each.when
        )

    results, followed, pending = [], set[str](), direct(item)[::-1]
    while pending:
        results.append(result := pending.pop())
        for key, name in result.entries.items():
            if name != item and key not in followed:
                followed.add(key)
                below = [each for each in direct(name) if each.calibration == key]
                pending += [replace(it, depth=result.depth + 1, suspect=result.suspect) for it in below[::-1]]
    return results


def since_last_good_check(store: Store, item_status: ItemStatus) -> list[DependentResult]:
    """List the results that relied on an item since it was last known to be good, if a check holds it."""
    if not (signals := item_status.signals):
        return []
    good, found, inside = signals[0].finding.good_until, [], False
    for result in trace_down(store, item_status.item.id):
        if result.depth == 1:
            inside = (good is None or result.when > good) and result.items != (item_status.item.id,)
        if inside:
            found.append(result)
    return found


def suspect_references(store: Store, run: Run, references: Iterable[str]) -> list[str]:
    """List those of a run's references for which `trace_down` marks it as suspect."""
    with store.reading() as connection:
        registered = set(storage.item_names(connection))
        statuses = [read_status(connection, name) for name in references if name in registered]
    when = datetime.fromisoformat(run.measured[0])
    return [each.item.id for each in statuses if _is_suspect(each, _used_in(run, each), when)]


def _used_in(run: Run, item_status: ItemStatus) -> Entry | None:
    key = run.facts.get(item_status.item.id, {}).get("entry")
    return relied_on(item_status.history, key, datetime.fromisoformat(run.measured[0]))


def _end_of_doubt(item_status: ItemStatus, check: Entry) -> datetime:
    """Give the time up to which a signal casts doubt: that of its review, or of the next calibration."""
    calibrated = [each.finding.when for each in item_status.calibrations if each.accepted]
    ends = [when for when in calibrated if when > check.finding.when]
    ends += (datetime.fromisoformat(each.utc) for each in check.decisions[1:])
    return min(ends, default=datetime.max.replace(tzinfo=UTC))


def _certificates(store: Store, item_status: ItemStatus) -> Iterator[DependentResult]:
    name = item_status.item.id
    with store.reading() as connection:
        entries = storage.read_entries(connection, calibrations.c.run.is_(None))
    for entry in entries:
        if name in entry.finding.against:
            when = entry.finding.when
            used = relied_on(item_status.history, None, when)
            suspect = _is_suspect(item_status, used, when)
            key = used.id if used else None
            yield DependentResult(
                name, key, when, None, False, (entry.item,), {entry.id: entry.item}, suspect
            )


def _runs(store: Store, item_status: ItemStatus) -> Iterator[DependentResult]:
    """Find the runs that relied on an item, including those made before it was registered."""
    name, query = item_status.item.id, select(runs.c.id)
    if name.isascii() and name.replace("-", "").isalnum():  # Other names may be escaped in the bench's text.
        query = query.where(runs.c.definition.contains(name))
    with store.reading() as connection:
        candidates = connection.execute(query).scalars().all()
    for run_id in candidates:
        result = Result.model_validate_json(latest_evaluation(store, run_id) or "{}")
        if sections := [section for section in result.sections if _rests_on(section, name)]:
            run = find_run(store, run_id)
            when, used = datetime.fromisoformat(run.measured[0]), _used_in(run, item_status)
            items = tuple(dict.fromkeys(filter(None, (section.item for section in sections))))
            entries = {each.id: each.item for each in entries_of_run(store, run_id) if each.item in items}
            suspect = _is_suspect(item_status, used, when)
            yield DependentResult(
                name, used.id if used else None, when, run_id, run.simulated, items, entries, suspect
            )


def _rests_on(section: Section, name: str) -> bool:
    """Return whether a section used an item as a reference, or as its thermometer."""
    measured = section.calibration is None and any(value.unit == "°C" for value in section.values)
    return name in section.references or (measured and section.item == name)


def _is_suspect(item_status: ItemStatus, used: Entry | None, when: datetime) -> bool:
    sound = [entry.finding for entry in item_status.sound]
    before = [each for each in sound if each.when <= when and not each.sensor][-1:]  # A new curve puts right.
    after = [each for each in sound if each.when > when][:1]
    rejected = used is not None and used.status == "rejected"
    doubted = any(
        (each.finding.good_until is None or each.finding.good_until < when)
        and when <= _end_of_doubt(item_status, each)
        for each in item_status.checks
        if each.finding.sound and each.status in ("held", "restarted") and each.decisions[0].status == "held"
    )
    return rejected or doubted or any(item_status.conforms(each) is False for each in before + after)
