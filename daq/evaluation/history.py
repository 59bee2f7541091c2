"""What the register adds to a section: as-found against tolerance, En, and doubts about the references."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from daq.evaluation.conformity import judge
from daq.evaluation.room_correction import in_room
from daq.model.checks import merged
from daq.model.events import Resumed
from daq.model.record import Record
from daq.model.result import (
    AS_FOUND,
    AS_LEFT,
    COVERAGE_PROBABILITY,
    EN,
    NORMAL_COVERAGE_FACTOR,
    Calibration,
    Column,
    Conformity,
    Section,
    Table,
    Text,
    Value,
    text,
    verbatim,
)
from daq.model.snapshot import ItemSnapshot, ItemTolerance, snapshot_of
from daq.model.water_point import at_water
from fitting.arrays import Array
from fitting.conformity import agrees, normalised_error
from fitting.errors import FitError
from fitting.rounding import plus_minus
from fitting.scales.fixed_points import T90
from fitting.scales.sensor import Sensor
from fitting.sensors.families import sensor
from fitting.verdict import Check

_MOST_EN_OF_A_CHECK = 2
_SLACK_K = 1.0  # A table ends at a round temperature.


@dataclass
class _Additions:
    values: list[Value] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)
    checks: list[Check] = field(default_factory=list)
    conformity: list[Conformity] = field(default_factory=list)


def with_register(record: Record, sections: list[Section]) -> list[Section]:
    """Add what the run's snapshots tell to its sections. An item's first calibration is "as found"."""
    first = {section.item: section for section in reversed(sections) if section.calibration}
    compared = [item for item in first if item in record.snapshots]
    waters = [section for section in sections if section.water and section.item in record.snapshots]
    amended = []
    for section in sections:
        added = _Additions(checks=list(merged(_of_references(record, section))))
        if section.calibration and section.item in compared and first[section.item] is section:
            prefix = f"{section.item}." if len(compared) > 1 else ""
            compare = _compare_curve if section.calibration.sensor else _compare_value
            compare = _compare_corrections if section.calibration.corrections else compare
            compare(record, section.item, section.calibration, prefix, added)
        elif section.calibration and section.item in compared and section.state == AS_LEFT:
            key = (f"{section.item}." if len(compared) > 1 else "") + AS_LEFT
            added.conformity += _of_indication(
                snapshot_of(record.snapshots, section.item), section.calibration, key
            )
        if section.water and (known := snapshot_of(record.snapshots, section.item)).sensor:
            _compare_water(section, known, f"{section.item}." if len(waters) > 1 else "", added)
        if record.plan.is_check or (section.water and section.water.alone):
            added.conformity += (_agreement(each) for each in added.values if each.key.endswith(EN))
        update = {name: (*getattr(section, name), *more) for name, more in vars(added).items()}
        notes = (*section.notes, *_corrections(record, section))
        amended.append(section.model_copy(update=update | {"notes": notes}))
    return amended


def _of_references(record: Record, section: Section) -> Iterator[Check]:
    for snapshot in record.snapshots.values():
        if snapshot.override:
            yield Check("override", "warn", snapshot.override)
    for event in record.events_of(Resumed):
        if reason := event.override:
            yield Check("override", "warn", f"The run was resumed whatever had expired, because: {reason}")
    for item in dict.fromkeys((*section.references, *([section.item] if section.item else []))):
        yield from (
            Check("reference", "warn", warning) for warning in snapshot_of(record.snapshots, item).warnings
        )
    celsius = section.calibration.celsius if section.calibration else ()
    for item in section.references:
        certified = snapshot_of(record.snapshots, item).celsius
        if (
            celsius
            and certified
            and max(min(certified) - min(celsius), max(celsius) - max(certified)) > _SLACK_K
        ):
            reach = f"{min(certified):g} to {max(certified):g} °C"
            yield Check("reference", "warn", f"The reference {item} is calibrated only from {reach}.")
        if unlogged := in_room(record, item).unlogged:
            message = (
                f"{item} is not corrected for the room's {' and '.join(unlogged)}, which was not logged."
            )
            yield Check("room", "warn", f'{message} Add "room" to the bench.')


def _corrections(record: Record, section: Section) -> Iterator[Text]:
    for item in section.references:
        snapshot, room = snapshot_of(record.snapshots, item), in_room(record, item)
        if snapshot.predicted and snapshot.predicted.model:
            yield text(
                "The value of {item} is corrected for drift, from {count} calibrations.",
                item=item,
                count=snapshot.predicted.calibrations,
            )
        if room.applied and snapshot.value is not None:
            yield text(
                "The value of {item} is corrected by {shift} ppm for the room conditions.",
                item=item,
                shift=f"{(room.factor - 1) * 1e6:+.3f}",
            )


def _compare_value(
    record: Record, item: str | None, found: Calibration, prefix: str, added: _Additions
) -> None:
    snapshot = snapshot_of(record.snapshots, item)
    if found.value is None or found.U is None or found.k is None:
        return
    try:
        snapshot = snapshot.in_unit(found.unit)
    except ValueError:  # The item has no value yet, or one of another kind, and then this result is held.
        return
    if (tolerance := snapshot.tolerance) and not tolerance.about_curve:
        value = _stated(prefix + AS_FOUND, text("Value as found"), found.value, found.unit, found.U, found.k)
        requirement = text("{nominal} ± {tolerance}", nominal=tolerance.nominal, tolerance=tolerance.stated)
        added.conformity.append(
            judge(value, tolerance.low, tolerance.high, tolerance.guard_band, requirement)
        )
    if snapshot.value is None or snapshot.predicted is None:
        added.checks.append(Check("en", "skipped", "No earlier calibration predicts this one."))
        return
    room = in_room(record, item, found.at_celsius)
    expected = snapshot.value * room.factor
    u_room = room.errors.u * expected
    expanded = math.hypot(snapshot.predicted.U, NORMAL_COVERAGE_FACTOR * u_room)
    u = math.hypot(snapshot.predicted.U / snapshot.predicted_k, u_room)
    allowed = math.hypot(found.U, expanded)
    if not allowed:
        return
    en = normalised_error(found.value - expected, found.U, expanded)
    source = (
        text("Predicted from earlier calibrations") if snapshot.predicted.model else text("Last calibration")
    )
    added.tables.append(
        Table(
            title=text("Comparison with the history"),
            columns=(
                Column(label=text("Source"), texts=(source, text("This calibration"))),
                Column(
                    label=text("Value"),
                    unit=found.unit,
                    values=(expected, found.value),
                    U=(expanded, found.U),
                    k=(expanded / u if u else snapshot.predicted_k, found.k),
                    probability=(snapshot.predicted.probability, COVERAGE_PROBABILITY),
                ),
            ),
            note=text(
                "The normalised error is En = {en}. The two agree if it lies between −1 and +1.",
                en=f"{en:+.2f}",
            ),
        )
    )
    against = (
        "the prediction" if snapshot.predicted.model else "the last calibration (its drift is not yet known)"
    )
    difference = plus_minus(found.value - expected, allowed, found.unit)
    _add_en(added, prefix, en, f"{item} differs from {against} by {difference}")


def _compare_curve(
    record: Record, item: str | None, found: Calibration, prefix: str, added: _Additions
) -> None:
    """Compare two curves. The error is the temperature by the curve in use, less that by the new one."""
    snapshot = snapshot_of(record.snapshots, item)
    in_use, celsius = _curve_in_use(snapshot), np.array(found.celsius)
    if in_use is None or not found.U_kelvins:
        return
    try:
        errors = in_use.temperature(sensor(found.sensor or "", found.coefficients).signal(celsius)) - celsius
    except FitError as error:
        added.checks.append(Check("en", "warn", f"{item} cannot be compared with its earlier curve: {error}"))
        return
    if (
        snapshot.celsius
        and (shared := (min(snapshot.celsius) <= celsius) & (celsius <= max(snapshot.celsius))).any()
    ):
        errors = np.where(shared, errors, np.nan)  # The earlier curve promised nothing beyond its range.
    if (tolerance := snapshot.tolerance) and tolerance.about_curve:
        added.conformity.append(_worst_error(prefix + AS_FOUND, found, errors, tolerance))
    if snapshot.sensor and snapshot.u:
        earlier = [snapshot.expanded_at(each) for each in found.celsius]
        ens = list(map(normalised_error, errors.tolist(), found.U_kelvins, earlier))
        at = int(np.nanargmax(np.abs(ens)))
        difference = plus_minus(errors[at] * 1e3, math.hypot(found.U_kelvins[at], earlier[at]) * 1e3, "mK")
        finding = f"{item} differs from its last calibration by {difference} at {celsius[at]:g} °C"
        _add_en(added, prefix, ens[at], finding)


def _compare_corrections(
    record: Record, item: str | None, found: Calibration, prefix: str, added: _Additions
) -> None:
    """Judge an indicating thermometer's errors, and compare them with those that it was last left with."""
    snapshot = snapshot_of(record.snapshots, item)
    added.conformity += _of_indication(snapshot, found, prefix + AS_FOUND)
    changes = [
        (
            now - float(np.interp(t, snapshot.celsius, snapshot.corrections)),
            math.hypot(own, snapshot.expanded_at(t)),
            t,
        )
        for t, now, own in zip(found.celsius, found.corrections, found.U_kelvins, strict=True)
        if snapshot.corrections and snapshot.celsius[0] - _SLACK_K <= t <= snapshot.celsius[-1] + _SLACK_K
    ]
    if changes := [each for each in changes if each[1]]:
        change, allowed, celsius = max(changes, key=lambda each: abs(each[0]) / each[1])
        finding = (
            f"The correction of {item} has changed by {plus_minus(change, allowed, 'K')} at {celsius:.0f} °C"
        )
        _add_en(added, prefix, normalised_error(change, allowed), finding)


