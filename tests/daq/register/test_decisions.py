import math

import pytest
from pytest import approx

from daq.base.errors import BadInput
from daq.register.edit import accept, add_item, reject
from daq.register.entry import enter_run
from daq.register.impact import trace_down
from daq.register.snapshot import take_snapshots
from daq.register.status import entries_of_run, soon_due, status_of_item
from daq.register.traceability import trace_up
from daq.runs.refit import refit
from daq.store.results import result_of
from daq.store.runs import count_readings, find_run
from tests.daq.register.laboratory import (
    NOW,
    REFERENCE,
    SHUNT,
    YEAR,
    calibrate,
    certify,
    register,
    shunt_plan,
)


@pytest.fixture
def drifting(store):
    """A shunt that should be at +8 ppm today, against a reference of 1 mΩ."""
    register(store, REFERENCE, [(0.5, 0)], tolerance="10 ppm")
    history = [(4, 0), (3, 2), (2, 4), (1, 6)]
    register(
        store, SHUNT, history, 10e-3, tolerance="50 ppm", guard_band=1, interval="13 months", simulated=True
    )


def test_a_clean_result_becomes_current_once(store, tmp_path, drifting):
    run = calibrate(store, shunt_plan(tmp_path, 8))
    enter_run(store, run)
    standing, result = status_of_item(store, SHUNT), result_of(store, run)
    assert (len(standing.history), standing.current.finding.run) == (5, run)
    assert standing.due.date().isoformat() == "2026-07-01"
    [statement] = standing.current.finding.conformity
    assert (statement.decision, str(statement.rule)) == (
        "pass",
        "Guarded acceptance, guard band 1 U (ILAC-G8)",
    )
    found, predicted = result.values["resistance"], find_run(store, run).facts[SHUNT]["predicted"]
    en = (found.value - 10.00008e-3) / math.hypot(found.U, predicted["U"])
    assert standing.current.finding.en == approx(en, abs=1e-4)


def test_a_jump_within_tolerance_is_held_until_someone_decides(store, tmp_path, drifting):
    run = calibrate(store, shunt_plan(tmp_path, 30))
    standing = status_of_item(store, SHUNT)
    assert standing.current.finding.run is None
    assert (standing.state(NOW), standing.out_of_tolerance) == ("held", None)
    assert "En = +" in standing.held[0].reason
    assert standing.study.predict(NOW).value == approx(10.00008e-3, abs=1e-12)

    with pytest.raises(BadInput, match="reason"):
        accept(store, SHUNT, " ", "head of lab", NOW)
    accept(store, SHUNT, "It was dropped.", "head of lab", NOW, restart=True)
    standing = status_of_item(store, SHUNT)
    assert standing.current.decisions[-1][1:] == ("head of lab", "restarted", "It was dropped.")
    assert [each.source for each in standing.study.history.kept] == [f"run {run}"]


@pytest.mark.parametrize(("ppm", "decision"), [(70, "fail"), (49, "conditional pass")])
def test_out_of_tolerance_by_the_decision_rule_is_held_though_the_run_is_sound(
    store, tmp_path, ppm, decision
):
    register(store, SHUNT, ohms=10e-3, tolerance="50 ppm", guard_band=2, simulated=True)
    truth = ("self_heating: 0 ppm", "self_heating: 0 ppm, reference_resistance: 1 mohm")
    run = calibrate(store, shunt_plan(tmp_path, ppm, [truth]))
    [entry] = entries_of_run(store, run)
    assert (entry.status, entry.finding.conformity[0].decision) == ("held", decision)
    assert (find_run(store, run).outcome, result_of(store, run).sound) == ("failed", True)
    assert status_of_item(store, SHUNT).state(NOW) == "out of tolerance"


def test_a_new_evaluation_supersedes_the_old_and_does_not_undo_a_rejection(store, tmp_path, drifting):
    run = calibrate(store, shunt_plan(tmp_path, 8))
    reject(store, entries_of_run(store, run)[0].id, "The wrong shunt was wired.", "head of lab", NOW)
    last = count_readings(store, run)
    refit(store, run, [(last, last)], "A door slammed.", "test")
    standing = status_of_item(store, SHUNT)
    assert sorted(entry.status for entry in standing.history[4:]) == ["held", "superseded"]
    assert "wrong shunt" in standing.held[0].reason


