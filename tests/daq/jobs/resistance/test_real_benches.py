"""`fit: auto`, cooling, sweeps and temperature coefficients, on shunts that are made quick to save time."""

from pathlib import Path

import pytest
import yaml
from pytest import approx

from daq.engine.session import Session
from daq.jobs.ready import ready_files
from tests.daq.simulated_runs import failed, scores, statuses

QUICK = {"resistance": "10 mohm", "tau": "1 min"}
ZERO, ON = {"zero": {"channel": "shunt", "readings": 12}}, {"set": {"source": "supply", "current": "50 A"}}
OFF, CLOSING = (
    {"set": {"source": "supply", "output": "off"}},
    {"closing_zero": {"channel": "shunt", "duration": "2 min", "every": "6 s"}},
)


def series(**settings):
    return {"series": {"channel": "shunt", "every": "6 s", "duration": "7 min", "fit": "auto"} | settings}


@pytest.fixture
def files(tmp_path):
    def write(steps, bench="shunt", **simulation):
        wiring = yaml.safe_load(ready_files()[Path(f"benches/{bench}.yaml")].read_text(encoding="utf-8"))
        paths = tmp_path / "procedure.yaml", tmp_path / "bench.yaml"
        contents = {"format": 1, "steps": steps}, wiring | {"simulation": {"shunt": QUICK | simulation}}
        for path, content in zip(paths, contents, strict=True):
            path.write_text(yaml.safe_dump(content, sort_keys=False), encoding="utf-8")
        return paths[0], "--bench", paths[1]

    return write


@pytest.fixture
def run(tripoint, files):
    def simulated(*arguments, fault=(), **simulation):
        done = tripoint("run", *files(*arguments, **simulation), "--simulate", "--json", *fault)
        assert done.status in (0, 1), done.err
        return done.json

    return simulated


def is_true(document):
    return max(map(abs, scores(document).values())) < 1.5


def test_a_closing_zero_takes_out_a_peltier_emf_of_four_ppm(run, tripoint):
    document = run(
        [ZERO, ON, series(change_after=["1 min"]), OFF, CLOSING],
        reference_peltier="200 nV",
        peltier_tau="40 s",
    )
    assert set(statuses(document).values()) == {"pass"}
    assert is_true(document), scores(document)
    assert document["truth"]["change_after_1min"] == approx(15.4 * 0.632, rel=0.01)
    assert document["results"]["self_heating"]["U"] < 1.5
    assert tripoint("refit", "last", "--json").json["reproduced"]


def test_a_curve_that_turns_over_and_a_part_of_one_second_are_results(run):
    document = run([ZERO, ON, series()], beta="-0.5 ppm/K^2", further=[{"change": "3 ppm", "tau": "0.7 s"}])
    assert (document["outcome"], document["truth"]["self_heating"]) == ("passed", approx(18.4, rel=0.01))
    assert "quick_change" in document["results"]
    assert is_true(document), scores(document)


@pytest.mark.parametrize(
    ("fault", "check", "status"),
    [("spike", "outlier", "warn"), ("step", "step", "fail"), ("second-tau", "model", "pass")],
)
def test_a_spike_is_set_aside_a_step_fails_and_a_second_tau_is_a_result(run, fault, check, status):
    injected = {"name": fault, "after": "3 min", "size": "6 ppm"}
    document = run([ZERO, ON, series(on_failed_check="stop")], faults=[injected])
    assert statuses(document)[check] == status
    if fault == "step":  # Two fifths of the whole change: no curve fits, so nothing is stated.
        assert (failed(document), document["results"]) == ({"step", "complete", "determined"}, {})
    else:
        assert (failed(document), is_true(document)) == (set(), True), scores(document)


def test_a_run_that_is_stopped_early_is_not_told_to_read_more_often(tripoint, files, monkeypatch):
    attend, began = Session.attend, {}

    def stopping(session):
        now = session.elapsed()
        if session.step_number == 3 and now > began.setdefault(3, now) + 25:
            session.request_stop("the operator")
        attend(session)

    monkeypatch.setattr(Session, "attend", stopping)
    document = tripoint("run", *files([ZERO, ON, series()]), "--simulate", "--json").json
    [message] = (each["message"] for each in document["checks"] if each["name"] == "determined")
    assert "The step ended early" in message
    assert "more often" not in message


def test_the_demo_names_a_second_time_constant(tripoint):
    done = tripoint("demo", "shunt", "--fault", "second-tau", "--json")
    assert (done.status, done.json["truth"]["second_tau"]) == (0, approx(1146 / 5))
    assert is_true(done.json), scores(done.json)


