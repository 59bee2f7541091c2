"""Currents from before a run, put on its record so that a shunt that is still warm is not taken for cold.

Each becomes a `CurrentSet` event like those of the run itself, dated back.
"""

from datetime import datetime

from daq.base.clock import REAL_TIME
from daq.engine.session import Session
from daq.jobs.resistance.events import FoundOn
from daq.model.events import CurrentSet, Event, SourceSafe, only
from daq.store.runs import find_run, list_runs, read_events
from procedures.units import duration

_MEMORY_SECONDS = 86_400.0
_LATEST_RUNS = 50


def note_prior_heating(session: Session, source: str) -> None:
    _note_earlier_run(session, source)
    if session.call(source, lambda driver: driver.is_on()):
        session.note(FoundOn(message=f'"{source}" was on before the run. What it drives may still be warm.'))
        # Nobody knows for how long it has been on, so it counts from the last that is known of it.
        if amperes := session.call(source, lambda driver: driver.read_current()).value:
            _note(session, source, amperes, _last_setting(session, source), f"was found at {amperes:g} A")


def _note_earlier_run(session: Session, source: str) -> None:
    """Note the last current that another real run sent through the same items, within a day."""
    store, now = session.store, REAL_TIME.now()
    own = find_run(store, session.run_id)
    if own.simulation:
        return
    for run in list_runs(store, search=own.bench, limit=_LATEST_RUNS):
        if run.id == own.id or run.simulation or (run.bench, set(run.items)) != (own.bench, set(own.items)):
            continue
        events = [
            e for e in read_events(store, run.id, kinds=[CurrentSet, SourceSafe]) if _switches(e, source)
        ]
        if on := next((event for event in reversed(only(CurrentSet, events)) if event.amperes), None):
            off = next((event for event in events if event.number > on.number), None)
            began = (now - datetime.fromisoformat(on.utc)).total_seconds()
            ended = (now - datetime.fromisoformat(off.utc)).total_seconds() if off else 0.0
            at = session.elapsed() - began
            if 0 <= ended <= min(began, _MEMORY_SECONDS) and at > _last_setting(session, source):
                _note(session, source, on.amperes, at, f"was at {on.amperes:g} A in run {run.id}")
                _note(session, source, 0.0, at + began - ended, f"has been off for {duration(ended)}")
            return


def _switches(event: Event, source: str) -> bool:
    """Say whether the event's own run switched this source on or off."""
    if isinstance(event, CurrentSet):
        return event.source == source and not event.earlier
    return isinstance(event, SourceSafe) and event.source == source


def _last_setting(session: Session, source: str) -> float:
    times = (event.at for event in session.record().events_of(CurrentSet) if event.source == source)
    return max(times, default=-10 * _MEMORY_SECONDS)


def _note(session: Session, source: str, amperes: float, at: float, words: str) -> None:
    session.note(
        CurrentSet(
            message=f"{source} {words}", source=source, amperes=amperes, at=at, within=0.0, earlier=True
        )
    )
