"""The errors of a channel's readings that do not average out."""

from collections.abc import Hashable, Iterator
from dataclasses import replace

from daq.evaluation.meters import gain_scope, meter_scope, signal_error
from daq.evaluation.resolution import resolution_error, written_like
from daq.evaluation.room_correction import in_room
from daq.evaluation.uncertain import declared, error, from_stats, missing, registered
from daq.jobs.basic.analysis.replay import Replay
from daq.model.record import Record
from daq.model.result import Text, text
from daq.model.snapshot import snapshot_of
from fitting import Uncertain
from fitting.uncertainty.uncertain import total
from procedures.bench.channels import Channel, ChannelUncertainty
from procedures.components import Component, at_temperature
from procedures.units import parse_unit


def level_errors(record: Record, replayed: Replay, value: float) -> Uncertain:
    """Give the errors that every point has, for a point of this value, in the channel's unit."""
    channel = replayed.trace.channel
    if channel.standard:
        return bridge_errors(channel) * value
    if not channel.reference:
        return total(list(_direct_errors(record, replayed, value)))
    gains = meter_error(replayed, "voltage") - meter_error(replayed, "reference")
    if channel.reference.instrument == channel.terminals.instrument and not channel.uncertainty.instrument:
        gains = Uncertain()  # One meter's gain would cancel, so it is not missed.
    return (shunt_errors(record, replayed, -1) + gains) * value


def bridge_errors(channel: Channel) -> Uncertain:
    """Give the relative errors of a bridge's bare ratio, to which those of its standard do not belong."""
    stated = channel.uncertainty
    errors = declared(text("Bridge, ratio"), stated.ratio, "")
    for source, component in (
        (text("Meter"), stated.instrument),
        (text("Linearity of the meter"), stated.linearity),
    ):
        if component:
            errors += declared(source, component, "")
    return errors


def shunt_errors(record: Record, replayed: Replay, exponent: int) -> Uncertain:
    """Give the relative errors of V·Iⁿ, where n is the exponent, apart from the meters' own.

    I is the current by the reference shunt, so an exponent of −1 is the resistance, and 1 the power.
    """
    trace = replayed.trace
    stated, reference, ohms = trace.channel.uncertainty, trace.channel.reference, trace.reference_ohms
    assert reference is not None
    assert ohms is not None
    standard = reference.item or (reference.instrument, reference.channel)
    of_standard = reference_errors(record, reference.item, stated, "Ω", ohms, 1.0, standard) / ohms
    errors = (of_standard + in_room(record, reference.item).errors) * -exponent
    if stated.ratio or reference.instrument == trace.channel.terminals.instrument:
        errors += declared(text("Meter, ratio of the two voltages"), stated.ratio, "")
    for role, source, power in (
        ("voltage", text("Zero, shunt"), 1),
        ("reference", text("Zero, reference"), exponent),
    ):
        if role in trace.offsets:
            errors += _zero_error(source, replayed, role) * (power / replayed.signals[role])
        elif trace.step.needs_zero:
            errors += missing(source)
    return errors


def meter_error(replayed: Replay, role: str) -> Uncertain:
    """Give the relative error of the meter that reads the voltage across a shunt or its reference."""
    channel, volts = replayed.trace.channel, replayed.signals[role]
    scope = meter_scope(channel, role)
    return declared(text("Meter"), channel.uncertainty.instrument, "V", *scope, of=volts) / volts


def load_errors(record: Record, replayed: Replay) -> Uncertain:
    """Give the relative errors of a shunt's ratio that grow as the circuit warms, as the power does."""
    trace, stated = replayed.trace, replayed.trace.channel.uncertainty
    source, reference = trace.source or "", trace.channel.inputs["reference"]
    highest = record.plan.highest_amperes.get(source)
    load = (trace.attempt.planned.amperes.get(source, 0.0) / highest) ** 2 if highest else 1.0
    heating = text("Self-heating of the reference")
    errors = declared(heating, stated.reference_heating, "", reference.instrument, reference.channel)
    for role, name, sign in (
        ("voltage", text("Change of thermal EMF, shunt"), 1),
        ("reference", text("Change of thermal EMF, reference"), -1),
    ):
        if stated.thermal_emf or not trace.step.reverse:
            terminals = trace.channel.inputs[role]
            volts = declared(name, stated.thermal_emf, "V", terminals.instrument, terminals.channel)
            errors += volts * (0 if trace.step.reverse else sign / replayed.signals[role])
    return errors * load


def reading_errors(record: Record, replayed: Replay, value: float) -> Uncertain:
    """Give all the systematic errors of a point of this value, taken under a steady load."""
    errors = level_errors(record, replayed, value)
    return errors + load_errors(record, replayed) * value if replayed.trace.channel.reference else errors


