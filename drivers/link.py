"""Lines of text to and from one instrument, such that a reply always belongs to its query."""

import math
import re
import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from time import monotonic
from typing import TypeVar

from drivers import prologix, resources
from drivers.errors import InstrumentError, LinkError
from drivers.roles import Timing
from drivers.settings import Settings
from drivers.shared_line import SharedPort, line_at
from drivers.transport import Port, open_port

T = TypeVar("T")

_LINE = re.compile(rb"[\r\n]*([^\r\n]+)[\r\n]")
_PRINTABLE = re.compile(rb"[\t -~]*")
_MAX_BYTES = 65_536  # No reply is this long, and no more is discarded in one go.
_BITS_OF_AN_EXCHANGE = 2200  # A long command and its reply.


@dataclass(frozen=True)
class Dialect:
    """How a model talks, unless the bench says otherwise. Replies may end in CR, LF or both."""

    write_termination: str = "\n"
    serial: Mapping[str, float | str] = field(default_factory=dict)  # Where not 9600 8N1.
    timeout_s: float = 5.0
    serial_termination: str | None = None  # Where its serial port needs another than `write_termination`.
    input_buffer: int | None = None  # The characters that its serial port holds until it has answered.
    multidrop: str | None = None  # The protocol by which units with an address share a serial line.
    binary: bool = False  # It exchanges frames, not lines.
    ignored: bytes = b""  # Bytes that may stray into a reply.
    ending_pause_s: float | None = None  # A silence this long also ends a reply, which may have no line end.


