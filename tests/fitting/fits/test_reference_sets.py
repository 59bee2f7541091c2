"""Every set in the reference folder."""

import json

import numpy as np
import pytest

from fitting import fit
from tests.benchmarks.strd import fits, scores


def test_nist_sets_reach_their_digits(reference):
    datasets = [json.loads(path.read_text()) for path in (reference / "strd").glob("*.json")]
    assert datasets
    for dataset in datasets:
        for result in fits(dataset):
            parameters, deviations = scores(result, dataset)
            assert parameters >= (13 if dataset["kind"] == "linear" else 9), dataset["name"]
            # Lanczos1's residuals are as small as the rounding of its data to floats.
            assert deviations >= 10 or dataset["name"] == "Lanczos1", dataset["name"]
            assert result.determined, dataset["name"]


def test_straight_line_examples(reference):
    examples = [json.loads(path.read_text()) for path in (reference / "gum").glob("*.json")]
    lines = [example for example in examples if example["kind"].startswith("line")]
    assert lines
    for example in lines:
        given = {key: np.array(value, dtype=float) for key, value in example["inputs"].items()}
        options = {"uy": given.get("u_y"), "ux": given.get("u_x"), "covariance": given.get("cov_y")}
        line = fit(given["x"], given["y"], "line", x0=given.get("x0"), **options)
        found = [line["a"].value, line["b"].value, line["a"].u, line["b"].u, line.covariance[0, 1]]
        assert found == pytest.approx(
            [example["computed"][key] for key in ("a", "b", "u_a", "u_b", "cov_ab")], rel=1e-8
        )
