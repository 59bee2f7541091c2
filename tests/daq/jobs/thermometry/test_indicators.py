"""Typed readings, thermometers that show a temperature, their adjustment, and transmitters."""

import math
import subprocess
import sys
from textwrap import dedent

import pytest
from pytest import approx

from daq.certificates.scope import Scope
from daq.engine.typed_readings import parse_typed
from daq.model.progress import Answer
from daq.register.status import status_of_item
from daq.runs.documents import render
from daq.runs.plans import load_plan
from daq.runs.refit import refit
from daq.runs.start import RunOptions, start_run
from daq.store.database import Store
from daq.store.runs import read_readings
from procedures.bench.channels import Channel
from procedures.lab import Capability
from tests.daq.certificates.papers import select
from tests.daq.jobs.thermometry.runs import Ran, run
from tests.daq.simulated_runs import scores, statuses

BENCH = """
    format: 1
    instruments: {eye: {driver: manual}, other eye: {driver: manual}}
    baths: {bath: {uncertainty: {uniformity: 0 K}}}
    cells: {water: {point: H2O, depth: 0.1 m}, tin: {point: Sn, depth: 0.1 m}}
    channels:
      reference:
        {item: REF, input: {instrument: eye}, quantity: temperature, unit: °C, resolution: 1 mK,
         uncertainty: {reference: 10 mK, reference_drift: 0 K}}
      digital: {item: DT, input: {instrument: other eye}, quantity: temperature, unit: °C}
      sprt: {item: SPRT, sensor: "its90:9", resistance: {instrument: eye, channel: 2}}
"""
AT_20 = "{comparison: {bath: bath, reference: reference, thermometers: digital, at: 20 °C}}"


class Typist:
    """Confirms each prompt, and gives these answers to those that want a text."""

    def __init__(self, answers):
        self.answers, self.asked = answers.split("|"), []

    def answer(self, question):
        self.asked.append(question.text)
        return Answer("Ada", self.answers.pop(0) if question.typed else "")


def files(folder, steps, bench=BENCH):
    (folder / "bench.yaml").write_text(dedent(bench), encoding="utf-8")
    (folder / "procedure.yaml").write_text(f"format: 1\nsteps: [{steps}]\n", encoding="utf-8")
    return folder / "procedure.yaml", folder / "bench.yaml"


@pytest.fixture
def typed(tmp_path):
    with Store() as store:

        def call(steps, answers, bench=BENCH):
            typist = Typist(answers)
            ran = Ran(
                store,
                start_run(load_plan(*files(tmp_path, steps, bench)), store, RunOptions(operator=typist)),
            )
            assert (ran.document["message"], typist.answers) == ("", [])
            return ran, typist.asked

        yield call


@pytest.mark.parametrize(
    ("text", "celsius"), [("20.15", 20.15), (" 20,15 °C", 20.15), ("−0,5", -0.5), (",5", 0.5), ("68 °F", 20)]
)
def test_either_decimal_mark_and_a_unit(text, celsius):
    channel = Channel.model_validate({"input": {"instrument": "eye"}, "quantity": "t", "unit": "°C"})
    assert parse_typed(text, channel).value == approx(celsius)
    for wrong in ("1.234,5", "20 15", "20 V", "nan", "", "20..1"):
        with pytest.raises(ValueError, match="is no"):
            parse_typed(wrong, channel)


def test_a_doubtful_value_is_queried_and_a_slip_is_corrected_on_the_record(typed):
    ran, asked = typed(AT_20, "20.000|202|20,2|20.000|twenty|20.3|correct 20.2|20.000|20.2|correct 4 20.2|")
    assert sum("If it is right, type it again" in each for each in asked) == 1
    error = ran.document["results"]["bath.20°C.error"]
    assert error["value"] == approx(0.2)
    assert error["u"] == approx(math.hypot(0.010, 0.1 / 12**0.5, 0.001 / 12**0.5))
    assert [each.value for each in read_readings(ran.store, ran.id, 4, 4)] == [20.3]
    assert "The typed reading 4 was corrected from 20.3 to 20.2." in map(str, ran.result.sections[0].notes)
    assert refit(ran.store, ran.id)["reproduced"]


@pytest.mark.parametrize(
    ("unit", "typed_in", "expected", "least"),
    [("°F", "68.9", (68, 68.9, -0.9), 0.9), ("K", "293.65", (293.15, 293.65, -0.5), 0.5)],
)
def test_corrections_are_in_the_unit_of_the_display(typed, unit, typed_in, expected, least):
    bench = BENCH.replace(
        "other eye}, quantity: temperature, unit: °C", f"other eye}}, quantity: t, unit: {unit}"
    )
    ran, _ = typed(AT_20, f"20.000|{typed_in}|" * 3, bench)
    [section] = ran.result.sections
    shown, in_kelvins = section.tables
    assert [(each.unit, *each.values) for each in shown.columns] == [(unit, approx(x)) for x in expected]
    assert [each.unit for each in in_kelvins.columns] == ["°C", "°C", "K"]
    result = ran.result.values["bath.20°C.correction"]
    assert (result.value, result.unit, *section.calibration.corrections) == (approx(-0.5), "K", approx(-0.5))
    assert approx([result.U * least / 0.5]) == shown.columns[-1].U

    cmc = Capability.model_validate({"quantity": "temperature", "from": "0 °C", "to": "50 °C", "U": "0.5 K"})
    [certified] = Scope([cmc], "").applied_to(ran.result).sections
    assert approx([least]) == certified.tables[0].columns[-1].U
    dcc = render(ran.store, ran.id, ".xml")
    assert len(select(dcc, "//dcc:quantity[@refType='basic_referenceValue']")) == 1


