import socket

import pytest

from simulators.server import serve
from simulators.wiring import Wiring
from tests.drivers.rig import Signal, World


def ask(server, text):
    with socket.create_connection(("127.0.0.1", server.port), 5) as client, client.makefile() as replies:
        client.sendall(f"{text}\n".encode())
        return replies.readline().strip()


@pytest.mark.parametrize(
    ("sent", "reply"),
    [
        ("source:current:level 5;:CURR?", "+5.00000E+00"),
        ("VOLT:PROT:LEV 9;*OPC?;LEV?", "1;+9.00000E+00"),
        ("CURRE?\nSYST:ERR?", '-113,"Undefined header"'),
        ("CURR 500\nSYST:ERR?;ERR?", '-222,"Data out of range";+0,"No error"'),
    ],
)
def test_scpi_forms_paths_and_errors(sent, reply):
    with serve("keysight-n5700", Wiring(), World()) as server:
        assert ask(server, sent) == reply


def test_a_seed_fixes_the_noise_whoever_is_watching():
    def readings(seed, watched):
        with serve("keysight-34420a", Wiring({1: Signal()}), World(), seed=seed) as server:
            if watched:
                ask(server, "*IDN?;:ROUT:TERM?")
            return ask(server, "READ?;READ?;READ?")

    assert readings(1, False) == readings(1, True) != readings(2, False)


def test_stuck_meter_repeats_itself_and_open_input_overloads():
    with serve("keysight-34420a", Wiring({1: Signal()}), World()) as server:
        server.inject("stuck", count=4)
        assert len(set(ask(server, ";".join(["READ?"] * 5)).split(";"))) == 1
        server.inject("open-sensor")
        assert ask(server, "READ?") == "+9.90000000E+37"
