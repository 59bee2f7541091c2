"""The register, and one item with its history, its drift and its traceability."""

from datetime import datetime

from fastapi import APIRouter, Request, Response

from daq.base.clock import REAL_TIME
from daq.model.result import Figure
from daq.register.charts import control_charts
from daq.register.documents import show_item, trace_item
from daq.register.relying import relying_documents
from daq.register.status import ItemStatus, item_statuses, status_of_item
from daq.reports.control_figure import item_figure
from daq.reports.drift_figure import drift_figure
from daq.store.certificates import list_certificates
from daq.web.rendering import page
from daq.web.site import ThisSite
from procedures.units import parse_unit

router = APIRouter()


@router.get("/items")
def items(request: Request, site: ThisSite) -> Response:
    return page(request, "items", item_statuses=item_statuses(site.store).values())


@router.get("/items/{item:path}")
def one_item(request: Request, site: ThisSite, item: str) -> Response:
    store, now = site.store, REAL_TIME.now()
    status = status_of_item(store, item)
    item = status.item.id
    return page(
        request,
        "item",
        status=status,
        item=show_item(store, item, now),
        drift=_drift(status, now),
        charts=[item_figure(chart) for chart in control_charts(status)],
        relying=relying_documents(store, status),
        trace=trace_item(store, item),
        certificates=list_certificates(store, item=item),
    )


def _drift(status: ItemStatus, now: datetime) -> Figure | None:
    """Build an item's figure up to today and its due date. None if its calibrations give no value."""
    if status.study is None:
        return None
    nominal, unit = status.item.nominal, parse_unit(status.unit)
    is_relative = (
        nominal and not status.water and nominal.value > 0 and unit.powers and not unit.is_temperature
    )
    dates = [date for date in (now, status.due) if date]
    return drift_figure(status.study, nominal.value if nominal and is_relative else None, dates)
