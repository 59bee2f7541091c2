from pathlib import Path

import jsonschema
import pytest
import yaml

from daq.jobs.catalogue import vocabulary
from daq.jobs.ready import kind_of, ready_files
from daq.runs.plans import load_plan
from procedures.json_schema import json_schema
from tests.daq.simulated_runs import write_job


def test_every_error_is_reported_at_once_with_its_line(tripoint, tmp_path):
    procedure = """
        steps:
          - set: {source: supply, current: 80 A}
          - wiat: 10 s
          - zero: {channel: shnut}
          - series:
              channel: shunt
              evrey: 10 s
              duration: 5 V
          - wait: 1 s
            wait: 2 s
          - measure: {channel: shunt, readings: $count}
        nmae: x
    """
    done = tripoint("check", *write_job(tmp_path, procedure, bench=[("mains:", "mians:")]), "--json")
    found = {(Path(each["file"]).name[0], each["line"]): each["message"] for each in done.json["problems"]}
    expected = {
        ("p", 3): 'limits "supply" to 60 A. Lower it',
        ("p", 4): 'unknown step "wiat". Did you mean "wait"?',
        ("p", 5): 'has no channel "shnut". Did you mean "shunt"?',
        ("p", 8): 'unknown key "evrey". Did you mean "every"?',
        ("p", 9): '"5 V" is a voltage, but a time is needed',
        ("p", 11): 'duplicate key "wait"',
        ("p", 12): 'there is no parameter "count"',
        ("p", 13): 'Did you mean "name"?',
        ("b", 4): 'Did you mean "mains"?',
    }
    assert done.status == 2
    assert found.keys() == expected.keys()
    assert all(expected[place] in found[place] for place in expected), found


@pytest.mark.parametrize(
    ("steps", "bench", "expected"),
    [
        ([("50 A ", "-5 A ")], [], "has one polarity"),
        ([("50 A ", ".nan ")], [], "not a finite number"),
        ([("      timeout: 3 h\n", "")], [], "until needs a timeout"),
        ([("fit: exp", "fit: epx")], [], "Did you mean exp?"),
        ([("check: stop", "check: no")], [], "Choose from: warn, repeat, stop"),
        ([("self_heating:", "selfheating:")], [], 'Did you mean "self_heating"?'),
        ([("max: 20 ppm", "max: 20 s")], [], "is a time, but a ratio is needed"),
        ([("max: 20 ppm", "max: 0,5 ppm")], [], "decimal point, not a comma"),
        ([("max: 20 ppm", "max: 20 ppm, 30 ppm")], [], '"30 ppm". Write a list in brackets'),
        ([("max: 20 ppm", "max: 20 ppm, guard_band: 0 °C")], [], 'a number with no unit; found "0 °C"'),
        ([("max: 20 ppm", 'max: 20 ppm, guard_band: "0,5"')], [], "decimal point, not a comma"),
        ([("every: 10 s", "every: 10 s, 20 s")], [], "is several values"),
        ([("format: 1", "format: 2")], [], "reads format 1, not 2"),
        ([("  - set: {source: supply, current: $current}\n", "")], [], "no current flows"),
        ([("  - series:", "  - zero: shunt\n  - series:")], [], "a zero needs no current"),
        ([("source: supply", "source: meter")], [], "cannot source a current. Use supply."),
        ([("fit: exp", "fit: exp\n      reverse: yes")], [], "no source that can reverse"),
        ([], [("34420a", "3442a")], 'Did you mean "keysight-34420a"?'),
        ([], [("  shunt: {resistance", "  gone: {resistance")], 'delete this entry under "simulation"'),
        ([], [("channel: 2", "channel: 3")], "has no channel 3"),
        ([], [("channel: 2", "channel: 1")], "on the same input as the shunt"),
        ([], [("15026", "15025")], 'the same resource as "supply"'),
        ([], [('15026::SOCKET"', '15025::SOCKET"\n    address: 7')], "the same resource"),
        ([], [("TCPIP::127.0.0.1::15026::SOCKET", "127.0.0.1:15026")], "write it for VISA"),
        ([], [("{U: 2 ppm, k: 2}", "{U: 2 ppm}")], "U and k go together"),
        ([], [("thermal_emf: 1 nV", "thermal_emf: 1 mA")], "a voltage is needed"),
        (
            [],
            [("simulation:", "interlocks: [{room: temperature, max: 30 °C}]\nsimulation:")],
            "needs a room monitor",
        ),
    ],
)
def test_one_mistake_gives_one_error(tripoint, tmp_path, steps, bench, expected):
    done = tripoint("check", *write_job(tmp_path, steps=steps, bench=bench))
    assert (done.status, len(done.err.splitlines())) == (2, 1), done.err
    assert expected in done.err


def test_parameters_are_checked_as_overridden(tripoint, tmp_path):
    job = write_job(tmp_path)
    assert (
        tripoint("check", *job, "--set", "current=30A", "--json")
        .json["steps"][1]["description"]
        .endswith("30 A")
    )
    assert "current is 61 A" in tripoint("check", *job, "--set", "current=61 A").err
    assert 'Did you mean "current"?' in tripoint("check", *job, "--set", "curent=3A").err


def test_loops_unroll_and_results_get_names_that_tell_them_apart(tmp_path):
    procedure = """
        parameters: {currents: [10 A, 20 A], rest: 1 min}
        steps:
          - zero: shunt
          - for_each:
              name: current
              in: $currents
              steps:
                - set: {source: supply, current: $current}
                - prompt: Costs $$5 at ${current}.
                - repeat: {times: 2, steps: [{wait: $rest}, {measure: shunt}]}
    """
    files = write_job(tmp_path, procedure)
    plan = load_plan(files[0], files[2], {"currents": "5A, 6 A"})
    assert [each.label for each in plan.steps if each.kind == "measure"] == ["5A.1", "5A.2", "6A.1", "6A.2"]
    assert plan.steps[2].step.text == "Costs $5 at 5A."
    assert plan.needs_operator
    assert plan.seconds()[0] > 4 * 60


def test_loops_cannot_explode(tripoint, tmp_path):
    loop = "{wait: 1 s}"
    for _ in range(6):
        loop = f"{{repeat: {{times: 9999, steps: [{loop}]}}}}"
    assert "more than 10000 steps" in tripoint("check", *write_job(tmp_path, f"steps: [{loop}]")).err


@pytest.mark.parametrize("path", ready_files().values(), ids=lambda path: f"{path.parent.name}-{path.stem}")
def test_an_editor_accepts_each_ready_made_file(path):

    validator = jsonschema.Draft202012Validator(json_schema(kind_of(path), vocabulary()))
    written = yaml.safe_load(path.read_text(encoding="utf-8"))
    assert [error.message for error in validator.iter_errors(written)] == []
    assert not validator.is_valid(written | {"misspelt": 1})


def test_an_editor_rejects_a_misspelt_step():
    validator = jsonschema.Draft202012Validator(json_schema("procedure", vocabulary()))
    assert validator.is_valid(
        {"format": 1, "steps": [{"wait": "1 s"}, {"measure": {"channel": "a", "readings": "$n"}}]}
    )
    assert not validator.is_valid(
        {"format": 1, "steps": [{"repeat": {"times": 2, "steps": [{"wiat": "1 s"}]}}]}
    )


def test_a_parameter_without_its_dollar_sign_is_pointed_out(tripoint, tmp_path):
    job = write_job(tmp_path, "parameters: {rest: 1 min}\nsteps: [wait: rest]")
    assert "write $rest" in tripoint("check", *job).err
