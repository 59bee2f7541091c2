"""What a bench says about one instrument."""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Settings:
    """The address, link settings and limits of one instrument. None leaves the choice to the driver."""

    name: str
    resource: str
    visa_library: str | None = None
    timeout_s: float | None = None  # For a plain exchange. A reading's own duration is added.
    serial: Mapping[str, float | str] = field(default_factory=dict)  # See `serial_port.CHOICES`.
    read_termination: str | None = None
    write_termination: str | None = None
    address: int | None = None  # On a shared serial line.
    serial_number: str | None = None  # Expected of the instrument, where it reports one.
    mains_hz: float = 50
    max_amperes: float | None = None
    max_volts: float | None = None  # Also the default compliance.
    min_celsius: float | None = None
    max_celsius: float | None = None
    safe_celsius: float | None = None  # Lowered to `max_celsius` if it lies above that.
    commands: Mapping[str, str] = field(default_factory=dict)  # For the generic driver.
    adapter: str | None = None  # A Prologix adapter, behind which the resource is a GPIB address.
    accept_identity: str | None = None  # An identity that holds this text passes for the driver's model.

    def __post_init__(self) -> None:
        if self.safe_celsius is not None and self.max_celsius is not None:
            object.__setattr__(self, "safe_celsius", min(self.safe_celsius, self.max_celsius))
