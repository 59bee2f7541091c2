"""One VISA link, the instrument roles, and one small module for each model."""

from drivers.current_source import CurrentSourceDriver, Output
from drivers.driver import Driver
from drivers.errors import InstrumentError, LinkError, NotDelivering, Refused, SettingsLost
from drivers.link import Dialect
from drivers.roles import Identity, Input, Reading
from drivers.settings import Settings
from drivers.temperature_source import Control, TemperatureSourceDriver

__all__ = [
    "Control",
    "CurrentSourceDriver",
    "Dialect",
    "Driver",
    "Identity",
    "Input",
    "InstrumentError",
    "LinkError",
    "NotDelivering",
    "Output",
    "Reading",
    "Refused",
    "Settings",
    "SettingsLost",
    "TemperatureSourceDriver",
]
