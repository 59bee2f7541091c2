"""A run's hash is that of one line of JSON for each entry, whatever the entries hold."""

import hashlib
import json
from types import SimpleNamespace

import pytest

from daq.model.run import StoredReading
from daq.runs.plans import load_plan
from daq.runs.start import RunOptions, start_run
from daq.simulation.bench import SimulationOptions
from daq.store.database import Store
from daq.store.integrity import Hashing, digest_of
from daq.store.runs import find_run, read_readings, read_stored_events
from tests.daq.simulated_runs import write_job

HEADING = [
    "id",
    "name",
    "bench",
    "started",
    "operator",
    "host",
    "software",
    "definition",
    "facts",
    "simulated",
]


@pytest.mark.parametrize("reply", ["+1.5E-3", "[1],[2]", '"],["', "20 °C\n"])
@pytest.mark.parametrize("count", [0, 499, 1200])
def test_the_hash_is_that_of_the_lines(count, reply):
    readings = [
        StoredReading(
            n, 1, 1, None, "c", "r", "i", None, "t", n / 7, -1e-9 * n, "V", "", "" if n % 700 else reply
        )
        for n in range(count)
    ]
    lines = "".join(json.dumps(each, separators=(",", ":")) + "\n" for each in [HEADING, *readings])
    run = SimpleNamespace(**{name: name for name in HEADING})
    assert digest_of(run, iter(readings), []) == f"sha256:{hashlib.sha256(lines.encode()).hexdigest()}"


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    folder = tmp_path_factory.mktemp("zero")
    procedure, _, bench = write_job(folder, "steps: [zero: shunt]")
    with Store(folder / "store.db") as store:
        yield (
            store,
            find_run(store, start_run(load_plan(procedure, bench), store, RunOptions(SimulationOptions()))),
        )


@pytest.mark.parametrize("spans", [[], [(1, 99)], [(9, 20), (3, 12), (30, 31)], [(5, 5), (5, 5), (90, 99)]])
def test_the_hash_does_not_depend_on_what_an_analysis_has_read(stored, spans, monkeypatch):
    store, run = stored
    readings = list(read_readings(store, run.id))
    monkeypatch.setattr("daq.store.runs._BATCH", 4)
    hashing = Hashing(store, run.id)
    next(hashing.between(2, 8))  # Left unfinished.
    for first, last in spans:
        assert list(hashing.between(first, last)) == readings[first - 1 : last]
    assert hashing.digest() == digest_of(run, readings, read_stored_events(store, run.id)) == run.seal
