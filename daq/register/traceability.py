"""Traceability: from an item up to the national institute."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

from daq.register import storage
from daq.register.finding import Entry
from daq.register.status import ItemStatus
from daq.store.certificates import list_certificates
from daq.store.database import Store

_MOST_LINKS = 50  # A standard that is calibrated against its twin, and that against it, goes back for years.


@dataclass(frozen=True)
class TraceabilityLink:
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


def trace_up(store: Store, item_status: ItemStatus) -> list[TraceabilityLink]:
    """List the references behind an item's current calibration, depth first, as they stood when used."""
    links: list[TraceabilityLink] = []
    pending = [TraceabilityLink(0, item_status.item.id, item_status.current)]
    with store.reading() as connection:
        while pending and len(links) < _MOST_LINKS:
            link = pending.pop()
            followed = any(each.entry == link.entry for each in links)
            links.append(link)
            if link.entry and not followed:
                finding = link.entry.finding
                for name, key in reversed(finding.against.items()):
                    history = storage.history_of(connection, name)
                    pending.append(
                        TraceabilityLink(link.depth + 1, name, relied_on(history, key, finding.when))
                    )
    return links


def relied_on(history: Sequence[Entry], key: str | None, when: datetime) -> Entry | None:
    """The calibration of that id, or else the one that was current."""
    named = [entry for entry in history if entry.id == key]
    earlier = [e for e in history if e.accepted and e.finding.is_calibration and e.finding.when <= when]
    return next(reversed(named or earlier), None)


def chain_of(store: Store, item_status: ItemStatus) -> tuple[str, ...]:
    """List for a certificate what the item was calibrated against, and so on upwards."""
    first, *above = trace_up(store, item_status)
    stated = first.entry.finding.traceability if first.entry else None
    return tuple(dict.fromkeys(filter(None, [stated, *map(str, above)])))


def certificate_of(store: Store, entry: Entry) -> str | None:
    """Name an entry's certificate. For one of the laboratory's own runs that has none, name the run."""
    if entry.finding.run is None:
        return entry.finding.certificate
    issued = list_certificates(store, run=entry.finding.run)
    valid = (each.number for each in issued if each.covers(entry.item) and not each.replaced_by)
    return next(valid, entry.finding.source)
