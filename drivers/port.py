"""Bytes to and from one open VISA resource, with the workarounds that PyVISA-py needs."""

import select
import socket
import time
from collections.abc import Mapping
from contextlib import suppress

import pyvisa
from pyvisa.constants import StatusCode
from pyvisa.resources import MessageBasedResource, SerialInstrument

from drivers.serial_port import CHOICES

_POLL_SECONDS = 0.005


class Port:
    """An open VISA resource. It passes on the VISA library's exceptions, which may be of any kind."""

    def __init__(
        self, resource: str, library: str, serial: Mapping[str, float | str], timeout_s: float
    ) -> None:
        # The manager is shared by the whole process: closing it would close every other link.
        manager = pyvisa.ResourceManager(library)
        self._timeout_ms = _milliseconds(timeout_s)
        opened = manager.open_resource(resource, open_timeout=self._timeout_ms)
        if not isinstance(opened, MessageBasedResource):
            opened.close()
            raise ValueError("this kind of resource does not exchange text")
        self._visa = opened
        self.is_serial = isinstance(opened, SerialInstrument)
        self._is_stream = self.is_serial or resource.upper().endswith("::SOCKET")
        self._socket: socket.socket | None = None
        try:
            self._prepare(serial)
        except BaseException:
            self.close()
            raise

    def _prepare(self, serial: Mapping[str, float | str]) -> None:
        self._visa.timeout = self._timeout_ms
        session = getattr(self._visa.visalib, "sessions", {}).get(self._visa.session)
        inner = getattr(session, "interface", None)
        if isinstance(inner, socket.socket):
            self._socket = inner
            # The VISA attribute for this is refused, and without it a write and a query take 40 ms.
            inner.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            inner.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
        if self.is_serial:
            for key, value in serial.items():
                setattr(self._visa, key, CHOICES[key][value])
        elif not self._is_stream:
            # On a bus this drops a reply still owed. On a socket it may never return.
            with suppress(pyvisa.VisaIOError, NotImplementedError):
                self._visa.clear()

    def send(self, data: bytes) -> None:
        if self._socket is not None:
            self._socket.sendall(data)
            return
        try:
            self._visa.write_raw(data)
        except pyvisa.VisaIOError as error:
            if error.error_code == StatusCode.error_timeout:
                raise TimeoutError from error
            raise

    def receive(self, seconds: float) -> bytes:
        """Return the next bytes to arrive within this time, if any.

        PyVISA-py's socket is read directly. VISA is asked only for bytes that are known to be there, or
        for one at a time. Left to find the end of a line, it loses the start on a timeout, and spins when
        the peer has closed.
        """
        if self._socket is not None:
            if not select.select([self._socket], [], [], seconds)[0]:
                return b""
            if not (received := self._socket.recv(4096)):
                raise ConnectionResetError("the other end closed the connection")
            return received
        if self.is_serial:  # Polled, since a change of timeout may set the port up again.
            time.sleep(min(seconds, _POLL_SECONDS))
            return self.waiting()
        return self.waiting() or self._read(_milliseconds(seconds))

    def waiting(self) -> bytes:
        """Return what has arrived already. On a bus nothing arrives unasked."""
        if self._socket is not None:
            return self.receive(0)
        if isinstance(self._visa, SerialInstrument):
            count = self._visa.bytes_in_buffer
            return self._visa.read_bytes(count) if count else b""
        return self._read(0) if self._is_stream else b""

    def _read(self, timeout_ms: int) -> bytes:
        """Read one byte of a stream, or one whole message on a bus."""
        self._visa.timeout = timeout_ms
        try:
            return self._visa.read_bytes(1) if self._is_stream else self._visa.read_raw() + b"\n"
        except pyvisa.VisaIOError as error:
            if error.error_code == StatusCode.error_timeout:
                return b""
            raise
        finally:
            self._visa.timeout = self._timeout_ms

    def close(self) -> None:
        if self._socket is not None:
            with suppress(OSError):
                self._socket.shutdown(socket.SHUT_RDWR)
        with suppress(Exception):
            self._visa.close()


def _milliseconds(seconds: float) -> int:
    return max(1, round(seconds * 1000))
