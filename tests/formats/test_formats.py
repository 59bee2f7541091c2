"""A store written by any released format opens whole, and says what it said then."""

from contextlib import nullcontext

import pytest
from pytest import approx

from tests.formats.corrections import corrected
from tests.formats.stores import FORMATS, released_answers, unpack_store
from tests.formats.thermometer_corrections import without_thermometer_corrections

PASSING = {"state", "prediction"}  # These depend on today's date.
NOISE = 1e-6  # Relative. Iterated fits and numerical derivatives differ a little between machines.


@pytest.fixture(params=FORMATS)
def number(request):
    return request.param


@pytest.fixture
def answers(number, tmp_path, monkeypatch):
    monkeypatch.setenv("TRIPOINT_STORE", str(unpack_store(number, tmp_path)))
    return released_answers(number)


def as_then(now, then):
    """What is said now, less the keys that have been added since."""
    if isinstance(then, dict):
        return {key: then[key] if key in PASSING else as_then(now[key], then[key]) for key in then}
    if isinstance(then, list):
        return [as_then(*pair) for pair in zip(now, then, strict=True)]
    return approx(now, rel=1e-9, abs=0) if isinstance(then, float) else now


def within_noise(result):
    """What a new evaluation must give. A value's noise is judged against its u, which may be 1e-7 of it."""
    expected = result | {"value": approx(result["value"], rel=1e-13, abs=NOISE * result["u"])}
    for name, noise in {"u": NOISE, "U": NOISE, "k": NOISE, "dof": 4 * NOISE}.items():  # dof goes as u⁴.
        if result[name] is not None:
            expected[name] = approx(result[name], rel=noise, abs=0)
    return expected


def test_everything_is_still_there(tripoint, answers):
    assert tripoint("verify", "--json").json["problems"] == []
    for question, then in answers.items():
        assert as_then(tripoint(*question.split(), "--json").json, then) == then, question


def test_every_stored_result_is_shown_exactly_as_it_was(tripoint, answers):
    for run in answers["runs"]:
        shown = tripoint("show", run["run"], "--json").json["results"]
        assert shown.keys() == run["results"].keys()
        for key, then in run["results"].items():
            assert {name: shown[key][name] for name in then} == then, f"{run['name']}: {key}"


def test_every_run_is_reported_and_evaluated_again_to_the_same_results(tripoint, number, answers, tmp_path):
    changes, has_corrections = [], number == "1"
    for run in answers["runs"]:
        assert tripoint("report", run["run"], "--output", tmp_path / "report.html").status == 0
        with without_thermometer_corrections() if has_corrections else nullcontext():
            again = tripoint("refit", run["run"], "--json").json
        assert again["outcome"] == run["outcome"]
        assert not any(
            "conformity" in each or '"components" is now pass' in each for each in again["differences"]
        )
        changes += [
            f"{run['name']} ({run['run']}): {name} of {key} was {then[name]}, and is now {now}"
            for key, then in run["results"].items()
            for name, expected in (
                within_noise(then) | (corrected(run["name"], key, then) if has_corrections else {})
            ).items()
            if (now := again["results"][key][name]) != expected
        ]
    assert not changes, "\n".join(changes)
