"""The list of runs, and one run: live, or with its result."""

from dataclasses import replace
from itertools import takewhile
from typing import Annotated, Any, get_args

from fastapi import APIRouter, Query, Request, Response

from daq.model.checks import as_check
from daq.model.result import Section
from daq.model.run import Outcome
from daq.register.status import entries_of_run
from daq.reports.blocks import TableBlock
from daq.reports.kelvins import in_one_unit
from daq.reports.language import ENGLISH
from daq.reports.result_blocks import budget, findings
from daq.reports.run_data import load_run_data
from daq.store.certificates import list_certificates
from daq.store.results import unsafe_sources
from daq.store.runs import list_runs, read_events
from daq.web.certifying import issue_form
from daq.web.live_runs import is_over, progress
from daq.web.rendering import page
from daq.web.site import NamedRun, ThisSite

router = APIRouter()

_RUNS_A_PAGE = 50
_MOST_ROWS = 12  # A longer table starts folded.


@router.get("/runs")
def runs(
    request: Request,
    site: ThisSite,
    search: str = "",
    outcome: str = "",
    skip: Annotated[int, Query(ge=0, le=10**9)] = 0,
) -> Response:
    found = list_runs(site.store, search=search.strip(), outcome=outcome, limit=_RUNS_A_PAGE + 1, skip=skip)
    return page(
        request,
        "runs",
        runs=found[:_RUNS_A_PAGE],
        search=search,
        outcome=outcome,
        outcomes=get_args(Outcome),
        newer=max(skip - _RUNS_A_PAGE, 0) if skip else None,
        older=skip + _RUNS_A_PAGE if len(found) > _RUNS_A_PAGE else None,
    )


@router.get("/runs/{run}")
def one_run(request: Request, site: ThisSite, run: NamedRun) -> Response:
    store = site.store
    if not is_over(store, run):
        return page(request, "live", run=run, live=progress(store, run), events=read_events(store, run.id))
    run_data = load_run_data(store, run.id)
    result = run_data.result
    return page(
        request,
        "run",
        run=run,
        run_data=run_data,
        unsafe=unsafe_sources(store, run.id),
        limits=[
            replace(as_check(statement), name=section.item or str(section.title))
            for section in result.sections
            for statement in section.conformity
        ],
        entries=entries_of_run(store, run.id),
        certificates=list_certificates(store, run.id),
        form=issue_form(site, run_data),
        sections=[_set_out(section) for section in result.sections],
    )


def _set_out(section: Section) -> dict[str, Any]:
    """Arrange a section in the report's own tables. The browser draws the figures, so that they zoom."""
    blocks = list(findings(section.model_copy(update={"figures": ()}), ENGLISH, certified_only=False))
    long = [
        it
        for it in blocks
        if isinstance(it, TableBlock) and it.title and len(it.columns[0].cells) > _MOST_ROWS
    ]
    short = [block for block in blocks if block not in long]
    # The leading table, and the cautions that go with it.
    first = [*short[:1], *takewhile(lambda block: not getattr(block, "title", ""), short[1:])]
    budgets = [budget(value, ENGLISH) for value in section.values if value.budget and value.headline]
    return {
        "section": in_one_unit(section),
        "first": first,
        "rest": short[len(first) :],
        "long": long,
        "budgets": budgets,
    }