LOWER = {"set": {"source": "supply", "current": "10 A"}}
RECOVERY = [OFF, {"wait": "45 s"}, ON, {"recovery_point": "shunt"}, OFF]
AT_THE_TOP = {"beta": f"{-15.4 / 12**2} ppm/K^2"}  # The curve is then exactly one exponential with τ/2.


@pytest.mark.parametrize("shunt", [{}, AT_THE_TOP])
def test_the_recovery_gives_the_thermal_tau_even_at_the_top_of_the_parabola(run, shunt):
    document = run([ZERO, ON, series(), *RECOVERY], **shunt)
    assert (set(statuses(document).values()), statuses(document)["recovery"]) == ({"pass"}, "pass")
    assert document["results"]["tau"]["value"] == approx(60, abs=document["results"]["tau"]["U"])
    assert is_true(document), scores(document)


def test_a_shunt_that_does_not_cool_as_it_warmed_warns(run):
    step = {"name": "step", "after": "7.4 min", "size": "-8 ppm"}  # After the series.
    document = run([ZERO, ON, series(), {"wait": "30 s"}, {"recovery_point": "shunt"}], faults=[step])
    assert (document["outcome"], statuses(document)["recovery"]) == ("passed", "warn")


def test_an_explicit_fit_has_a_type_b_term_for_the_lag_of_the_reference(files, tripoint):
    procedure, _, bench = files(
        [ZERO, ON, series(fit="exp")], reference_heating="0.4 ppm", reference_tau="20 s"
    )
    declared = bench.read_text(encoding="utf-8").replace("reference_heating: 0.03", "reference_heating: 0.4")
    bench.write_text(declared, encoding="utf-8")
    document = tripoint("run", procedure, "--bench", bench, "--simulate", "--json").json
    assert abs(document["results"]["tau"]["value"] - 60) > 0.7
    assert is_true(document), scores(document)


def test_auto_can_end_once_settled(run):
    ending = {
        "series": {
            "channel": "shunt",
            "every": "5 s",
            "fit": "auto",
            "until": {"settled": "99 %"},
            "timeout": "1 h",
        }
    }
    document = run([ZERO, ON, ending])
    assert document["outcome"] == "passed"
    assert document["readings"] < 400


@pytest.mark.parametrize("fit", ["exp", "auto"])
def test_cooling_at_a_low_current_gives_the_cold_value_at_its_end(run, fit):
    low = {"set": {"source": "supply", "current": "15 A"}}
    document = run([ZERO, ON, {"wait": "2 min"}, low, series(fit=fit)])
    assert (document["outcome"], statuses(document)["cold_start"]) == ("passed", "skipped")
    assert document["truth"]["self_heating"] == approx(15.4, rel=0.01)
    assert is_true(document), scores(document)


def test_cooling_by_pulses_allows_for_their_heat(run):
    cooling = {"cooling": {"channel": "shunt", "every": "30 s", "duration": "30 min"}}
    document = run([ON, {"wait": "30 min"}, cooling, OFF], tau="5 min", reference_peltier="200 nV")
    assert document["outcome"] == "passed"
    # The pulses leave 8 % of the heat, which is 1.3 ppm.
    assert document["results"]["self_heating"]["value"] == approx(15.4, abs=0.7)
    assert is_true(document), scores(document)


@pytest.mark.parametrize(
    ("bench", "steps"),
    [("shunt-bridge", [ON, series()]), ("shunt-two-meters", [ZERO, ON, series(), OFF, CLOSING])],
)
def test_a_bridge_and_two_meters_give_the_same_results(run, bench, steps):
    document = run(steps, bench)
    assert set(statuses(document).values()) == {"pass"}
    assert is_true(document), scores(document)


def test_a_sweep_that_is_not_proportional_gets_a_curve(run):
    steps = [
        step
        for amperes in (25, 38, 50)
        for step in (
            {"wait": "15 min"},
            ZERO,
            {"set": {"source": "supply", "current": f"{amperes} A"}},
            series(every="12 s"),
            OFF,
        )
    ]
    document = run(steps, beta="-0.3 ppm/K^2")
    assert (document["outcome"], statuses(document)["proportional"]) == ("passed", "pass")
    assert document["truth"]["power_curvature"] == approx(-0.3 * (12 / 25) ** 2, rel=0.01)
    assert is_true(document), scores(document)


