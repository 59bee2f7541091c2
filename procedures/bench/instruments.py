"""The `instruments` of a bench: which driver talks to which address, within which limits."""

import os
import re
from typing import Annotated, Literal

from pydantic import Field, field_validator

from drivers import catalogue
from drivers.errors import InstrumentError
from drivers.settings import Settings
from procedures.document import Schema
from procedures.names import Name
from procedures.problems import suggestion
from procedures.units import POSITIVE, Amperes, Celsius, Period, Volts

_TERMINATORS = {"CR": "\r", "LF": "\n", "CRLF": "\r\n", None: None}
_SOCKET = re.compile(r"(?i)(?:TCPIP\d*::|ASRLsocket://)(?P<host>.+?)::?(?P<port>\d+)::(?:SOCKET|INSTR)")


class SourceLimits(Schema):
    current: Annotated[Amperes, POSITIVE] | None = None
    """The most that a procedure may ask for, in either direction."""
    voltage: Annotated[Volts, POSITIVE] | None = None
    """The compliance voltage, unless a step gives a lower one."""
    min_temperature: Celsius | None = None
    max_temperature: Celsius | None = None


class SerialPort(Schema):
    baud_rate: int | None = Field(None, gt=0)
    data_bits: int | None = Field(None, ge=5, le=8)
    parity: Literal["none", "even", "odd"] | None = None
    stop_bits: int | None = Field(None, ge=1, le=2)
    flow_control: Literal["none", "xon_xoff", "rts_cts", "dtr_dsr"] | None = None


class Instrument(Schema):
    driver: str
    resource: Name
    """A VISA resource, such as TCPIP::127.0.0.1::5025::SOCKET, ASRL3::INSTR or GPIB0::22::INSTR."""
    item: Name | None = None
    """Its id in the equipment register."""
    serial_number: Name | None = None
    """If given, any other unit at this address is refused."""
    limits: SourceLimits = SourceLimits()
    safe_temperature: Celsius | None = None
    """The set point that a bath or furnace is left at."""
    timeout: Period | None = None
    visa_library: Name | None = None
    """A vendor's VISA library, by its path or as @ivi. PyVISA-py is used otherwise."""
    serial: SerialPort = SerialPort()
    address: int | None = Field(None, ge=0)
    """On a multi-drop line."""
    read_termination: Literal["CR", "LF", "CRLF"] | None = None
    write_termination: Literal["CR", "LF", "CRLF"] | None = None
    commands: dict[str, str] = Field(default_factory=dict)
    """For the generic driver."""

    @field_validator("driver")
    @classmethod
    def _installed(cls, name: str) -> str:
        if name not in catalogue.names():
            raise ValueError(f'there is no driver "{name}". {suggestion(name, catalogue.names())}')
        try:
            catalogue.model(name)
        except InstrumentError as error:
            raise ValueError(str(error)) from None
        return name

    @field_validator("resource")
    @classmethod
    def _addressed(cls, resource: str) -> str:
        if re.fullmatch(r"[\w.-]+:\d+|\d+(\.\d+){3}|/dev/.*", resource):
            raise ValueError("write it for VISA, as TCPIP::HOST::PORT::SOCKET or ASRL/dev/ttyUSB0::INSTR.")
        if (socket := _SOCKET.fullmatch(resource)) and not 0 < int(socket["port"]) < 65536:
            raise ValueError(f"there is no port {socket['port']}; they run from 1 to 65535.")
        return resource

    @property
    def socket(self) -> tuple[str, int] | None:
        """The host and port, if it is reached over plain TCP."""
        found = _SOCKET.fullmatch(self.resource)
        return (
            (found["host"].lower().replace("localhost", "127.0.0.1"), int(found["port"])) if found else None
        )

    @property
    def location(self) -> str:
        """The same for every way of writing one resource."""
        if self.socket:
            return "{}:{}".format(*self.socket)
        name = re.sub(r"(?i)(::inst0)?(::INSTR)?$", "", self.resource)
        if name.upper().startswith("ASRL/"):
            return os.path.realpath(name[4:])
        return re.sub(r"^(ASRL)?COM", "ASRL", re.sub(r"^(GPIB|TCPIP|USB)0", r"\1", name.upper()))

    @property
    def model(self) -> catalogue.Model:
        return catalogue.model(self.driver)

    def settings(self, name: str, mains_hz: float) -> Settings:
        return Settings(
            name=name,
            resource=self.resource,
            visa_library=self.visa_library,
            timeout_s=self.timeout,
            serial=self.serial.model_dump(exclude_none=True),
            read_termination=_TERMINATORS[self.read_termination],
            write_termination=_TERMINATORS[self.write_termination],
            address=self.address,
            serial_number=self.serial_number,
            mains_hz=mains_hz,
            max_amperes=self.limits.current,
            max_volts=self.limits.voltage,
            min_celsius=self.limits.min_temperature,
            max_celsius=self.limits.max_temperature,
            safe_celsius=self.safe_temperature,
            commands=self.commands,
        )
