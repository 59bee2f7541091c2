"""Every model against its simulator: after any fault, the right value or an error."""

import pytest

from drivers import Input, LinkError, NotDelivering, Refused, Settings, SettingsLost, catalogue, roles
from drivers.errors import WrongInstrument
from simulators.faults import REPLY_FAULTS
from tests.drivers.rig import SOCKET, Signal, simulated, tell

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


@pytest.mark.parametrize(
    ("name", "safe"),
    [("fluke-hart", 40), *((name, None) for name in ("fluke-917x", "julabo", "lauda", "huber"))],
)
def test_heater_notices_a_power_cycle_and_is_made_safe(name, safe):
    with simulated(name, safe_celsius=40) as (driver, server, world):
        driver.set_temperature(180)
        server.inject("power-cycle")
        with pytest.raises(SettingsLost):
            driver.read_temperature()
        driver.set_temperature(180)
        driver.make_safe()
        assert world.set_point == safe


@pytest.mark.parametrize("name", ["fluke-hart", "eurotherm-3200"])
def test_a_heater_is_never_left_above_its_limit(name):
    with simulated(name, safe_celsius=298, max_celsius=100) as (driver, _, world):
        driver.set_temperature(50)
        driver.make_safe()
        assert world.set_point == 100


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


@pytest.mark.parametrize("name", ["keysight-34420a", "keithley-2182a", "keysight-34970a", "isotech-millik"])
def test_meter_restarted_between_readings_still_reads_the_right_channel(name):
    with simulated(name, SOCKET, signals=[Signal(0.05), Signal(0.1)]) as (driver, server, _):
        second = Input(min(driver.channels) + 1)
        for _ in range(2):
            assert driver.read_voltage(second).value == pytest.approx(0.1, abs=1e-5)
            server.inject("power-cycle")


@pytest.mark.parametrize(("name", "settings"), having(roles.Ohmmeter))
def test_meter_restarted_between_readings_reads_ohms_or_says_so(name, settings):
    with simulated(name, SOCKET, **settings) as (driver, server, _):
        exercise(driver)
        server.inject("power-cycle")
        try:
            reading, expected = exercise(driver)
        except LinkError:  # One on a network has dropped its connection.
            driver.connect()
            reading, expected = exercise(driver)
        assert reading.value == expected


@pytest.mark.parametrize("name", ["keysight-34401a", "keysight-34420a"])
def test_fixed_range_does_not_outlast_the_input_that_asked_for_it(name):
    with simulated(name, signals=[Signal(ohms=5000)]) as (driver, _, _):
        for _ in range(2):
            assert driver.read_resistance(Input(range=100)).flags == ("overload",)
            assert driver.read_resistance(Input()).value == pytest.approx(5000, abs=0.1)


@pytest.mark.parametrize(("name", "settings"), having(roles.Ohmmeter))
def test_open_sensor_is_a_flag_and_no_number(name, settings):
    with simulated(name, **settings) as (driver, server, _):
        server.inject("open-sensor")
        reading, _ = exercise(driver)
        assert (reading.value, len(reading.flags)) == (None, 1)


@pytest.mark.parametrize("name", ["fluke-1529", "fluke-1594a", "fluke-1620a"])
def test_readout_waits_out_a_stale_reading_and_flags_a_stuck_one(name):
    with simulated(name) as (driver, server, _):
        exercise(driver)
        server.inject("stale", count=2)
        reading, expected = exercise(driver)
        assert reading.value == expected
        server.inject("stuck")
        assert exercise(driver)[0].flags == ("stale",)


def test_silent_instrument_stays_an_error_however_often_it_is_reconnected():
    with simulated("keysight-34420a") as (driver, server, world):
        server.inject("silent")
        world.patience_s = 0.05
        for attempt in (lambda: exercise(driver), driver.connect, driver.connect):
            with pytest.raises(LinkError, match="did not answer"):
                attempt()


def test_compliance_is_not_forgotten_with_a_lost_reply():
    with simulated("keithley-6221") as (driver, server, _):
        driver.enable(0.1)
        server.inject("voltage-limit")
        server.inject("dropped-link", exchange=3)  # The event register.
        with pytest.raises(LinkError):
            driver.read_current()
        driver.connect()
        for attempt in (driver.read_current, lambda: driver.enable(0.1)):
            with pytest.raises(NotDelivering, match="voltage limit"):
                attempt()


def test_supply_that_trips_says_why():
    with simulated("keysight-n5700") as (driver, server, world):
        driver.enable(50, 5)  # It takes 2.5 V.
        tell(server, "VOLT:PROT 2;*OPC?")
        with pytest.raises(NotDelivering, match="over-voltage"):
            driver.read_current()
        assert world.flowing == 0


@pytest.mark.parametrize(
    ("name", "lower_cut_out"), [("fluke-hart", "c=70\rc"), ("fluke-917x", "SOUR:PROT:SCUT:LEV 70\n*OPC?")]
)
def test_heater_that_cuts_out_is_noticed_and_not_reset(name, lower_cut_out):
    with simulated(name) as (driver, server, world):
        driver.set_temperature(80)
        tell(server, lower_cut_out)
        for attempt in (driver.read_temperature, lambda: driver.set_temperature(60)):
            with pytest.raises(NotDelivering, match="cut-out"):
                attempt()
        driver.make_safe()
        assert world.set_point is None


@pytest.mark.parametrize("name", ["keysight-n5700", "tdk-lambda-genesys", "vaisala-ptu300", "isotech-microk"])
def test_another_unit_of_the_same_model_is_refused(name):
    with simulated(name, options={"serial_number": "A1"}, serial_number="A1") as (driver, server, _):
        server.instrument.serial_number = "SIM-B2"
        with pytest.raises(WrongInstrument, match="SIM-B2, but the bench expects A1"):
            driver.connect()


@pytest.mark.parametrize("name", ["fluke-hart", "tdk-lambda-genesys", "keysight-3458a", "isotech-microk"])
def test_another_make_at_the_address_is_named(name):
    with simulated(name) as (driver, server, world):
        server.inject("wrong-instrument")
        world.patience_s = 0.5
        with pytest.raises(WrongInstrument, match="FG-100"):
            driver.connect()


def test_bridge_that_misses_one_identity_query_is_still_known_as_simulated():
    with simulated("isotech-microk") as (driver, server, world):
        fresh = catalogue.model("isotech-microk").open(driver.settings, world)
        server.inject("dropped-link")
        assert fresh.connect().simulated
        fresh.close()


@pytest.mark.parametrize("name", ["keysight-34420a", "keithley-2182a"])
def test_nanovoltmeter_noise_channels_and_overload(name):
    with simulated(name, SOCKET) as (driver, _, _):
        for where, volts, rms in ((Input(1, 0.1, 20), 0.05, 6e-9), (Input(2, 1, 20), 0.5, 25e-9)):
            squares = [(driver.read_voltage(where).value - volts) ** 2 for _ in range(300)]
            assert (sum(squares) / 300) ** 0.5 == pytest.approx(rms, rel=0.15)
        assert driver.read_voltage(Input(2, 0.1)).flags == ("overload",)