def _of_indication(snapshot: ItemSnapshot, found: Calibration, key: str) -> list[Conformity]:
    if not (tolerance := snapshot.tolerance) or not tolerance.about_curve:
        return []
    return [_worst_error(key, found, -np.array(found.corrections), tolerance)]


def _compare_water(section: Section, snapshot: ItemSnapshot, prefix: str, added: _Additions) -> None:
    """Compare R(TPW) with the register's. If that has no stated current, zero power may be what it is for."""
    found, known = section.water, at_water(snapshot.sensor, snapshot.coefficients, snapshot.celsius)
    if found is None or known is None:
        return
    forms = [found.ohms]
    if found.zero_power_ohms is not None and snapshot.amperes is None:
        forms.append(found.zero_power_ohms)
    elif found.zero_power_ohms is not None and found.amperes and snapshot.amperes:
        heating = (found.ohms - found.zero_power_ohms) * (snapshot.amperes / found.amperes) ** 2
        forms = [found.zero_power_ohms + heating]
    kelvins = min((ohms - known.ohms for ohms in forms), key=abs) / known.ohms_per_kelvin
    own, water = found.U / abs(known.ohms_per_kelvin), T90["H2O"]
    allowed = math.hypot(own, snapshot.expanded_at(water), NORMAL_COVERAGE_FACTOR * (snapshot.u_drift or 0.0))
    en, since = normalised_error(kelvins, allowed), text("Change of R(TPW) since the last calibration")
    difference = plus_minus(kelvins * 1e3, allowed * 1e3, "mK")
    finding = f"R(TPW) of {section.item} differs from the register's by {difference}"
    if section.calibration:  # The whole curve has been compared, and has its En.
        added.checks.append(Check("water_history", "pass" if agrees(en) else "warn", f"{finding}."))
        return
    change = _stated(prefix + "rtpw_since", since, kelvins * 1e3, "mK", allowed * 1e3, NORMAL_COVERAGE_FACTOR)
    added.values.append(change.model_copy(update={"headline": True}))
    if snapshot.u:
        _add_en(added, prefix, en, finding)
    else:
        message = f"{finding}. The register's has no uncertainty, so that is the measurement's alone."
        added.checks.append(Check("water_history", "pass" if agrees(en) else "warn", message))
    if found.alone and (tolerance := snapshot.tolerance) and tolerance.about_curve:
        value = _stated(prefix + AS_FOUND, since, kelvins, "K", own, found.k)
        requirement = verbatim(f"± {tolerance.stated}")
        added.conformity.append(
            judge(value, tolerance.low, tolerance.high, tolerance.guard_band, requirement)
        )


