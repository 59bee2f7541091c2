"""Tables as laboratories keep them, what is said of their origin, and what is refused."""

import hashlib
import math

import pytest
from pytest import approx

import daq
from daq.store.database import Store
from daq.store.results import result_of
from tests.daq.simulated_runs import statuses, write_job

R0, A, B = 100.02, 3.9100e-3, -5.80e-7
CELSIUS = (0.012, 49.98, 100.03, 150.05)


def ohms(t):
    return R0 * (1 + A * t + B * t * t)


def rows(form, head=""):
    return head + "".join(
        form.format(t=t, r=ohms(t), k=t + 273.15, ratio=ohms(t) / 100.001) + "\n" for t in CELSIUS
    )


PT100 = rows("{t},{r:.6f},10", "temperature (°C),signal (ohm),u (mK)\n")


@pytest.mark.parametrize(
    ("table", "options"),
    [
        (PT100, {}),
        (
            rows(
                "{k:.3f};{r:.6f};0.02", "Messung\n\nReferenztemperatur / K;Widerstand / Ω;U (k=2) / K\n"
            ).replace(".", ","),
            {},
        ),
        (rows("{t},{r:.6f},20,2", "t90,R,U (mK),k\n"), {}),
        (
            rows("{t},{ratio:.8f},20", "Bad,Brücke,U (mK)\n"),
            {"columns": {"temperature": "Bad", "ratio": 2}, "standard": "100.001 ohm", "k": 2},
        ),
        (rows("T-1,{t},{r:.6f},10\nT-2,{t},OVLD,10", "item,temperature,signal,u (mK)\n"), {}),
    ],
)
def test_a_pt100_however_its_table_is_written(evaluate, table, options):
    document = evaluate(table, sensor="pt100", **options)
    results = document["results"]
    assert [results[name]["value"] for name in ("R0", "A", "B")] == approx([R0, A, B], rel=2e-5)
    assert results["bath.100°C.error"]["u"] == approx(0.010, rel=1e-3)
    assert "common to all points" in " ".join(results["R0"]["missing"])
    assert statuses(document)["recorded"] == "pass"


def test_many_readings_a_point_are_reduced_to_their_mean_temperature(evaluate):
    table = "temperature,signal\n" + "".join(
        f"{t + swing},{ohms(t + swing) + noise:.6f}\n"
        for t in CELSIUS
        for swing, noise in ((-0.05, 1e-4), (0.04, -1e-4), (0.02, -1e-4), (-0.01, 1e-4))
    )
    results = evaluate(table, sensor="pt100")["results"]
    assert results["R0"]["value"] == approx(R0, abs=1e-5)
    assert results["bath.0°C.error"]["u"] < 1e-3
    assert "Calibration of the reference" in results["R0"]["missing"]


def test_two_currents_give_zero_power(evaluate):
    cold = {"Zn": 65.039218, "Sn": 47.922451, "TPW": 25.319871}
    table = "point,signal,current\n" + "".join(
        f"{point},{r + 2e-4 * i * i:.8f},{i}\n" for point, r in cold.items() for i in (1, 2)
    )
    results = evaluate(table, sensor="its90:8")["results"]
    assert results["rtpw"]["value"] == approx(25.319871, abs=1e-9)
    assert results["1mA.rtpw"]["value"] == approx(25.320071, abs=1e-9)
    assert results["a"]["value"] == approx(-1.21308535e-4, abs=1e-11)


def test_the_u_of_a_thermistor_follows_its_own_slope(evaluate):
    kelvins = [273.15 + t for t in (0, 20, 40, 60)]
    resistance = [2000 * math.exp(2500 * (1 / each - 1 / 298.15)) for each in kelvins]
    table = "temperature (K),signal,u (ohm)\n" + "".join(
        f"{t},{r},1\n" for t, r in zip(kelvins, resistance, strict=True)
    )
    error = evaluate(table, sensor="thermistor")["results"]["bath.20°C.error"]
    assert error["u"] == approx(kelvins[1] ** 2 / 2500 / resistance[1], rel=0.01)


def test_a_log_of_a_resistance(evaluate):
    table = "t (min),R (mohm)\n" + "".join(
        f"{t},{10 * (1 + 20e-6 * (1 - math.exp(-t / 8)) + 3e-8 * math.sin(t * t)):.10f}\n"
        for t in range(1, 70)
    )
    results = evaluate(table, "shunt", current="20 A")["results"]
    for key, truth in {"self_heating": 20, "tau": 480, "cold_resistance": 0.01, "power": 4}.items():
        assert results[key]["value"] == approx(truth, abs=results[key]["U"], rel=1e-4), key
    assert results["self_heating"]["U"] < 1
    assert results["power"]["u"] == approx(4 * 0.01 / math.sqrt(3), rel=1e-3)  # The current is only nominal.
    assert "Calibration of the reference" in results["cold_resistance"]["missing"]


