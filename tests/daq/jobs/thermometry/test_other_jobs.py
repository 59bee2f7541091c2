"""Procedures other than the ready-made ones, and what `check` refuses."""

import re
from datetime import UTC, datetime
from pathlib import Path
from textwrap import dedent

import pytest
from pytest import approx

from daq.model.progress import Observer
from daq.register.edit import add_certificate, add_item
from daq.register.finding import Finding
from daq.store.database import Store
from procedures.problems import InvalidFile
from tests.daq.jobs.thermometry.runs import planned, run
from tests.daq.simulated_runs import scores, statuses, write_job

WATER = """
    steps:
      - fixed_point: {cell: water, thermometers: sprt}
"""
SECOND_SPRT = (
    "\ncells:",
    "  other: {sensor: 'its90:5', resistance: {instrument: bridge, channel: 2}}\n"
    "cells:\n"
    "  gallium: {point: Ga, furnace: furnace, depth: 20 cm}\n"
    "  mercury: {point: Hg, furnace: furnace, depth: 20 cm}",
)


def test_the_head_is_corrected_as_the_cct_guide_has_it(tmp_path):
    """25 cm of water is 0.183 mK, or 18.6 µΩ for 25.5 Ω. Without the depth, the bench says so."""
    ran = run(tmp_path, "sprt", WATER)
    blocks = [event.data for event in ran.record.events if event.data.get("purpose") == "measuring"]
    raw = [each.value for each in ran.record.between(blocks[0]["first"], blocks[0]["last"])]
    assert ran.result.values["rtpw"].value - sum(raw) / len(raw) == approx(18.6e-6, abs=0.1e-6)

    ran.exclude(blocks[0]["first"], blocks[0]["first"] + 1)
    assert ran.result.values["rtpw"].value - sum(raw[2:]) / len(raw[2:]) == approx(18.6e-6, abs=0.1e-6)


def test_two_thermometers_share_each_melt_and_what_is_undeclared_is_listed(tmp_path):
    procedure = """
        steps:
          - for_each:
              name: cell
              in: [water, gallium, water, mercury, water]
              steps:
                - fixed_point: {cell: $cell, thermometers: [sprt, other]}
        calibrate:
          - {thermometers: sprt, model: "its90:11"}
          - {thermometers: other}
    """
    ran = run(tmp_path, "sprt", procedure, bench=[SECOND_SPRT])
    blocks = [(e.data["channel"], e.data["purpose"]) for e in ran.attempts(2)[0].events if e.kind == "block"]
    assert blocks == [("sprt", "first"), ("sprt", "measuring"), ("other", "measuring"), ("sprt", "last")]
    assert ran.document["outcome"] == "passed"
    assert statuses(ran.document)["budget"] == "warn"
    assert "nothing checks it" in ran.message("consistent")
    assert "Linearity of the meter" in ran.document["results"]["other.Ga.W"]["missing"]
    for key in ("other.Ga.W", "other.Hg.W", "sprt.Hg.W"):
        assert ran.result.values[key].value == approx(ran.document["truth"][key], abs=1.5e-6)


def test_a_thermocouple_with_a_warm_junction_is_compared_in_two_places(tmp_path):
    procedure = """
        steps:
          - comparison: {bath: ice, reference: reference, thermometers: k, at: 0 °C}
          - comparison: {bath: bath, reference: reference, thermometers: k, at: [50 °C, 100 °C, 150 °C]}
        calibrate: [{thermometers: k, model: "tc:K:1", tolerance: 1, table: 50 K}]
    """
    changes = [
        ("baths:", "baths:\n  ice: {}"),
        (
            "channels:",
            "channels:\n  k: {sensor: 'tc:K', junction: 25 °C, voltage: {instrument: scanner, channel: 120}}",
        ),
        ("simulation:", "simulation:\n  k: {coefficients: {c1: 2e-4}}"),
    ]
    ran = run(tmp_path, "pt100", procedure, bench=changes)
    assert ran.document["outcome"] == "passed"
    assert sum(event.kind == "prompt" for event in ran.record.events) == 2
    celsius, emf, _ = ran.result.sections[0].tables[-1].columns
    assert emf.values[celsius.values.index(100)] == approx(4.096 + 0.02, abs=2e-3)  # IEC 60584-1: 4.096 mV.


def test_an_sprt_is_fitted_to_a_water_point_and_comparisons(tmp_path):
    procedure = """
        steps:
          - fixed_point: {cell: water, thermometers: probe1, drift: 5 mK}
          - comparison: {bath: bath, reference: reference, thermometers: probe1, at: [50 °C, 100 °C, 150 °C]}
          - fixed_point: {cell: water, thermometers: probe1, drift: 5 mK}
        calibrate: [{thermometers: probe1, stability: 20 mK}]
    """
    changes = [
        ("baths:", "cells:\n  water: {point: water, depth: 0 m}\nbaths:"),
        ("PT100-01\n    sensor: pt100", "PT100-01\n    sensor: its90:10"),
        ("{rtpw: 100.016, a: -0.01988, b: -1.2e-4}", "{rtpw: 100.01, a: -3e-4}"),
    ]
    ran = run(tmp_path, "pt100", procedure, bench=changes)
    assert ran.document["outcome"] == "passed"
    assert ran.result.values["a"].value == approx(-3e-4, abs=1.5 * ran.result.values["a"].U)
    assert max(map(abs, scores(ran.document).values())) < 1.8


