import os
import threading
import time

import pytest

from drivers import Dialect, LinkError, Settings
from drivers.link import Link
from tests.drivers.rig import SERIAL, SOCKET, World, peer


def opened(resource, patience_s=0.3):
    world = World()
    world.patience_s = patience_s
    link = Link(Settings("meter", resource), world, Dialect())
    link.open()
    return link


def trickle(connection):
    while True:
        connection.sendall(b"1")
        time.sleep(0.02)


def says(reply):
    return lambda connection: (connection.recv(99), connection.sendall(reply), connection.recv(99))


@pytest.mark.parametrize("resource", [SOCKET, SERIAL])
@pytest.mark.parametrize(
    "behave", [trickle, lambda connection: None, says(b"+1.23"), says(b"1\n2\n"), says(b"1\xb5\n")]
)
def test_bad_reply_is_an_error_and_closes_the_link(resource, behave):
    with peer(behave) as port:
        link = opened(resource.format(port))
        with pytest.raises(LinkError):
            link.query("READ?")
        with pytest.raises(LinkError, match="not connected"):
            link.query("READ?")


@pytest.mark.parametrize("ending", [b"\r", b"\n", b"\r\n"])
def test_any_terminator_ends_a_reply(ending):
    with peer(says(b"\n1.5" + ending)) as port:
        link = opened(SOCKET.format(port), 5)
        assert link.query("READ?") == "1.5"
        link.close()


@pytest.mark.skipif(not hasattr(os, "openpty"), reason="needs a pseudo-terminal")
def test_serial_port_gets_back_into_step_after_half_a_reply():
    near, far = os.openpty()

    def instrument():
        for reply in (b"+1.23", b"4E-03\r\nACME\r\n", b"+5.0E-03\r\n"):
            while not os.read(near, 99).endswith(b"\n"):
                pass
            os.write(near, reply)

    threading.Thread(target=instrument, daemon=True).start()
    link = opened(f"ASRL{os.ttyname(far)}::INSTR", 1)
    with pytest.raises(LinkError):
        link.query("READ?")
    link.open()
    link.query_until("*IDN?", "ACME".__eq__)
    assert link.query("READ?") == "+5.0E-03"
    link.close()
    os.close(near)
    os.close(far)