def test_a_log_that_settles_on_one_count_of_its_meter_is_not_stuck(evaluate):
    table = "t,R (mohm)\n" + "".join(
        f"{t},{10 + 12e-4 * (1 - math.exp(-t / 300)):.5f}\n" for t in range(0, 3000, 10)
    )
    assert statuses(evaluate(table, "shunt", model="exp"))["stuck"] == "pass"


def test_no_declared_repeatability_is_claimed_where_there_is_none(evaluate):
    run = evaluate(PT100, sensor="pt100")
    with Store() as store:
        notes = " ".join(map(str, result_of(store, run["run"]).sections[0].notes))
    assert "no repeatability was declared" in notes
    assert "the declared repeatability" not in notes


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        (PT100, {}, "--sensor"),
        (PT100, {"sensor": "tc:K"}, "signal is in Ω"),
        (PT100, {"sensor": "pt1000"}, "table.csv:2"),
        (PT100, {"sensor": "pt100", "at": "400 °C"}, "nothing can be stated at 400"),
        (PT100, {"sensor": "pt100", "date": "2999-01-01"}, "future"),
        (PT100, {"sensor": "pt100", "junction": "20 °C"}, "only a thermocouple"),
        (PT100, {"sensor": "pt100", "columns": {"singal": 2}}, 'no role "singal"'),
        (PT100, {"sensor": "pt100", "job": "shunt"}, "time"),
        (PT100.replace("u (mK)", "U (mK)"), {"sensor": "pt100"}, "no coverage factor"),
        (PT100.replace("u (mK)", "R"), {"sensor": "pt100", "columns": {"temperature": "R"}}, "table.csv:2"),
        ("point,signal\nSn,47.92\nZn,65.04\n", {"sensor": "its90:8"}, "(?s)needs H2O.*--rtpw"),
        ("point,signal\nZn,47.92\nSn,65.04\nH2O,25.32\n", {"sensor": "its90:8"}, "table.csv:2"),
        (PT100.replace("u (mK)", "u (MK)"), {"sensor": "pt100"}, "milli or mega"),
        ("point,signal\nZn,OVLD\nSn,47.92\nH2O,25.32\n", {"sensor": "its90:8"}, "(?s)needs Zn.*line 2"),
        ("point,signal\n,47.92\n,65.04\n", {"sensor": "its90:8"}, "the point is empty"),
        ("temperature,signal\n5,1e-300\n25,10021\n35,6545\n", {"sensor": "thermistor"}, "no resistance"),
        ("point,signal\nPb,47.92\n", {"sensor": "its90:8"}, '"Pb" is no fixed point'),
        ("item,point,signal\nA,H2O,25.3\nB,H2O,25.4\n", {"sensor": "its90:8"}, "no row is of T-1"),
    ],
)
def test_what_cannot_be_right_is_refused_and_nothing_is_stored(evaluate, table, options, message):
    with pytest.raises(ValueError, match=message):
        evaluate(table, **options)
    assert daq.runs() == []


def test_a_row_that_is_left_out_is_a_warning_of_the_result(evaluate):
    document = evaluate(PT100 + "200,OVLD,10\n", sensor="pt100")
    assert statuses(document)["recorded"] == "warn"
    assert "line 6" in str(document["checks"])


def test_every_output_says_where_the_readings_came_from(tripoint, tmp_path):
    file = tmp_path / "2024.csv"
    file.write_text(PT100, encoding="utf-8")
    tripoint("items", "add", "T-1", "--sensor", "pt100")
    done = tripoint("evaluate", file, "--job", "thermometer", "--item", "T-1", "--date", "2024-03-05")
    assert "recorded elsewhere" in done.out
    document = tripoint("show", "last", "--json").json
    assert document["recorded"]["sha256"] == hashlib.sha256(file.read_bytes()).hexdigest()
    assert "recorded elsewhere" in tripoint("items", "show", "T-1").out
    assert tripoint("items", "show", "T-1", "--json").json["current"]["when"].startswith("2024-03-05")
    for name in ("report.html", "dcc.xml"):
        assert tripoint("report", "last", "-o", tmp_path / name).status == 0
        written = (tmp_path / name).read_text(encoding="utf-8")
        assert "recorded elsewhere" in written
        assert "2024-03-05" in written
    assert tripoint("refit", "last", "--json").json["reproduced"]
    assert tripoint("verify").status == 0
    tripoint("export", "last", "--original", "-o", tmp_path / "back.csv")
    assert (tmp_path / "back.csv").read_bytes() == file.read_bytes()


def test_the_register_holds_a_result_without_a_date_and_one_that_it_already_has(evaluate, tripoint):
    tripoint("items", "add", "T-1", "--sensor", "pt100")
    for date in (None, "2024-03-05", "2024-03-06"):
        evaluate(PT100, date=date)
    history = tripoint("items", "show", "T-1", "--json").json["history"]
    assert [each["status"] for each in history] == ["accepted", "held", "held"]


def test_a_procedure_cannot_use_the_steps_of_a_table(tripoint, tmp_path):
    files = write_job(tmp_path, "steps: [{recorded_point: {thermometers: probe1, at: 0 °C}}]", job="pt100")
    assert 'unknown step "recorded_point"' in tripoint("check", *files).err