def test_the_register_gives_a_reference_its_curve_and_uncertainty(tmp_path):
    store, now = Store(tmp_path / "store.db"), datetime.now(UTC)
    add_item(store, {"id": "PRT-REF-01", "kind": "sensor", "simulated": True}, "tester", now)
    curve = {"sensor": "cvd", "coefficients": {"R0": 100.2, "A": 3.92e-3, "B": -5.8e-7}}
    along = {"celsius": (0, 100), "U_kelvins": (0.02, 0.06), "k_along": (2, 2)}
    add_certificate(store, "PRT-REF-01", Finding(when=now, **curve, **along), "tester", now)
    procedure = "steps: [{comparison: {bath: bath, reference: reference, thermometers: probe1, at: 50 °C}}]"
    ran = run(tmp_path, "pt100", procedure)
    budget = {str(line.source): line.u for line in ran.result.values["bath.50°C.error"].budget}
    assert budget["Calibration of the reference"] == approx(0.02, rel=0.01)
    assert abs(scores(ran.document)["bath.50°C.error"]) < 1.8
    assert "PRT-REF-01" in ran.result.sections[0].references


def test_the_world_follows_a_run_whose_prompts_do_not_reach_it(tmp_path, monkeypatch):
    """As under `tripoint simulate`."""
    monkeypatch.setattr("daq.simulation.bench.SimulatedBench.act", lambda *_: None)
    ran = run(tmp_path, "sprt")
    assert ran.document["outcome"] == "passed"
    assert max(map(abs, scores(ran.document).values())) < 1.8


def test_the_plateau_so_far_is_shown_live(tmp_path, monkeypatch):
    class Watcher(Observer):
        def status(self, status):
            figures.extend(status.view.figures)

    figures = []
    monkeypatch.setattr("daq.engine.progress._EVERY_SECONDS", 0)
    run(tmp_path, "sprt", WATER, observer=Watcher())
    assert [layer.style for layer in figures[-1].panels[1].layers] == ["points", "window"]


@pytest.mark.parametrize(
    ("job", "file", "old", "new", "message"),
    [
        ("sprt", "bench", "isotech-microk", "fluke-1594a", "cannot be read at these currents"),
        ("sprt", "bench", "450 °C", "400 °C", 'limits "furnace" to 400 °C'),
        ("sprt", "bench", "point: Sn", "point: Tin", "no fixed point of ITS-90"),
        ("sprt", "bench", "    furnace: furnace", "    furnace: bridge", "cannot hold a temperature"),
        ("sprt", "bench", "depth: 25 cm", "depth: 25 m", "less than or equal to 1"),
        ("sprt", "steps", "[zinc, tin, indium]", "[zinc, indium]", "needs Sn for sub-range 8"),
        ("sprt", "steps", "[zinc, tin, indium]", "[zink, tin]", 'Did you mean "zinc"'),
        ("sprt", "steps", "1.41421 mA", "1.01 mA", "too close"),
        (
            "sprt",
            "steps",
            "  - fixed_point: {cell: water",
            "  - fixed_point: {cell: tin",
            "Begin with the water",
        ),
        ("sprt", "steps", "400 °C]", "500 °C]", "nothing can be stated at 500 °C"),
        ("sprt", "steps", "model: its90:8", "model: cvd", "cannot have the model"),
        ("sprt", "steps", "stability: 1 mK", "method: lar", "needs 5 different temperatures"),
        ("thermocouple", "steps", "tc:S:2", "tc:K:2", "the bench says type S"),
        ("thermocouple", "steps", "tc:S:2", "tc:S:8", "needs 8 different temperatures"),
        ("thermocouple", "steps", "tolerance: 1", "tolerance: A", 'has no class "A"'),
        ("thermocouple", "steps", "hold: 1 K", "currents: 1 mA", "without a current"),
        ("thermocouple", "bench", "tc:S", "tc:T", "outside the range of tc:T"),
        ("pt100", "steps", "reference: reference", "reference: probe1", "against itself"),
        ("pt100", "steps", "150 °C,", "200 °C,", 'limits "controller" to 150 °C'),
        (
            "pt100",
            "steps",
            "  - thermometers: $probes",
            "  - thermometers: probe9",
            "no fixed_point or comparison",
        ),
        ("pt100", "steps", "calibrate:", "limits: {eror: {max: 1 K}}\ncalibrate:", 'Did you mean "error"'),
    ],
)
def test_what_cannot_be_done_is_refused_before_anything_is_touched(tmp_path, job, file, old, new, message):
    with pytest.raises(InvalidFile, match=re.escape(message)):
        planned(tmp_path, job, **{file: [(old, new)]})


def test_every_temperature_out_of_range_is_named_at_its_own_key(tmp_path):
    cells = ("copper, gold, silver, aluminium, zinc, tin, indium", "aluminium, zinc, tin")
    with pytest.raises(InvalidFile) as refused:
        planned(tmp_path, "thermocouple", steps=[cells])
    [problem] = refused.value.problems
    assert 'at 200, 800 or 1000 °C. Remove them from "at" under "calibrate"' in problem.message
    lines = Path(problem.file).read_text(encoding="utf-8").splitlines()
    assert lines[problem.line - 1].split()[0] == "at:"


def test_an_unused_reference_needs_no_curve_in_the_bench_to_simulate(tripoint, tmp_path):
    unused = (
        "  standard: {item: SPRT-9, sensor: its90:8, resistance: {instrument: bridge, channel: 2},"
        " uncertainty: {reference: 1 mK}}\n\ncells:"
    )
    job = write_job(tmp_path, "name: Water" + dedent(WATER), job="sprt", bench=[("\ncells:", unused)])
    done = tripoint("run", *job, "--simulate", "--json")
    assert done.status == 0, done.err
    assert abs(scores(done.json)["rtpw"]) < 1.5
