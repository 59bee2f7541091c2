"""Reading a run's record from the store."""

from dataclasses import replace
from functools import partial

from daq.model.record import Record
from daq.model.snapshot import ItemSnapshot
from daq.store.database import Store
from daq.store.runs import count_readings, find_run, read_events, read_exclusions, read_readings
from procedures.plan import Plan


def read_record(store: Store, run_id: str, plan: Plan) -> Record:
    run = find_run(store, run_id)
    return Record(
        plan,
        {item: ItemSnapshot.model_validate(stored) for item, stored in run.facts.items()},
        read_events(store, run.id),
        read_exclusions(store, run.id),
        count_readings(store, run.id),
        partial(read_readings, store, run.id),
        _joined(store, plan),
    )


def update_record(store: Store, run_id: str, record: Record) -> Record:
    """Give what `read_record` would give now, without reading again the events that `record` has."""
    later = read_events(store, run_id, after=record.events[-1].number if record.events else 0)
    return replace(
        record,
        continues=record,
        events=[*record.events, *later],
        exclusions=read_exclusions(store, run_id),
        count=count_readings(store, run_id),
        joined=_joined(store, record.plan),
    )


def _joined(store: Store, plan: Plan) -> dict[str, Record]:
    return {each.id: read_record(store, each.id, each.plan) for each in plan.joined.values()}
