import io

import pytest

VOLTS = "0.1358", "0.1342", "0.1335", "0.1382", "0.1303"


@pytest.fixture
def log(tmp_path):
    path = tmp_path / "volts.csv"
    rows = [f"{n};{value.replace('.', ',')}" for n, value in enumerate([*VOLTS, "9.9E+37"])]
    path.write_text("\n".join(["n;U (V)", *rows, ""]))
    return path


def test_the_published_voltages_from_a_loggers_file(tripoint, log):
    done = tripoint("stats", log, "--y", "u", "--probability", "99", "--json")
    assert (done.json["n"], done.json["unit"]) == (5, "V")
    assert done.json["u"] == pytest.approx(0.001305, abs=5e-7)
    assert done.json["input"]["left_out"][0]["line"] == 7
    assert "line 7" in done.err
    assert "0.1344 ± 0.0036 V" in tripoint("stats", log, "--y", "2").out


def test_one_column_on_standard_input_needs_no_name(tripoint, monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO("\n".join(VOLTS).encode("utf-16"))))
    assert tripoint("stats", "-", "--json").json["mean"] == pytest.approx(0.1344)


def test_drifting_readings_are_not_passed_off_as_independent(tripoint, tmp_path):
    (path := tmp_path / "drift.txt").write_text("".join(f"{n + n % 3}\n" for n in range(40)))
    assert "--noise auto" in tripoint("stats", path).err
    assert tripoint("stats", path, "--noise", "auto", "--json").json["inflation"] > 3


@pytest.mark.parametrize(
    ("arguments", "remedy"),
    [
        ([], "--y"),
        (["--y", "amps"], '2 "U (V)"'),
        (["--y", "U", "--decimal", "x"], "point, comma"),
        (["--y", "U", "--encoding", "hex"], "not an encoding"),
        (["--y", "U", "--probability", "1"], "between 0 and 1"),
        (["--y", "U", "--header-line", "99"], "--header-line"),
    ],
)
def test_bad_input_names_its_remedy(tripoint, log, arguments, remedy):
    done = tripoint("stats", log, *arguments)
    assert done.status == 2
    assert remedy in done.err