def _agreement(en: Value) -> Conformity:
    """Judge an intermediate check against the register. One in twenty would exceed an En of 1 by chance."""
    return judge(
        en, -_MOST_EN_OF_A_CHECK, _MOST_EN_OF_A_CHECK, requirement=verbatim(f"|En| ≤ {_MOST_EN_OF_A_CHECK}")
    )


def _curve_in_use(snapshot: ItemSnapshot) -> Sensor | None:
    name = snapshot.sensor or (snapshot.tolerance.nominal if snapshot.tolerance else None)
    try:
        return sensor(name, snapshot.coefficients) if name else None
    except FitError:  # An SPRT has no nominal curve.
        return None


def _worst_error(key: str, found: Calibration, errors: Array, tolerance: ItemTolerance) -> Conformity:
    at = int(np.nanargmax(np.abs(errors) + tolerance.guard_band * np.array(found.U_kelvins)))
    label = text("Largest error as found, at {celsius} °C", celsius=f"{found.celsius[at]:g}")
    if key.endswith(AS_LEFT):
        label = text("Largest error as left, at {celsius} °C", celsius=f"{found.celsius[at]:g}")
    value = _stated(key, label, float(errors[at]), "K", found.U_kelvins[at], found.k_along[at])
    value = value.model_copy(update={"at_celsius": found.celsius[at]})
    requirement = verbatim(f"± {tolerance.stated}")
    return judge(value, tolerance.low, tolerance.high, tolerance.guard_band, requirement)


def _add_en(added: _Additions, prefix: str, en: float, finding: str) -> None:
    # En is a difference over its own expanded uncertainty, so its U is 1.
    value = _stated(
        prefix + EN, text("Normalised error against the history"), en, "", 1.0, NORMAL_COVERAGE_FACTOR
    )
    added.values.append(value)
    if agrees(en):
        added.checks.append(Check("en", "pass", f"En = {en:+.2f}."))
    else:
        added.checks.append(Check("en", "warn", f"{finding}: En = {en:+.2f}."))


def _stated(key: str, label: Text, value: float, unit: str, expanded: float, k: float) -> Value:
    return Value(
        key=key, label=label, value=value, unit=unit, u=expanded / k, U=expanded, k=k, headline=False
    )
