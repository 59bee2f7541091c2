"""The link against peers that misbehave, through each of PyVISA-py's traps."""

import os
import socket
import struct
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from drivers import Dialect, InstrumentError, LinkError, Settings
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


def floods(connection):
    while True:
        connection.sendall(b"1" * 4096)


def resets(connection):
    connection.recv(99)
    connection.setsockopt(
        socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("hh" if os.name == "nt" else "ii", 1, 0)
    )


def echoes(connection):
    while received := connection.recv(99):
        connection.sendall(received)


def says(reply):
    return lambda connection: (connection.recv(99), connection.sendall(reply), connection.recv(99))


@pytest.mark.parametrize("resource", [SOCKET, SERIAL])
@pytest.mark.parametrize(
    "behave",
    [trickle, floods, resets, lambda connection: None, says(b"+1.23"), says(b"1\n2\n"), says(b"1\xb5\n")],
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


@pytest.mark.parametrize("resource", [SOCKET, SERIAL])
def test_closed_peer_is_noticed_without_waiting_for_the_timeout(resource):
    with peer(lambda connection: connection.recv(99)) as port, pytest.raises(LinkError, match="closed"):
        opened(resource.format(port), 30).query("READ?")


@pytest.mark.parametrize("resource", [SOCKET, SERIAL])
def test_refused_port_is_an_error_that_names_the_instrument(resource):
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        address = resource.format(unheard.getsockname()[1])
        with pytest.raises(LinkError, match=f"meter at {address} cannot be"):
            opened(address).query("*IDN?")


def test_missing_serial_port_is_an_error(tmp_path):
    with pytest.raises(LinkError, match="cannot be opened"):
        opened(f"ASRL{tmp_path / 'absent'}::INSTR")


@pytest.mark.parametrize("resource", [SOCKET, SERIAL])
def test_small_writes_are_not_delayed_and_a_dead_peer_is_probed(resource):
    with peer(echoes) as port:
        link = opened(resource.format(port), 5)
        assert link._port._socket.getsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY)
        assert link._port._socket.getsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE)
        link.close()


@pytest.mark.parametrize("resource", [SOCKET, SERIAL])
def test_threads_on_one_link_each_get_their_own_reply(resource):
    queries = [f"Q{number}?" for number in range(400)]
    with peer(echoes) as port, ThreadPoolExecutor(4) as threads:
        link = opened(resource.format(port), 5)
        assert list(threads.map(link.query, queries)) == queries
        link.close()


def test_closing_wakes_a_thread_that_waits_for_a_reply():
    asked = threading.Event()
    with (
        peer(lambda connection: (connection.recv(99), asked.set(), connection.recv(99))) as port,
        ThreadPoolExecutor(1) as threads,
    ):
        link = opened(SOCKET.format(port), 30)
        waiting = threads.submit(link.query, "READ?")
        assert asked.wait(10)
        link.close()
        assert isinstance(waiting.exception(10), LinkError)


def test_closing_one_link_leaves_the_others_open():
    with peer(echoes) as one, peer(echoes) as other:
        first, second = opened(SOCKET.format(one), 5), opened(SOCKET.format(other), 5)
        first.close()
        assert second.query("A?") == "A?"
        second.close()


def test_a_command_cannot_smuggle_a_second_line():
    with peer(echoes) as port, pytest.raises(InstrumentError, match="not one line"):
        opened(SOCKET.format(port)).write("CURR 1\nOUTP ON")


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
