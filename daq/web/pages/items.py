"""The register, and one item with its history, its drift and its traceability."""

from fastapi import APIRouter, Request, Response

from daq.certificates.archive import list_certificates
from daq.clock import REAL_TIME
from daq.register.documents import show_item, trace_item
from daq.register.standing import standing_of, standings
from daq.web.drift_figure import drift_figure
from daq.web.rendering import page
from daq.web.site import ThisSite

router = APIRouter()


@router.get("/items")
def items(request: Request, site: ThisSite) -> Response:
    return page(request, "items", standings=standings(site.store).values())


@router.get("/items/{item:path}")
def one_item(request: Request, site: ThisSite, item: str) -> Response:
    store, now = site.store, REAL_TIME.now()
    standing = standing_of(store, item)
    item = standing.item.id
    return page(
        request,
        "item",
        standing=standing,
        item=show_item(store, item, now),
        drift=drift_figure(standing, now),
        trace=trace_item(store, item),
        certificates=list_certificates(store, item=item),
    )
