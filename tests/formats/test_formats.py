"""A store written by any released format opens whole, and says what it said then."""

import json
import lzma
from pathlib import Path

import pytest

HERE = Path(__file__).parent
PASSING = {"state", "prediction"}  # These depend on today's date.


@pytest.fixture(params=sorted(HERE.glob("*.db.xz")), ids=lambda path: path.name.partition(".")[0])
def answers(request, tmp_path, monkeypatch):
    (tmp_path / "old.db").write_bytes(lzma.decompress(request.param.read_bytes()))
    monkeypatch.setenv("TRIPOINT_STORE", str(tmp_path / "old.db"))
    return json.loads(
        lzma.decompress(request.param.with_name(request.param.name.replace("db", "json")).read_bytes())
    )


def as_then(now, then):
    """What is said now, less the keys that have been added since."""
    if isinstance(then, dict):
        return {key: then[key] if key in PASSING else as_then(now[key], then[key]) for key in then}
    if isinstance(then, list):
        return [as_then(*pair) for pair in zip(now, then, strict=True)]
    return pytest.approx(now, rel=1e-9) if isinstance(then, float) else now


def test_everything_is_still_there(tripoint, answers, tmp_path):
    assert tripoint("verify", "--json").json["problems"] == []
    for question, then in answers.items():
        assert as_then(tripoint(*question.split(), "--json").json, then) == then, question


def test_every_run_can_be_evaluated_and_reported_again(tripoint, answers, tmp_path):
    for run in answers["runs"]:
        assert tripoint("report", run["run"], "--output", tmp_path / "report.html").status == 0
        again = tripoint("refit", run["run"], "--json").json
        assert again["outcome"] == run["outcome"]
        for key, then in run["results"].items():
            assert again["results"][key]["value"] == pytest.approx(then["value"], abs=then["u"] / 100), key
