"""Every model against its simulator: after any fault, the right value or an error."""

import pytest

from drivers import Input, LinkError, NotDelivering, Refused, Settings, SettingsLost, catalogue, roles
from drivers.errors import WrongInstrument
from simulators.faults import REPLY_FAULTS
from tests.drivers.rig import SOCKET, simulated

METER = {"identify": "ID?", "identity": "ACME,M1", "setup": "DC", "read_voltage": "CH {channel}\nV?"}
METER |= {"read_voltage_reply": "V= {value} mV,{any}", "read_voltage_scale": "1e-3"}
SUPPLY = {"identify": "ID?", "identity": "ACME", "set_current": "I {amperes:.3f}", "acknowledge": "OK"}
SUPPLY |= {"output_on": "ON", "output_off": "OFF", "is_on": "ON?", "read_current": "I?"}
GENERIC_SUPPLY = {"commands": SUPPLY | {"set_compliance": "V {volts}"}, "max_amperes": 1, "max_volts": 5}
CASES = [(name, {}) for name in catalogue.names() if name != "generic"]
CASES += [("generic", {"commands": METER}), ("generic", GENERIC_SUPPLY)]


def having(role):
    return [case for case in CASES if role in catalogue.model(case[0]).roles(Settings("", "", **case[1]))]


def exercise(driver):
    """What was read, and what should have been."""
    has, where = driver.roles(driver.settings), Input(min(driver.channels))
    if roles.CurrentSource in has:
        driver.enable(0.1)
        return driver.read_current(), pytest.approx(0.1, abs=0.02)
    if roles.TemperatureSource in has:
        driver.set_temperature(80)
        return driver.read_temperature(), pytest.approx(80, abs=0.02)
    if roles.RoomMonitor in has:
        return driver.read_conditions()["humidity"], pytest.approx(45, abs=0.3)
    if roles.Ohmmeter in has:
        return driver.read_resistance(where), pytest.approx(25.5, abs=2e-3)
    return driver.read_voltage(where), pytest.approx(0.05, abs=1e-6)


@pytest.mark.parametrize(("name", "settings"), CASES)
def test_one_reconnection_recovers_from_each_fault(name, settings):
    with simulated(name, **settings) as (driver, server, world):
        exercise(driver)
        for fault in (*REPLY_FAULTS, "power-cycle"):
            server.inject(fault, reading=1)
            world.patience_s = 0.15
            try:
                reading, expected = exercise(driver)
            except LinkError:
                world.patience_s = 5
                driver.connect()
                reading, expected = exercise(driver)
            assert (server.fired[-1], reading.value) == (fault, expected)


@pytest.mark.parametrize(("name", "settings"), having(roles.CurrentSource))
def test_source_is_watched_and_made_safe(name, settings):
    with simulated(name, SOCKET, **settings) as (driver, server, world):
        driver.enable(0.1)
        driver.connect()
        assert world.flowing == 0.1
        server.inject("power-cycle")
        driver.connect()
        with pytest.raises(SettingsLost):
            driver.read_current()
        driver.enable(0.1)
        server.inject("voltage-limit")
        with pytest.raises(NotDelivering, match="voltage limit"):
            driver.read_current()
        fresh = catalogue.model(name).open(driver.settings, world)
        fresh.connect()
        fresh.make_safe()
        fresh.close()
        assert world.flowing == 0


@pytest.mark.parametrize(("name", "safe"), [("fluke-hart", 40), ("fluke-917x", None)])
def test_heater_notices_a_power_cycle_and_is_made_safe(name, safe):
    with simulated(name, safe_celsius=40) as (driver, server, world):
        driver.set_temperature(420)
        server.inject("power-cycle")
        with pytest.raises(SettingsLost):
            driver.read_temperature()
        driver.set_temperature(420)
        driver.make_safe()
        assert world.set_point == safe


@pytest.mark.parametrize("amperes", [60.1, -1, float("nan")])
def test_current_beyond_the_limits_is_never_sent(amperes):
    with simulated("keysight-n5700", max_amperes=60) as (driver, _, world):
        with pytest.raises(Refused):
            driver.enable(amperes)
        assert world.flowing == 0


@pytest.mark.parametrize("name", ["keithley-2400", "keithley-6221"])
def test_bipolar_source_reverses(name):
    with simulated(name) as (driver, _, world):
        driver.enable(0.1)
        driver.enable(-0.1)
        assert world.flowing == -0.1


def test_another_instrument_is_only_asked_who_it_is():
    with simulated("keysight-n5700") as (driver, server, world):
        server.inject("wrong-instrument")
        world.patience_s = 0.5
        with pytest.raises(WrongInstrument):
            driver.connect()
        with pytest.raises(LinkError):
            driver.make_safe()
        assert server.instrument.heard == ["*IDN?"]


def test_scanner_reset_is_not_hidden_by_setting_up_another_channel():
    with simulated("keysight-34970a") as (driver, server, _):
        driver.read_resistance(Input(101))
        server.inject("power-cycle")
        driver.read_resistance(Input(102))
        with pytest.raises(SettingsLost):
            driver.read_resistance(Input(101))


@pytest.mark.parametrize("name", ["keysight-34420a", "keithley-2182a"])
def test_nanovoltmeter_noise_channels_and_overload(name):
    with simulated(name, SOCKET) as (driver, _, _):
        for where, volts, rms in ((Input(1, 0.1, 20), 0.05, 6e-9), (Input(2, 1, 20), 0.5, 25e-9)):
            squares = [(driver.read_voltage(where).value - volts) ** 2 for _ in range(300)]
            assert (sum(squares) / 300) ** 0.5 == pytest.approx(rms, rel=0.15)
        assert driver.read_voltage(Input(2, 0.1)).flags == ("overload",)
