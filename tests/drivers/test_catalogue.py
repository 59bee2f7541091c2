import pytest

from drivers import Input, Settings, catalogue
from drivers.roles import Ohmmeter, Voltmeter
from tests.drivers.rig import simulated


@pytest.mark.parametrize(
    ("name", "role", "where", "amperes", "words"),
    [
        ("keysight-34420a", Voltmeter, Input(3), None, "no channel 3"),
        ("keysight-34401a", Voltmeter, Input(nplc=20), None, "cannot integrate"),
        ("fluke-1594a", Ohmmeter, Input(), 1e-3, "cannot be chosen"),
        ("isotech-millik", Ohmmeter, Input(), 2e-3, "1.4142 mA"),
    ],
)
def test_unusable_input_is_explained(name, role, where, amperes, words):
    assert words in catalogue.model(name).input_problem(Settings("", ""), role, where, amperes)


@pytest.mark.parametrize(
    ("commands", "words"),
    [
        ({"read_volts": "V?"}, "Did you mean read_voltage?"),
        ({"read_voltage": "V? {chanel}"}, "braces"),
        ({"set_current": "I {amperes}"}, "output_off"),
    ],
)
def test_bad_generic_commands_are_explained(commands, words):
    assert words in catalogue.model("generic").settings_problem(Settings("", "", commands=commands))


def test_generic_bath_rests_at_its_safe_set_point():
    commands = {"identify": "ID?", "identity": "ACME", "set_temperature": "S {celsius}"}
    commands |= {"read_set_point": "S?", "read_temperature": "T?"}
    with simulated("generic", commands=commands, max_celsius=100, safe_celsius=30) as (bath, _, world):
        bath.set_temperature(80)
        assert bath.read_temperature().value == pytest.approx(80, abs=0.02)
        bath.make_safe()
        assert world.set_point == 30


def test_a_package_can_add_a_driver(tmp_path, monkeypatch):
    (tmp_path / "acme_m1.py").write_text("import drivers\nclass M1(drivers.Driver):\n    title = 'M1'\n")
    (tmp_path / "acme-1.dist-info").mkdir()
    (tmp_path / "acme-1.dist-info/METADATA").write_text("Name: acme\nVersion: 1\n")
    (tmp_path / "acme-1.dist-info/entry_points.txt").write_text("[tripoint.drivers]\nacme = acme_m1:M1\n")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(catalogue, "_added", catalogue._added.__wrapped__)
    assert "acme" in catalogue.names()
    assert catalogue.model("acme").title == "M1"
