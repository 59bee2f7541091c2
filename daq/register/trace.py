"""Traceability: up from an item to the national institute, and down to the results that relied on it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime

from sqlalchemy import select

from daq.analysis.result import Result
from daq.register import ledger
from daq.register.entry import entries_of_run
from daq.register.finding import Entry
from daq.register.standing import Standing, standing_of
from daq.store import tables
from daq.store.database import Store
from daq.store.register_tables import calibrations
from daq.store.runs import find_run, latest_evaluation

_MOST_LINKS = 50  # A standard that is calibrated against its twin, and that against it, goes back for years.


@dataclass(frozen=True)
class Link:
    """An item with the calibration that was relied on. `depth` counts the steps up from the first."""

    depth: int
    item: str
    entry: Entry | None

    @property
    def gap(self) -> str | None:
        """Why the chain cannot be followed, or trusted, from here."""
        if self.entry is None:
            return "no calibration in the register"
        if not self.entry.accepted:
            return f"this calibration is now {self.entry.status}"
        finding = self.entry.finding
        return None if finding.against or finding.laboratory or finding.traceability else "no source is named"

    def __str__(self) -> str:
        parts = []
        if self.entry:
            finding = self.entry.finding
            parts = [finding.source, finding.laboratory, f"{finding.when:%Y-%m-%d}"]
            parts.append(finding.traceability and f"traceable to {finding.traceability}")
        return f"{self.item}: {', '.join(filter(None, [*parts, self.gap]))}"


def trace_up(store: Store, standing: Standing) -> list[Link]:
    """From the item's current calibration, depth first. Each reference is as it stood when it was used."""
    links: list[Link] = []
    pending = [Link(0, standing.item.id, standing.current)]
    with store.reading() as connection:
        while pending and len(links) < _MOST_LINKS:
            link = pending.pop()
            followed = any(each.entry == link.entry for each in links)
            links.append(link)
            if link.entry and not followed:
                finding = link.entry.finding
                for name, key in reversed(finding.against.items()):
                    history = ledger.history_of(connection, name)
                    pending.append(Link(link.depth + 1, name, _relied_on(history, key, finding.when)))
    return links


def _relied_on(history: list[Entry], key: str | None, when: datetime) -> Entry | None:
    """The calibration of that id, or else the one that was current."""
    named = [entry for entry in history if entry.id == key]
    return next(reversed(named or [e for e in history if e.accepted and e.finding.when <= when]), None)


def chain_of(store: Store, standing: Standing) -> tuple[str, ...]:
    """For a certificate: what the item was calibrated against, and so on upwards."""
    first, *above = trace_up(store, standing)
    stated = first.entry.finding.traceability if first.entry else None
    return tuple(dict.fromkeys(filter(None, [stated, *map(str, above)])))


@dataclass(frozen=True)
class Reliance:
    """A result that rests on `reference`: directly at depth 1, or through an item calibrated against it."""

    depth: int
    reference: str
    when: datetime
    run: str | None
    simulated: bool
    items: tuple[str, ...]
    entries: tuple[str, ...]  # The calibrations that it gave the register.
    suspect: bool


def trace_down(store: Store, item: str) -> list[Reliance]:
    """Every result that relied on an item, oldest first, each followed by those that relied on it in turn.

    A result is suspect if the item's sound calibration before or after it found the item out of tolerance,
    or if the calibration relied on has since been rejected.
    """
    return list(_below(store, standing_of(store, item), None, 1, set()))


def _below(
    store: Store, standing: Standing, through: Reliance | None, depth: int, seen: set[str]
) -> Iterator[Reliance]:
    name = standing.item.id
    for use in sorted(_uses(store, name), key=lambda use: use.when):
        used = _relied_on(list(standing.history), use.key, use.when) if use.key or not use.run else None
        if through and not (used and used.id in through.entries):
            continue
        suspect = through.suspect if through else _is_suspect(standing, used, use.when)
        keys = tuple(entry.id for entry in use.entries)
        yield (result := Reliance(depth, name, use.when, use.run, use.simulated, use.items, keys, suspect))
        for entry in use.entries:
            if entry.id not in seen and entry.item != name:
                seen.add(entry.id)
                yield from _below(store, standing_of(store, entry.item), result, depth + 1, seen)


def _is_suspect(standing: Standing, used: Entry | None, when: datetime) -> bool:
    sound = [e.finding for e in standing.history if e.accepted or (e.status == "held" and e.finding.sound)]
    around = [f for f in sound if f.when <= when and not f.sensor][-1:] + [f for f in sound if f.when > when][
        :1
    ]
    return any(standing.conforms(each) is False for each in around) or bool(
        used and used.status == "rejected"
    )


@dataclass(frozen=True)
class _Use:
    when: datetime
    key: str | None
    run: str | None
    simulated: bool
    items: tuple[str, ...]
    entries: list[Entry]


def _uses(store: Store, name: str) -> Iterator[_Use]:
    with store.reading() as connection:
        certificates = ledger.read_entries(connection, calibrations.c.run.is_(None))
        benches: Mapping[str, str] = dict(
            connection.execute(select(tables.runs.c.id, tables.runs.c.definition)).tuples().all()
        )
    for entry in certificates:
        if name in entry.finding.against:
            yield _Use(entry.finding.when, None, None, False, (entry.item,), [entry])
    for run_id, definition in benches.items():
        if name.isascii() and name.replace("-", "").isalnum() and name not in definition:
            continue  # Spares reading the result. Other names may be escaped in the bench's text.
        result = Result.model_validate_json(latest_evaluation(store, run_id) or "{}")
        if sections := [section for section in result.sections if name in section.references]:
            run = find_run(store, run_id)
            items = tuple(dict.fromkeys(filter(None, (section.item for section in sections))))
            entries = [entry for entry in entries_of_run(store, run_id) if entry.item in items]
            key = run.facts.get(name, {}).get("entry")
            yield _Use(datetime.fromisoformat(run.started), key, run_id, run.simulated, items, entries)