def test_a_simulated_run_never_enters_a_real_items_history(store, tmp_path):
    register(store, SHUNT, [(1, 0)], 10e-3)
    run = calibrate(store, shunt_plan(tmp_path))
    assert enter_run(store, run) == []
    assert len(status_of_item(store, SHUNT).history) == 1


def test_a_run_can_be_entered_after_its_item_is_registered(store, tmp_path, tripoint):
    calibrate(store, shunt_plan(tmp_path, 70))
    assert tripoint("items", "enter", "last").status == 2
    register(store, SHUNT, ohms=10e-3, tolerance="50 ppm", simulated=True)
    assert [entry["status"] for entry in tripoint("items", "enter", "last", "--json").json] == ["held"]
    assert "outside the tolerance" in tripoint("items", "held").out
    assert tripoint("items", "reject", SHUNT, "--reason", "Repeat it.", "--json").json["status"] == "rejected"
    assert tripoint("items", "held", "--json").json == []


def test_the_chain_is_as_it_stood_when_each_link_was_used(store, tmp_path):
    register(store, "PRIMARY", [(2, 0), (0.1, 0)], ohms=1)
    register(store, REFERENCE)
    certify(store, REFERENCE, NOW - YEAR, 1e-3, against={"PRIMARY": None, "BRIDGE": None})
    register(store, SHUNT, ohms=10e-3, simulated=True)
    plan = shunt_plan(tmp_path)
    calibrate(store, plan)
    certify(store, REFERENCE, NOW + YEAR, 1e-3)
    links = trace_up(store, status_of_item(store, SHUNT))
    assert [(link.depth, link.item, link.entry and link.entry.finding.when) for link in links] == [
        (0, SHUNT, NOW),
        (1, REFERENCE, NOW - YEAR),
        (2, "BRIDGE", None),
        (2, "PRIMARY", NOW - 2 * YEAR),
    ]
    assert links[2].gap == "no calibration in the register"
    assert take_snapshots(store, plan, NOW, simulated=True)[SHUNT].chain[2].startswith("PRIMARY: ")


def test_results_since_the_last_good_calibration_of_a_failed_reference_are_suspect(store, tmp_path, tripoint):
    register(store, "PRIMARY", [(3, 0), (1, 0)], ohms=1, tolerance="5 ppm")
    register(store, REFERENCE)
    plan, runs = shunt_plan(tmp_path), []
    for age in (2, 0.5):
        certify(store, REFERENCE, NOW - age * YEAR, 1e-3, against={"PRIMARY": None})
        runs.append(calibrate(store, plan, NOW - (age - 0.1) * YEAR))
    assert not any(each.suspect for each in trace_down(store, "PRIMARY"))
    certify(store, "PRIMARY", NOW, 1.00002)
    assert [(each.depth, each.run, each.suspect) for each in trace_down(store, "PRIMARY")] == [
        (1, None, False),
        (2, runs[0], False),
        (1, None, True),
        (2, runs[1], True),
    ]
    assert "Review the 2 marked SUSPECT" in tripoint("items", "trace", "PRIMARY").out


def test_twins_calibrated_against_each_other_make_no_endless_chain(store):
    for name, other in ("AB", "BA"):
        register(store, name)
        certify(store, name, NOW, 1e-3, against={other: None})
    assert [link.item for link in trace_up(store, status_of_item(store, "A"))] == ["A", "B", "A"]
    assert len(trace_down(store, "A")) <= 3


def test_soon_due_lists_the_most_urgent_first(store):
    for name, age in {"fresh": 0.1, "soon": 0.95, "overdue": 2}.items():
        register(store, name, [(age, 0)], interval="1 year")
    register(store, "retired", [(2, 0)], interval="1 year", retired=True)
    add_item(store, {"id": "never"}, "test", NOW)
    assert [each.item.id for each in soon_due(store, NOW)] == ["overdue", "soon"]


def test_a_runs_own_certificate_does_not_count_twice(store, tripoint, tmp_path, drifting):
    run = calibrate(store, shunt_plan(tmp_path, 8))
    tripoint("report", run, "--output", tmp_path / "dcc.xml")
    imported = tripoint("items", "import", tmp_path / "dcc.xml", "--json").json
    assert (imported["calibrations"], imported["known"]) == ([], 1)
    assert len(status_of_item(store, SHUNT).history) == 5
