"""Control charts as JSON, the same for commands and routes, with the results that a signal puts in doubt."""

from dataclasses import asdict
from typing import Any

from daq.register.charts import ControlChart, control_charts
from daq.register.relying import relying_documents
from daq.register.status import ItemStatus
from daq.store.database import Store
from fitting.control_charts import DESIGN, Point

Document = dict[str, Any]


def charts_document(store: Store, status: ItemStatus) -> Document:
    signals = status.signals
    good = signals[0].finding.good_until if signals else None
    return {
        "item": status.item.id,
        "simulated": status.item.simulated,
        "held": bool(signals),
        "reasons": [entry.reason for entry in signals],
        "good_until": good and good.isoformat(),
        "relying": relying_documents(store, status),
        "design": asdict(DESIGN),
        "charts": [_chart_document(chart) for chart in control_charts(status)],
    }


def _chart_document(chart: ControlChart) -> Document:
    checks = [
        {
            "id": entry.id,
            "when": entry.finding.when.isoformat(),
            "run": entry.finding.run,
            "status": entry.status,
        }
        | point_document(value, point)
        for entry, value, point in zip(chart.entries, chart.values, chart.points, strict=True)
    ]
    return {"quantity": chart.quantity, "unit": chart.unit, "centre": chart.centre, "points": checks}


def point_document(value: float, point: Point | None) -> Document:
    judged = point._asdict() if point else dict.fromkeys(Point._fields)
    return {"value": value} | judged | {"signals": list(point.signals) if point else []}