def test_the_ripple_of_the_pulses_is_in_the_uncertainty_of_a_quick_shunt(run):
    pulses = {"channel": "shunt", "every": "13 s", "duration": "8 min", "change_after": ["1 min"]}
    document = run([ON, {"wait": "10 min"}, {"cooling": pulses}, OFF], self_heating="300 ppm")
    assert max(map(abs, scores(document).values())) < 1, scores(document)


def test_a_bare_ratio_has_the_bridge_s_error_in_proportion(run):
    (ratio,) = run([ON, {"measure": {"channel": "shunt"}}, OFF], "shunt-bridge")["results"].values()
    assert (ratio["value"], ratio["missing"]) == (approx(0.01, rel=2e-5), [])
    assert 0.6e-6 <= ratio["U"] / ratio["value"] < 3e-6  # The bridge's is 0.6 ppm.


def at_temperatures(*celsius):
    low, point = (
        {"set": {"source": "supply", "current": "20 A"}},
        {"temperature_point": {"channel": "shunt", "readings": 8}},
    )
    return [
        step
        for each in celsius
        for step in (
            {"set": {"source": "bath", "temperature": f"{each} °C"}},
            {"wait": "20 min"},
            ZERO,
            low,
            point,
            OFF,
        )
    ]


def test_three_temperatures_give_alpha_and_beta_which_later_runs_use(run, tripoint):
    shunt = {"alpha": "8 ppm/K", "beta": "-0.22 ppm/K^2", "tau": "2 min", "rise": "3 K"}
    assert tripoint("items", "add", "SH-10m-01", "--kind", "shunt", "--simulated").status == 0
    first = run(at_temperatures(18, 23, 28), "shunt-temperature", **shunt)
    assert (first["outcome"], statuses(first)["curve"]) == ("passed", "warn")
    assert (first["truth"]["alpha"], first["truth"]["beta"]) == approx((8, -0.22))
    assert is_true(first), scores(first)
    shown = tripoint("items", "show", "SH-10m-01")
    assert "measured α, β at 23 °C" in shown.out
    known = tripoint("items", "show", "SH-10m-01", "--json").json["measured_coefficients"]
    assert (known["alpha"], known["run"]) == (approx(8e-6, rel=0.03), first["run"])

    warm = [{"set": {"source": "bath", "temperature": "27 °C"}}, {"wait": "30 min"}]
    later = run([*warm, ZERO, ON, series(every="12 s", duration="14 min")], "shunt-temperature", **shunt)
    assert later["truth"]["cold_temperature"] == approx(27, abs=0.1)
    assert abs(later["results"]["En"]["value"]) < 1  # But for α and β, they are 28 ppm or 7 U apart.
    assert "reference_resistance" in scores(later)
    assert is_true(later), scores(later)


@pytest.mark.parametrize(("back", "status"), [((), "warn"), ((15,), "pass")])
def test_a_drift_that_goes_into_alpha_is_named_unless_a_return_shows_it(run, back, status):
    drifting = {"alpha": "2 ppm/K", "reference_alpha": "2 ppm/K", "room_drift": "1 K/h", "rise": "1 K"}
    document = run(at_temperatures(15, 20, 25, 30, *back), "shunt-temperature", **drifting)
    (check,) = (each for each in document["checks"] if each["name"] == "curve")
    assert (check["status"], "drift" in check["message"]) == (status, not back)
    assert is_true(document) == bool(back), scores(document)


@pytest.mark.parametrize(
    ("steps", "words"),
    [
        ([ZERO, ON, series(), CLOSING], "a zero needs no current"),
        ([ZERO, ON, series(fit="exp"), OFF, CLOSING], 'a series with "fit: auto"'),
        ([ZERO, ON, series(fit="exp"), *RECOVERY], "a recovery point checks a series"),
        ([ZERO, ON, series(), LOWER, {"recovery_point": "shunt"}], "the current of its series"),
        ([ZERO, ON, series(change_after=["1 h"])], "longer than the series"),
        ([ZERO, ON, series(channel="element")], "auto is for a shunt"),
        ([ON, {"cooling": {"channel": "shunt", "every": "5 s", "duration": "1 h"}}], "keep the shunt warm"),
        (
            [ON, {"cooling": {"channel": "shunt", "every": "1 min", "duration": "1 h"}}, {"wait": "1 s"}],
            "leaves",
        ),
        (at_temperatures(18, 23), "need three temperature_point steps"),
    ],
)
def test_check_says_what_is_wrong(tripoint, files, steps, words):
    done = tripoint("check", *files(steps, "shunt-temperature"))
    assert done.status == 2
    assert words in done.err
