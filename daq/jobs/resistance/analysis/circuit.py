"""What a shunt's results owe to its circuit, be it read as two voltages or by a bridge."""

import math

from daq.evaluation.room_correction import in_room
from daq.evaluation.uncertain import declared, error
from daq.jobs.basic.analysis.replay import Replay
from daq.jobs.basic.analysis.systematic import (
    bridge_errors,
    level_errors,
    meter_error,
    reference_errors,
    references_of,
    shunt_errors,
)
from daq.jobs.resistance.analysis.loading import Loading
from daq.model.record import Record
from daq.model.result import text
from daq.model.snapshot import reference_ohms
from fitting import Uncertain

_SETTING_HALF_WIDTH = 0.005  # Assumed of a current that is known only by what its source was set to.


def ohms_per_value(record: Record, replayed: Replay) -> float:
    """Give the factor that turns the values of a trace into ohms."""
    standard = replayed.trace.channel.standard
    return (
        reference_ohms(standard, record.snapshots) * in_room(record, standard.item).factor
        if standard
        else 1.0
    )


def resistance_errors(record: Record, replayed: Replay, ohms: float) -> Uncertain:
    """Give the errors that every point of about this resistance has."""
    channel = replayed.trace.channel
    if (standard := channel.standard) is None:
        return level_errors(record, replayed, ohms)
    stated, own = channel.uncertainty, ohms_per_value(record, replayed)
    scope = standard.item or replayed.trace.step.channel
    errors = reference_errors(record, standard.item, stated, "Ω", own, 1.0, scope) / own
    return (errors + in_room(record, standard.item).errors + bridge_errors(channel)) * ohms


def load_changes(record: Record, replayed: Replay, amperes: float, *, emf_seen: bool) -> Uncertain:
    """Give the declared relative errors that a load of this current brings about.

    Thermal EMFs cancel where the procedure has seen them.
    """
    trace, stated = replayed.trace, replayed.trace.channel.uncertainty
    errors = declared(text("Self-heating of the reference"), stated.reference_heating, "")
    for role, source, sign in (
        ("voltage", text("Change of thermal EMF, shunt"), 1),
        ("reference", text("Change of thermal EMF, reference"), -1),
    ):
        if stated.thermal_emf or not emf_seen:
            volts = declared(source, stated.thermal_emf, "V", trace.step.channel, role)
            errors += volts * (0 if emf_seen else sign / replayed.signals[role])
    highest = record.plan.highest_amperes.get(trace.source or "")
    return errors * ((amperes / highest) ** 2 if highest else 1.0)


def power_of(record: Record, replayed: Replay, loading: Loading, ohms: float) -> Uncertain:
    """Give the power of the load whose effect is stated."""
    trace = replayed.trace
    setting = error(
        text("Setting of the current"), 2 * _SETTING_HALF_WIDTH / math.sqrt(3), shape="rectangular"
    )
    if trace.reference_ohms is None or trace.current_as_set:
        return loading.amperes**2 * ohms * (1 + setting)
    watts = replayed.signals["voltage"] * replayed.signals["reference"] / trace.reference_ohms
    meters = meter_error(replayed, "voltage") + meter_error(replayed, "reference")
    power = watts * (1 + shunt_errors(record, replayed, 1) + meters)
    if not loading.cooling:
        return power
    return power * (loading.amperes / trace.attempt.planned.amperes[trace.source or ""]) ** 2 * (1 + setting)


def power_coefficient(heating: Uncertain, power: Uncertain, replayed: Replay) -> Uncertain:
    # The power shares no error with the self-heating, so its whole budget can be one line here.
    drift = Uncertain.of(1, 2 * replayed.current_spread, str(text("Drift of the current")), evaluation="A")
    return heating / Uncertain.of(power.value, power.u, str(text("Power"))) / drift


def standards_of(record: Record, name: str) -> tuple[str, ...]:
    """List the registered items that a shunt's results rely on, with its standard and its thermometer."""
    channels = record.plan.bench.channels
    standard, thermometer = channels[name].standard, channels[name].thermometer
    items = [standard.item if standard else None, *references_of(record, name)]
    if thermometer and thermometer in record.plan.channels:
        items += [channels[thermometer].item, *references_of(record, thermometer)]
    return tuple(dict.fromkeys(filter(None, items)))
