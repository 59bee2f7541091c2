"""Stored runs as the commands, the routes and the Python API show them."""

from dataclasses import asdict
from typing import Any, get_args

from daq.base.errors import BadInput, NotFound
from daq.model.checks import as_check
from daq.model.result import Result, Value
from daq.model.run import Outcome, Run
from daq.store.database import Store
from daq.store.results import current_result, unsafe_sources, written_report
from daq.store.runs import (
    count_readings,
    list_runs,
    read_exclusions,
)
from procedures.problems import suggestion


def summary(store: Store, run: Run) -> dict[str, Any]:
    """What `show --json` prints."""
    result = current_result(store, run) or Result()
    return {
        "run": run.id,
        "name": run.name,
        "bench": run.bench,
        "items": run.items,
        "operator": run.operator,
        "job": run.job,
        "started": run.started,
        "ended": run.ended,
        "outcome": run.outcome,
        "message": run.message,
        "unsafe": unsafe_sources(store, run.id),
        "simulated": run.simulated,
        "recorded": run.recorded,
        "readings": count_readings(store, run.id),
        "report": written_report(store, run.id),
        "checks": [asdict(check) for check in (*result.checks, *map(as_check, result.conformity))],
        "purpose": run.definition.get("purpose", "calibration"),
        "sound": result.sound if result.sections else None,
        "conformity": [
            each.model_dump(include={"key", "value", "U", "unit", "low", "high", "decision", "accepted"})
            | {"item": section.item, "probability": each.probability, "rule": str(each.rule)}
            for section in result.sections
            for each in section.conformity
        ],
        "results": {key: _stated(value) for key, value in result.values.items()},
        "curves": [
            {
                "item": section.item,
                "title": str(curve.title),
                "equation": curve.equation,
                "sensor": curve.sensor,
                "note": str(curve.note or ""),
            }
            | {"coefficients": {each.name: each.value for each in curve.coefficients}}
            for section in result.sections
            for curve in section.curves
        ],
        "exclusions": [exclusion._asdict() for exclusion in read_exclusions(store, run.id)],
        **({"truth": run.truth} if run.truth is not None else {}),
    }


def _stated(value: Value) -> dict[str, Any]:
    stated = value.model_dump(include={"value", "u", "U", "k", "dof", "unit"})
    return stated | {"missing": [str(component) for component in value.missing]}


def find_runs(
    store: Store, *, search: str = "", outcome: str | None = None, limit: int | None = None, skip: int = 0
) -> list[Run]:
    """List runs, newest first, and refuse an outcome that no run can have."""
    if outcome and outcome not in get_args(Outcome):
        raise BadInput(f'There is no outcome "{outcome}". {suggestion(outcome, get_args(Outcome))}')
    return list_runs(store, search=search, outcome=outcome, limit=limit, skip=skip)


def budget_lines(store: Store, run: Run, key: str) -> list[dict[str, Any]]:
    """List the uncertainty budget of one result of a run."""
    values = (current_result(store, run) or Result()).values
    if key not in values:
        raise NotFound(f'Run {run.id} has no result "{key}". {suggestion(key, values)}')
    return [
        line.model_dump()
        | {"source": str(line.source), "unit": "K" if values[key].unit == "°C" else values[key].unit}
        for line in values[key].budget
    ]
