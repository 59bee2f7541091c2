"""What the register knew of each item when a run began. It is stored with the run, and is all it relies on."""

from collections.abc import Mapping

from daq.analysis.result import Part
from daq.errors import BadInput
from fitting.scales.names import sensor
from fitting.scales.sensor import Sensor
from procedures.bench.channels import Channel, ReferenceShunt


class Known(Part):
    """Fields may be added, with defaults, but never removed."""

    description: str | None = None
    manufacturer: str | None = None
    model: str | None = None
    serial_number: str | None = None
    # Its calibration: a value for the day of the run, or a sensor's coefficients. For a sensor, u is in K.
    value: float | None = None
    unit: str = ""
    sensor: str | None = None
    coefficients: dict[str, float] = {}
    u: float | None = None
    u_drift: float | None = None
    dof_drift: float | None = None
    certificate: str | None = None
    laboratory: str | None = None
    calibrated: str | None = None  # Dates in ISO 8601.
    due: str | None = None
    chain: tuple[str, ...] = ()  # What it was calibrated against, and so on up to a national institute.


Facts = Mapping[str, Known]


def known(facts: Facts, item: str | None) -> Known:
    return facts.get(item or "") or Known()


def characteristic(channel: Channel, facts: Facts) -> Sensor:
    """A thermometer's curve: from the register if it is calibrated there, or else from the bench."""
    calibrated = known(facts, channel.item)
    if calibrated.sensor:
        return sensor(calibrated.sensor, calibrated.coefficients, channel.junction)
    return channel.characteristic()


def reference_ohms(reference: ReferenceShunt, facts: Facts) -> float:
    ohms = known(facts, reference.item).value or reference.resistance
    if ohms is None:
        raise BadInput(
            f"The reference {reference.item} has no value. Give its resistance in the bench, "
            "or enter its calibration with `tripoint items`."
        )
    return ohms