def test_a_queried_value_that_is_typed_again_counts_and_is_warned_of(typed):
    ran, _ = typed(AT_20, "20|27|27|20|27|27|20|27|27|")
    assert ran.document["results"]["bath.20°C.error"]["value"] == approx(7)
    assert statuses(ran.document)["plausible"] == "warn"


def test_the_register_judges_as_found_and_keeps_as_left(typed, tripoint):
    tripoint("items", "add", "DT", "--tolerance", "0.3 K")
    ran, asked = typed(f"{AT_20}, {{adjust: digital}}, {AT_20}", "20|20.5|" * 3 + "|" + "20|20.1|" * 3)
    assert "Adjust digital. The errors of digital are +0.500 K at 20 °C." in asked
    assert [(each.key, each.accepted) for each in ran.result.conformity] == [
        ("as_found", False),
        ("as_left", True),
    ]
    [entry] = status_of_item(ran.store, "DT").history
    assert (entry.status, entry.finding.conformity[0].value) == ("held", approx(0.5))
    assert entry.finding.corrections == approx([-0.1])
    assert "out of tolerance" in tripoint("items", "show", "DT").out
    assert tripoint("items", "accept", entry.id, "--reason", "Its work is reviewed.").status == 0
    assert "valid" in tripoint("items", "show", "DT").out

    swapped = "{comparison: {bath: bath, reference: digital, thermometers: reference, at: 20 °C}}"
    ran, _ = typed(swapped, "20.1|20.03|" * 3)
    assert ran.document["results"]["bath.20°C.error"]["value"] == approx(0.03)


def test_a_bridge_with_no_interface_at_two_currents(typed):
    step = "{{fixed_point: {{cell: {}, thermometers: sprt, currents: [1 mA, 2 mA], readings: 4}}}}"
    water = "25.50010|" * 4 + "25.50040|" * 4 + "|"
    tin = "4.826|" + "48.26010|" * 4 + "48.26040|" * 4 + "|"
    ran, asked = typed(", ".join(map(step.format, ("water", "tin", "water"))), (water + tin + water)[:-1])
    assert sum("type it again" in each for each in asked) == 1
    # Water's head lowers it by 0.73 mK in a metre, and 25.5 Ω changes by 0.1017 Ω in a kelvin.
    assert ran.document["results"]["rtpw_start"]["value"] == approx(25.5 + 0.073e-3 * 0.1017, abs=1e-7)


def test_measure_takes_typed_readings_from_the_terminal(tmp_path):
    procedure, bench = files(tmp_path, "{measure: {channel: digital, readings: 3}}")
    command = [sys.executable, "-m", "daq", "run", procedure, "--bench", bench]
    done = subprocess.run(command, input=b"20,1\r\n201\n20.1\n20.1", capture_output=True)
    assert b"That is far from the last reading" in done.stderr
    assert "20.100 ± 0.048 °C" in done.stdout.decode()  # 1.65 times 0.1 K over √12.


def test_what_cannot_be_typed_or_adjusted_is_refused(tmp_path, tripoint):
    procedure, bench = files(tmp_path, f"{{adjust: sprt}}, {{adjust: digital}}, {AT_20}")
    bench.write_text(dedent(BENCH) + "interlocks: [{channel: digital, max: 50 °C}]\n", encoding="utf-8")
    refusal = tripoint("check", procedure, "--bench", bench).err
    for words in ("has no adjustment", "not measured before its adjustment", "cannot be typed"):
        assert words in refusal


def test_a_simulated_thermometer_is_read_together_with_its_reference(tmp_path):
    ran = run(tmp_path, "digital", steps=[("[0 °C, 50 °C, 100 °C]", "[30 °C]")])
    assert ran.document["truth"]["as_found.bath.30°C.error"] == approx(0.165, abs=0.03)
    assert len(found := scores(ran.document)) == 4
    assert max(map(abs, found.values())) < 1
    readings = list(read_readings(ran.store, ran.id))
    for own in (each for each in readings if each.channel == "thermometer"):
        beside = readings[own.number - 2]
        assert (beside.channel, beside.elapsed) == ("reference", approx(own.elapsed, abs=1))


def test_transmitters_get_their_errors_in_percent_of_span(tmp_path):
    ran = run(tmp_path, "transmitter", steps=[("[0 °C, 25 °C, 50 °C, 75 °C, 100 °C]", "[25 °C, 50 °C]")])
    results, found = ran.document["results"], scores(ran.document)
    assert len(found) == 8
    assert max(map(abs, found.values())) < 1.2
    for name, span in (("loop", 100), ("analogue", 140)):
        error, share = (results[f"{name}.bath.50°C.{key}"] for key in ("error", "span_error"))
        assert (share["value"], share["U"]) == approx((100 * error["value"] / span, 100 * error["U"] / span))
    assert "budget" not in statuses(ran.document)
