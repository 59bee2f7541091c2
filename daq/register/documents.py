"""The register as JSON, the same for commands and routes."""

from dataclasses import asdict
from datetime import datetime
from typing import Any

from daq.register.finding import Entry
from daq.register.impact import trace_down
from daq.register.status import WATER_CHECK, ItemStatus, item_statuses, status_of_item
from daq.register.traceability import trace_up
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
            each.model_dump(include={"value", "U", "k", "unit", "low", "high", "decision", "accepted"})
            | {"rule": str(each.rule)}
            for each in entry.finding.conformity
        ],
        "decisions": [decision._asdict() for decision in entry.decisions],
    }


def item_document(item_status: ItemStatus, when: datetime) -> Document:
    """Describe an item for a list. No drift is fitted, so it is quick."""
    return item_status.item.model_dump(mode="json") | {
        "state": item_status.state(when),
        "due": _day(item_status.due),
        "current": item_status.current and entry_document(item_status.current),
        "calibrations": sum(entry.accepted for entry in item_status.calibrations),
        "held": [entry.id for entry in item_status.held],
    }


def list_items(store: Store, when: datetime) -> list[Document]:
    return [item_document(item_status, when) for item_status in item_statuses(store).values()]


def show_item(store: Store, item: str, when: datetime) -> Document:
    item_status = status_of_item(store, item)
    study, prediction = item_status.study, None
    if study and study.predicts(when):
        now = study.predict(max(when, item_status.history[0].finding.when))
        prediction = {"value": now.value, "u": now.u, "U": now.U, "k": now.k, "unit": study.history.unit}
        prediction["quantity"] = WATER_CHECK if item_status.water else None
        prediction |= {"model": study.model, "rate_per_year": study.rate[0], "u_rate": study.rate[1]}
    return item_document(item_status, when) | {
        "prediction": prediction,
        "components": {key: each.model_dump(mode="json") for key, each in item_status.components.items()},
        "measured_coefficients": _measured_coefficients(item_status),
        "leaves_tolerance": _day(item_status.leaves),
        "checks": [entry_document(entry) for entry in item_status.checks],
        "history": [
            entry_document(entry) | {"in_tolerance": item_status.conforms(entry.finding)}
            for entry in item_status.history
        ],
    }


def _measured_coefficients(item_status: ItemStatus) -> Document | None:
    found = item_status.coefficient_finding
    if not (found and found.temperature):
        return None
    return found.temperature.model_dump() | {"celsius": found.at_celsius, "run": found.run}


def held_results(store: Store) -> list[Document]:
    return [
        entry_document(entry) for item_status in item_statuses(store).values() for entry in item_status.held
    ]


def trace_item(store: Store, item: str) -> Document:
    chain = [
        {"depth": link.depth, "item": link.item, "text": str(link), "gap": link.gap}
        | {"calibration": link.entry and entry_document(link.entry)}
        for link in trace_up(store, status_of_item(store, item))
    ]
    results = [asdict(each) | {"when": each.when.isoformat()} for each in trace_down(store, item)]
    return {"item": item, "chain": chain, "results": results}


def _day(moment: datetime | None) -> str | None:
    return moment.date().isoformat() if moment else None
