import socket
import threading

import pytest

from simulators.server import serve
from simulators.wiring import Wiring
from tests.drivers.rig import Signal, World, tell


def test_a_seed_fixes_the_noise_whoever_is_watching():
    def readings(seed, watched):
        with serve("keysight-34420a", Wiring({1: Signal()}), World(), seed=seed) as server:
            if watched:
                tell(server, "*IDN?;:ROUT:TERM?")
            return tell(server, "READ?;READ?;READ?")

    assert readings(1, False) == readings(1, True) != readings(2, False)


def test_stuck_meter_repeats_itself_and_open_input_overloads():
    with serve("keysight-34420a", Wiring({1: Signal()}), World()) as server:
        server.inject("stuck", count=4)
        assert len(set(tell(server, ";".join(["READ?"] * 5)).split(";"))) == 1
        server.inject("open-sensor")
        assert tell(server, "READ?") == "+9.90000000E+37"


def test_fault_waits_for_its_time_and_opens_only_its_channel():
    world = World()
    with serve("keysight-34420a", Wiring({1: Signal(), 2: Signal()}), world) as server:
        server.inject("open-sensor", at=600, channel=2)
        assert float(tell(server, "ROUT:TERM FRON2;:READ?")) == pytest.approx(0.05, abs=1e-6)
        world.seconds = 600
        assert float(tell(server, "READ?")) == 9.9e37
        assert float(tell(server, "ROUT:TERM FRON1;:READ?")) == pytest.approx(0.05, abs=1e-6)


def test_fault_waits_for_its_reading():
    with serve("keysight-34420a", Wiring({1: Signal()}), World()) as server:
        server.inject("stale", reading=2)
        first, _, second, third = (tell(server, query) for query in ("READ?", "*IDN?", "READ?", "READ?"))
        assert first == second != third


def test_second_client_is_served_while_a_reading_takes_its_time():
    began, may_end, world = threading.Event(), threading.Event(), World()
    world.sleep = lambda seconds: (began.set(), may_end.wait(10))
    with (
        serve("keysight-34420a", Wiring({1: Signal()}), world) as server,
        socket.create_connection(("127.0.0.1", server.port), 10) as reader,
    ):
        reader.sendall(b"SENS:VOLT:NPLC 200;:READ?\n")
        assert began.wait(10)
        assert tell(server, "SENS:VOLT:NPLC?") == "+2.00000000E+02"
        may_end.set()
        assert float(reader.recv(99)) == pytest.approx(0.05, abs=1e-6)


def test_line_without_end_costs_only_its_own_connection():
    with (
        serve("keysight-n5700", Wiring(), World()) as server,
        socket.create_connection(("127.0.0.1", server.port), 10) as client,
    ):
        client.sendall(b"A" * 8192)
        assert client.recv(1) == b""
        assert tell(server, "OUTP?") == "0"
