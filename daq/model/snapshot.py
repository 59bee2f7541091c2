"""A copy of the register's data on each item when a run began. The run stores it, and uses nothing newer."""

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from daq.base.errors import BadInput
from daq.model.result import COVERAGE_PROBABILITY, NORMAL_COVERAGE_FACTOR, MeasuredComponent, Part
from daq.model.room_coefficient import RoomCoefficient
from fitting.drift.forecast import PROBABILITY as DRIFT_PROBABILITY
from fitting.errors import FitError
from fitting.scales.fixed_points import T90
from fitting.scales.sensor import Sensor
from fitting.sensors.families import sensor
from procedures.units import convert_difference, convert_value

if TYPE_CHECKING:  # The bench's schema is slow to import, and the register does not need it.
    from procedures.bench.channels import BridgeStandard, Channel, ReferenceShunt


class PredictionQuality(Part):
    """How well an item's value predicts a new calibration. Without a model, it is the last certificate's."""

    U: float
    calibrations: int
    model: str | None
    k: float | None = None  # Older snapshots did not keep it; see `ItemSnapshot.predicted_k`.

    @property
    def probability(self) -> float:
        return DRIFT_PROBABILITY if self.model else COVERAGE_PROBABILITY


class ItemTolerance(Part):
    """The limits of a value or, with `about_curve`, of a thermometer's error in kelvins by its curve."""

    low: float
    high: float
    guard_band: float
    stated: str
    nominal: str | None  # As stated; for a thermometer, the sensor to compare with until it has a curve.
    about_curve: bool = False


class TraceabilityStep(Part):
    """An item in a chain of references, with the calibration that was relied on. The first has depth 0."""

    depth: int
    item: str
    certificate: str | None = None
    laboratory: str | None = None
    calibrated: str | None = None
    traceable_to: str | None = None  # In its certificate's words.
    gap: str | None = None  # Why the chain cannot be followed from here.


class ItemSnapshot(Part):
    """What the register knew of one item. Fields may be added, with defaults, but never removed."""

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
    steps: tuple[TraceabilityStep, ...] = ()  # The same as a tree, depth first. Older runs have only `chain`.
    entry: str | None = None  # The id of its current calibration in the register.
    celsius: tuple[float, ...] = ()  # Where a sensor was calibrated, with u there.
    u_along: tuple[float, ...] = ()
    k_along: tuple[float, ...] = ()
    amperes: float | None = None  # The measuring current for which a sensor's curve holds, if it is known.
    corrections: tuple[float, ...] = ()  # In place of a curve, for a thermometer that shows a temperature.
    k: float | None = None  # For about 95 %, of the certificate that `u` comes from, if it has one U.
    influences: dict[str, RoomCoefficient] = {}  # By room condition. `value` holds at their `at`.
    predicted: PredictionQuality | None = None
    tolerance: ItemTolerance | None = None  # Only of an item under calibration.
    components: dict[str, MeasuredComponent] = {}  # Of a cell or bath: the latest of each that was measured.
    warnings: tuple[str, ...] = ()
    override: str | None = None  # Why it should not have served as a reference, and why it did.

    def in_unit(self, unit: str) -> "ItemSnapshot":
        """Convert its value, with the uncertainties and the tolerance. Raises ValueError."""
        size = convert_difference(1, self.unit, unit)

        def value(number: float) -> float:
            return convert_value(number, self.unit, unit)

        changes: dict[str, object] = {
            "unit": unit,
            "value": None if self.value is None else value(self.value),
            "u": self.u and self.u * size,
            "u_drift": self.u_drift and self.u_drift * size,
        }
        if predicted := self.predicted:
            changes["predicted"] = predicted.model_copy(update={"U": predicted.U * size})
        if (tolerance := self.tolerance) and not tolerance.about_curve:
            limits = {"low": value(tolerance.low), "high": value(tolerance.high)}
            changes["tolerance"] = tolerance.model_copy(update=limits)
        return self.model_copy(update=changes)

    def u_at(self, celsius: float) -> float | None:
        """Return a sensor's u in K: interpolated within the calibrated range, and the largest beyond it."""
        if (
            self.sensor is None and not self.corrections
        ):  # Any u is then that of a value, such as a resistance.
            return None
        if not self.u_along or not min(self.celsius) <= celsius <= max(self.celsius):
            return self.u
        return self._interpolated(self.u_along, celsius)

    def drift_at(self, celsius: float) -> float | None:
        """Give a sensor's u in K for its drift, which is known at the water point.

        The change may scale the resistance or add to it, so it is carried there in the worse way.
        A thermistor's is taken to scale: its resistance spans decades.
        """
        if self.sensor is None or self.u_drift is None:
            return None
        curve, water = sensor(self.sensor, self.coefficients), T90["H2O"]
        ratio = curve.signal(celsius) / curve.signal(water)
        scaled = max(ratio, 1.0) if curve.slope(water) > 0 else ratio
        return self.u_drift * scaled * abs(curve.slope(water) / curve.slope(celsius))

    def expanded_at(self, celsius: float) -> float:
        """Give a sensor's U in K, for about 95 %."""
        k = self._interpolated(self.k_along, celsius) if self.k_along else self.k or NORMAL_COVERAGE_FACTOR
        return k * (self.u_at(celsius) or 0.0)

    @property
    def predicted_k(self) -> float:
        """The k of `predicted.U`. Where it was not kept, it follows from the u that was."""
        assert self.predicted is not None
        u = math.hypot(self.u or 0.0, self.u_drift or 0.0)
        return self.predicted.k or (self.predicted.U / u if u else NORMAL_COVERAGE_FACTOR)

    def _interpolated(self, along: tuple[float, ...], celsius: float) -> float:
        order = np.argsort(self.celsius, kind="stable")
        return float(np.interp(celsius, np.take(self.celsius, order), np.take(along, order)))


Snapshots = Mapping[str, ItemSnapshot]


def snapshot_of(snapshots: Snapshots, item: str | None) -> ItemSnapshot:
    return snapshots.get(item or "") or ItemSnapshot()


def characteristic(channel: "Channel", snapshots: Snapshots) -> Sensor:
    """Return a thermometer's curve, from the register if it is calibrated there, or else from the bench."""
    calibrated = snapshot_of(snapshots, channel.item)
    if calibrated.sensor:
        return sensor(calibrated.sensor, calibrated.coefficients, channel.junction)
    return channel.characteristic()


def require_curve(name: str, channel: "Channel", snapshots: Snapshots) -> None:
    """Raise BadInput if a channel is a thermometer whose curve neither the register nor the bench gives."""
    try:
        if channel.sensor:
            characteristic(channel, snapshots)
    except FitError as error:
        raise BadInput(f'The channel "{name}" cannot give a temperature: {error}') from None


def reference_ohms(reference: "ReferenceShunt | BridgeStandard", snapshots: Snapshots) -> float:
    ohms = snapshot_of(snapshots, reference.item).value or reference.resistance
    if ohms is None:
        raise BadInput(
            f"The reference {reference.item} has no value. Give its resistance in the bench, "
            "or enter its calibration with `tripoint items`."
        )
    return ohms