def _direct_errors(record: Record, replayed: Replay, value: float) -> Iterator[Uncertain]:
    """Give the errors of a channel with one input.

    The meter is always needed, and so is a thermometer's calibration. The rest count where declared.
    """
    trace, channel = replayed.trace, replayed.trace.channel
    stated, sensor, unit, name = channel.uncertainty, trace.sensor, channel.signal_unit, trace.step.channel
    if sensor:
        stated = at_temperature(stated, value)
    scale = 1 / channel.per_reading
    signal, slope = (sensor.signal(value) * scale, sensor.slope(value) * scale) if sensor else (value, 1.0)

    def of_signal(source: Text, component: Component | None, *scope: Hashable) -> Uncertain:
        return signal_error(source, component, unit, signal, slope if sensor else None, *scope) / slope

    yield of_signal(text("Meter"), stated.instrument, *meter_scope(channel))
    if (channel.resolution or record.plan.bench.is_typed(name)) and (read := record.readings(trace.attempt)):
        own = next((each for each in read if each.channel == name), read[0])
        yield resolution_error(channel, written_like(record, own), trace.attempt.planned.number) / slope
    optional: list[tuple[Text, Component | None, tuple[Hashable, ...]]] = [
        (text("Linearity of the meter"), stated.linearity, (name, trace.attempt.planned.number))
    ]
    if sensor:
        yield thermometer_errors(record, name, value, slope)
        optional.append((text("Repeatability of the thermometer"), stated.repeatability, ()))
    else:  # The reference is then the meter's standard, such as the resistor of a bridge.
        standard = gain_scope(channel.terminals)
        optional += [
            (text("Calibration of the reference"), stated.reference, standard),
            (text("Drift of the reference"), stated.reference_drift, standard),
        ]
    if parse_unit(unit).powers == parse_unit("V").powers:
        optional.append((text("Stray EMFs"), stated.thermal_emf, ()))
    elif channel.resistance and not sensor:
        optional.append((text("Meter, ratio of the two voltages"), stated.ratio, ()))
    elif sensor and stated.self_heating and not stated.self_heating.is_relative:
        optional.append((text("Self-heating"), stated.self_heating, ()))
    yield from (of_signal(source, each, *scope) for source, each, scope in optional if each)
    if sensor and unit == "V" and stated.junction:
        ratio = sensor.slope(channel.junction or 0.0) / sensor.slope(value)
        yield declared(text("Reference junction"), stated.junction, "K") * ratio
    if sensor and unit == "V" and stated.inhomogeneity:
        yield declared(text("Inhomogeneity"), stated.inhomogeneity, "K", of=value)
    if "voltage" in trace.offsets:
        yield _zero_error(text("Zero"), replayed, "voltage") / slope


def thermometer_errors(record: Record, name: str, celsius: float, slope: float) -> Uncertain:
    """Give the calibration and drift of a thermometer in kelvins. `slope` is its signal's, per kelvin."""
    channel = record.plan.bench.channels[name]
    ohms_per_kelvin = slope if channel.resistance else None
    stated, scope = at_temperature(channel.uncertainty, celsius), channel.item or name
    errors = reference_errors(record, channel.item, stated, "K", celsius, ohms_per_kelvin, scope)
    if not channel.covariance or snapshot_of(record.snapshots, channel.item).sensor:
        return errors
    lacking = tuple(each for each in errors.missing if each != str(text("Calibration of the reference")))
    return replace(errors, missing=lacking) + _coefficient_errors(channel, celsius, scope)


def _coefficient_errors(channel: Channel, celsius: float, scope: Hashable) -> Uncertain:
    """Give the kelvins by which the covariance of a curve's coefficients leaves a temperature uncertain."""
    assert channel.covariance is not None
    curve, errors = channel.characteristic(), Uncertain()
    for index, changes in enumerate(channel.covariance.independent_errors()):
        moved = {name: value + changes.get(name, 0.0) for name, value in channel.coefficients.items()}
        signal = channel.model_copy(update={"coefficients": moved}).characteristic().signal(celsius)
        kelvins = (curve.signal(celsius) - signal) / curve.slope(celsius)
        errors += error(text("Calibration of the reference"), 1.0, scope, "coefficients", index) * kelvins
    return errors


def reference_errors(
    record: Record,
    item: str | None,
    stated: ChannelUncertainty,
    unit: str,
    value: float,
    ohms_per_unit: float | None,
    scope: Hashable,
) -> Uncertain:
    """Give the calibration and drift of a reference, by the register or else by the bench."""
    known, errors = snapshot_of(record.snapshots, item), Uncertain()
    calibration = known.u_at(value) if unit == "K" else known.u
    drift = known.drift_at(value) if unit == "K" else known.u_drift
    for source, u, dof, component in (
        (text("Calibration of the reference"), calibration, None, stated.reference),
        (text("Drift of the reference"), drift, known.dof_drift, stated.reference_drift),
    ):
        if u is not None:
            errors += registered(source, u, component, scope, dof=dof)
        elif component and ohms_per_unit and component.stated.is_in("Ω"):
            errors += declared(source, component, "Ω", scope) / ohms_per_unit
        else:
            errors += declared(source, component, unit, scope, of=value)
    return errors


def _zero_error(source: Text, replayed: Replay, role: str) -> Uncertain:
    """Give the error that subtracting an input's zero leaves. Steps that use one zero share it."""
    zero = replayed.trace.offsets[role]
    return -from_stats(source, zero, replayed.trace.step.channel, zero.mean).at(0.0)


def references_of(record: Record, channel: str) -> tuple[str, ...]:
    """List the registered items that a channel's readings rely on."""
    wired, instruments = record.plan.bench.channels[channel], record.plan.bench.instruments
    items = [wired.reference.item] if wired.reference else []
    items += [instruments[terminals.instrument].item for terminals in wired.inputs.values()]
    return tuple(dict.fromkeys(filter(None, items)))
