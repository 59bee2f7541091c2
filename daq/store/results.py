"""A run's stored result, and what else is known of how it ended."""

from pathlib import Path

from daq.model.events import Resumed, SourceSafe, SourceUnsafe
from daq.model.result import EN, Result
from daq.model.run import Run
from daq.store.database import Store
from daq.store.runs import (
    latest_evaluation,
    read_events,
)


def result_of(store: Store, run_id: str, since: str = "") -> Result | None:
    """Load a run's latest result after a UTC time. A run that is still going, or was killed, has none."""
    stored = latest_evaluation(store, run_id, since)
    return Result.model_validate_json(stored) if stored else None


def current_result(store: Store, run: Run) -> Result | None:
    """Load the result that describes the run as it is now.

    A killed run has one only after `refit`, since any from before it was resumed is out of date.
    """
    if run.outcome == "running":
        return None
    resumed = read_events(store, run.id, kinds=[Resumed]) if run.outcome == "interrupted" else []
    return result_of(store, run.id, resumed[-1].utc if resumed else "")


def verdict(store: Store, run: Run) -> str:
    """Word how a run ended, for people. It tells a sound measurement of a bad item from a faulty one."""
    result = current_result(store, run) if run.outcome == "failed" else None
    if result is None or result.passed or not result.sound:
        return run.outcome
    has_only_changed = all(each.accepted or each.key.endswith(EN) for each in result.conformity)
    return "out of control" if has_only_changed else "out of tolerance"


def report_path(store: Store, run_id: str) -> Path:
    return store.folder("reports") / f"{run_id}.html"


def written_report(store: Store, run_id: str) -> str | None:
    """Give the path of a run's report, if there is one."""
    return str(path) if store.path and (path := report_path(store, run_id)).exists() else None


def unsafe_sources(store: Store, run_id: str) -> list[str]:
    """List the sources that may still be on, as far as this run's record knows."""
    events = read_events(store, run_id, kinds=[SourceSafe, SourceUnsafe])
    latest = {event.source: event for event in events if isinstance(event, SourceSafe | SourceUnsafe)}
    return [source for source, event in latest.items() if isinstance(event, SourceUnsafe)]
