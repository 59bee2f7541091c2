"""The register as JSON, the same for commands and routes."""

from dataclasses import asdict
from datetime import datetime
from typing import Any

from daq.register.finding import Entry
from daq.register.reliance import trace_down
from daq.register.standing import Standing, standing_of, standings
from daq.register.trace import trace_up
from daq.store.database import Store

Document = dict[str, Any]


def entry_document(entry: Entry) -> Document:
    return {
        "id": entry.id,
        "item": entry.item,
        "status": entry.status,
        "reason": entry.reason,
        **entry.finding.model_dump(mode="json", exclude={"conformity"}),
        "u": entry.finding.u,
        "as_found": [
            each.model_dump(include={"value", "U", "unit", "low", "high", "decision", "accepted"})
            | {"rule": str(each.rule)}
            for each in entry.finding.conformity
        ],
        "decisions": [decision._asdict() for decision in entry.decisions],
    }


def item_document(standing: Standing, when: datetime) -> Document:
    """What a list shows. It fits no drift, so it is quick."""
    return standing.item.model_dump(mode="json") | {
        "state": standing.state(when),
        "due": _day(standing.due),
        "current": standing.current and entry_document(standing.current),
        "calibrations": sum(entry.accepted for entry in standing.history),
        "held": [entry.id for entry in standing.held],
    }


def list_items(store: Store, when: datetime) -> list[Document]:
    return [item_document(standing, when) for standing in standings(store).values()]


def show_item(store: Store, item: str, when: datetime) -> Document:
    standing = standing_of(store, item)
    study, prediction = standing.study, None
    if study and study.forecast.knows_drift and study.forecast.knows_scale:
        now = study.predict(max(when, standing.history[0].finding.when))
        prediction = {"value": now.value, "u": now.u, "U": now.expanded, "unit": standing.unit}
        prediction |= {"model": study.model, "rate_per_year": study.rate[0], "u_rate": study.rate[1]}
    return item_document(standing, when) | {
        "prediction": prediction,
        "leaves_tolerance": _day(standing.leaves),
        "history": [
            entry_document(entry) | {"in_tolerance": standing.conforms(entry.finding)}
            for entry in standing.history
        ],
    }


def held_results(store: Store) -> list[Document]:
    return [entry_document(entry) for standing in standings(store).values() for entry in standing.held]


def trace_item(store: Store, item: str) -> Document:
    chain = [
        {"depth": link.depth, "item": link.item, "text": str(link), "gap": link.gap}
        | {"calibration": link.entry and entry_document(link.entry)}
        for link in trace_up(store, standing_of(store, item))
    ]
    results = [asdict(each) | {"when": each.when.isoformat()} for each in trace_down(store, item)]
    return {"item": item, "chain": chain, "results": results}


def _day(moment: datetime | None) -> str | None:
    return moment.date().isoformat() if moment else None
