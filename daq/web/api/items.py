"""The equipment register, and the results that it holds for review."""

from fastapi import APIRouter

from daq.base.clock import REAL_TIME
from daq.register import documents, edit
from daq.register.chart_documents import charts_document
from daq.register.customers import customer_documents
from daq.register.status import status_of_item
from daq.web.rendering import Json
from daq.web.site import Body, OperatorName, ThisSite

router = APIRouter(prefix="/api", tags=["Items"])


class RejectionRequest(Body):
    reason: str


class AcceptanceRequest(RejectionRequest):
    restart: bool = False
    """Predict the drift from this calibration on, as after a real step."""


@router.get("/items", summary="List items")
def items(site: ThisSite) -> Json:
    """List the items, each with its state, its due date and its current calibration."""
    return Json(documents.list_items(site.store, REAL_TIME.now()))


@router.get("/items/{item:path}", summary="Show an item")
def show(site: ThisSite, item: str) -> Json:
    """Show an item with its history and its predicted value, as `tripoint items show --json` does."""
    return Json(documents.show_item(site.store, item, REAL_TIME.now()))


@router.get("/traces/{item:path}", summary="Trace an item")
def trace(site: ThisSite, item: str) -> Json:
    """Show an item's traceability chain and the results that relied on it.

    See `tripoint items trace --json`.
    """
    return Json(documents.trace_item(site.store, item))


@router.get("/charts/{item:path}", summary="Chart an item's checks")
def charts(site: ThisSite, item: str) -> Json:
    """Show the control charts of an item's intermediate checks, as `tripoint chart --json` does."""
    return Json(charts_document(site.store, status_of_item(site.store, item)))


@router.get("/customers", summary="List customers")
def customers(site: ThisSite) -> Json:
    """List the customers, each with its items."""
    return Json(customer_documents(site.store))


@router.get("/held", summary="List held results")
def held(site: ThisSite) -> Json:
    """List the suspect calibrations, which count only once a person accepts them."""
    return Json(documents.held_results(site.store))


@router.post("/held/{entry}/accept", summary="Accept a result")
def accept(site: ThisSite, who: OperatorName, entry: str, body: AcceptanceRequest) -> Json:
    """Accept a held result, as `tripoint items accept` does."""
    decided = edit.accept(site.store, entry, body.reason, who, REAL_TIME.now(), restart=body.restart)
    return Json(documents.entry_document(decided))


@router.post("/held/{entry}/reject", summary="Reject a result")
def reject(site: ThisSite, who: OperatorName, entry: str, body: RejectionRequest) -> Json:
    """Reject a held result, as `tripoint items reject` does. It stays in the history."""
    return Json(documents.entry_document(edit.reject(site.store, entry, body.reason, who, REAL_TIME.now())))