class Link:
    """Exchanges lines with one instrument. Any failure closes it, so that no late reply is misread."""

    def __init__(self, settings: Settings, timing: Timing, dialect: Dialect) -> None:
        self._settings = settings
        self._timing = timing
        self._dialect = dialect
        self._timeout_s = settings.timeout_s or dialect.timeout_s
        self._termination = (settings.write_termination or self._own_termination()).encode()
        self._serial = {"baud_rate": 9600, **dialect.serial, **settings.serial}
        self._resource = resources.adapter_resource(settings.adapter or "") or settings.resource
        is_shared = settings.adapter or dialect.multidrop
        self._shared = line_at(resources.location(self._resource)) if is_shared else None
        self._lock = self._shared.lock if self._shared else threading.RLock()
        self._port: Port | None = None
        self._substitute: Port | None = None  # Set by `replay`, in place of the resource.
        self._tap: Callable[[Port], Port] = lambda port: port  # Set by a `Recorder`.
        self._received = b""
        self._command = ""
        self._allowed_s = self._timeout_s
        self._in_step = False
        self.readdress: Callable[[], object] | None = None
        """What a unit on a shared serial line must be told when another has been addressed since."""

    @cached_property
    def is_serial(self) -> bool:
        return resources.is_serial(self._settings.resource)

    @cached_property
    def may_be_serial(self) -> bool:
        """Whether it may end at the instrument's serial port, as a socket does at a serial server."""
        return self.is_serial or resources.is_socket(self._settings.resource)

    @property
    def is_open(self) -> bool:
        return self._port is not None

    def fits(self, *commands: str) -> bool:
        """Say whether the instrument can hold these commands, sent one after the other."""
        if self._dialect.input_buffer is None or not self.may_be_serial:
            return True
        return (
            sum(len(command) + len(self._termination) for command in commands) <= self._dialect.input_buffer
        )

    def _own_termination(self) -> str:
        serial, usual = self._dialect.serial_termination, self._dialect.write_termination
        if serial is None or not self.may_be_serial:
            return usual
        return serial if self.is_serial else serial + usual  # A socket may lead to either kind of port.

    def open(self) -> None:
        """Open the resource anew. Only a reply shows that an instrument is there."""
        self.close()  # Before the lock, so as to wake a thread that waits for a reply.
        if self._substitute:
            self._port = self._substitute
            return
        with self._lock:
            try:
                self._port = self._tap(self._open_port())
            except Exception as error:
                raise self.fail(
                    f"cannot be opened ({error}). Check the resource, and that no other program holds it."
                ) from error

    def _open_port(self) -> Port:
        settings, patience = self._settings, self._timing.patience(self._timeout_s)
        serial = {"baud_rate": prologix.BAUD_RATE} if settings.adapter else self._serial

        def connect() -> Port:
            return open_port(self._resource, settings.visa_library, serial, patience)

        if self._shared is None:
            return connect()
        if settings.adapter:
            address = resources.gpib_address(settings.resource) or ""
            return prologix.PrologixPort(self._shared, connect, address, patience)
        return SharedPort(self._shared, connect)

    def close(self) -> None:
        port, self._port = self._port, None
        self._received = b""
        self._in_step = False
        if port is not None:
            port.close()

    def fail(self, cause: str, kind: type[InstrumentError] = LinkError) -> InstrumentError:
        """Close the link, and return the error to raise."""
        self.close()
        behind = f" behind {self._settings.adapter}" if self._settings.adapter else ""
        return kind(f"{self._settings.name} at {self._settings.resource}{behind} {cause}")

    def garbled(self, reply: str | bytes) -> InstrumentError:
        echoed = len(self._command) > 2 and self._command in str(reply)
        return self.fail(
            f"answered {self._command!r} with {reply[:80]!r}, which is not a valid reply. "
            + ("Switch off its echo." if echoed else "Check the cable and the link's settings.")
        )

    def write(self, command: str) -> None:
        self._exchange(lambda port: self._send(port, command))

    def query(self, command: str, seconds: float = 0.0) -> str:
        """Send a command that takes about this long, and return its one line of reply."""

        def ask(port: Port) -> str:
            self._require_silence(port)
            deadline = self._deadline(seconds)
            self._send(port, command)
            line = self._line(port, deadline)
            if line is None:
                raise self._timed_out()
            if not _PRINTABLE.fullmatch(line) or self._received.strip():
                raise self.garbled(line + self._received.rstrip())
            return line.decode().strip()

        return self._exchange(ask)

    def query_until(
        self, command: str, wanted: Callable[[str], object], *, or_silence: bool = False, keep: bool = False
    ) -> list[str]:
        """Send a command, and return the lines up to the first wanted one.

        This is the way back into step, and the way to talk to an instrument that echoes.
        With `or_silence`, other lines followed by silence are returned too.
        With `keep`, so are those that had arrived before the command.
        """

        def ask(port: Port) -> list[str]:
            if not keep:
                self._discard(port)
            self._in_step = False  # More lines may follow the wanted one.
            deadline = self._deadline(0.0)
            self._send(port, command)
            lines: list[str] = []
            while len(lines) < 200 and (line := self._line(port, deadline)) is not None:
                lines.append(line.decode("ascii", "replace").strip())
                if wanted(lines[-1]):
                    return lines
            if lines and or_silence:
                return lines
            raise self.garbled(lines[-1]) if lines else self._timed_out()

        return self._exchange(ask)

    def query_frame(self, request: bytes, is_complete: Callable[[bytes], bool]) -> bytes:
        """Send a binary request, and return what arrives until that is complete."""

        def ask(port: Port) -> bytes:
            self._discard(port)
            deadline = self._deadline(0.0)
            self._command = request.hex(" ").upper()
            self._write(port, request)
            while not is_complete(self._received):
                left = deadline - monotonic()
                if left <= 0 or len(self._received) > _MAX_BYTES:
                    self._received = self._received.hex(" ").upper().encode()
                    raise self._timed_out()
                self._received += port.receive(left)
            reply, self._received = self._received, b""
            return reply

        return self._exchange(ask)

    def _exchange(self, action: Callable[[Port], T]) -> T:
        with self._lock:
            if (port := self._port) is None:
                raise self.fail("is not connected.")
            try:
                self._take_turn()
                return action(port)
            except InstrumentError:
                raise
            except Exception as error:
                raise self.fail(
                    f"cannot be reached ({error}). Check that it is switched on and connected."
                ) from error
            except BaseException:  # Ctrl-C leaves a reply on its way.
                self.close()
                raise

    def _take_turn(self) -> None:
        if self._shared is None or self._settings.adapter or self._substitute:
            return
        before, self._shared.addressed = self._shared.addressed, (self._settings.address,)
        if before not in (None, self._shared.addressed):
            self._in_step = False
            if self.readdress:
                self.readdress()

    def _send(self, port: Port, command: str) -> None:
        if not (command.isascii() and command.isprintable()):
            raise self.fail(
                f"was not sent {command!r}, which is not one line of plain text.", InstrumentError
            )
        self._command = command
        self._write(port, command.encode() + self._termination)

    def _write(self, port: Port, data: bytes) -> None:
        try:
            port.send(data)
        except TimeoutError as error:
            raise self.fail(
                f"did not accept {self._command!r} in {self._timeout_s:.3g} s. "
                "Check that it is switched on and connected, and the flow control."
            ) from error

    def _deadline(self, seconds: float) -> float:
        self._allowed_s = self._timeout_s + 3 * seconds
        if self.is_serial:
            self._allowed_s += _BITS_OF_AN_EXCHANGE / float(self._serial["baud_rate"])
        # Transport time is real time, whatever the caller's clock.
        return self._timing.patience(self._allowed_s) + monotonic()

    def _line(self, port: Port, deadline: float) -> bytes | None:
        ending = (self._settings.read_termination or "\n").encode()
        paused = math.inf  # When what has arrived will count as a whole line.
        while not (found := _LINE.match(self._received)):
            left = min(deadline, paused) - monotonic()
            if (left <= 0 and deadline < paused) or len(self._received) > _MAX_BYTES:
                return None
            more = port.receive(max(left, 0.0)).translate(None, self._dialect.ignored)
            if more and self._dialect.ending_pause_s:
                paused = monotonic() + self._dialect.ending_pause_s
            elif left <= 0 and not more:
                more, paused = b"\n", math.inf
            self._received = (self._received + more).replace(ending, b"\n")
        self._received = self._received[found.end() :]
        return found[1]

    def _discard(self, port: Port) -> bytes:
        discarded, self._received = self._received, b""
        while len(discarded) < _MAX_BYTES and (more := port.waiting()):
            discarded += more
        return discarded.translate(None, self._dialect.ignored).strip()

    def _require_silence(self, port: Port) -> None:
        unasked = self._discard(port)
        if unasked and self._in_step:
            raise self.fail(
                f"sent {unasked[:80]!r} unasked. Switch off its echo and periodic printing, "
                "and check that no other program uses it."
            )
        self._in_step = True

    def _timed_out(self) -> InstrumentError:
        if part := self._received.strip():
            return self.fail(
                f"sent only {part[:80]!r} in reply to {self._command!r} in {self._allowed_s:.3g} s. "
                "Check the cable and the link's settings."
            )
        return self.fail(
            f"did not answer {self._command!r} in {self._allowed_s:.3g} s. "
            "Check that it is switched on and connected, and the link's settings."
        )
