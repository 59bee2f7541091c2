"""The results of a shunt's warming or cooling with `fit: auto`, from the record of a run."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain

import numpy as np

from daq.evaluation.uncertain import error, stated
from daq.jobs.basic.analysis.replay import Replay, replay
from daq.jobs.basic.analysis.series import timing_checks
from daq.jobs.basic.analysis.series_figure import series_figure
from daq.jobs.basic.analysis.settling import slowest
from daq.jobs.basic.analysis.trace import Trace
from daq.jobs.resistance.analysis import circuit, statements
from daq.jobs.resistance.analysis.heating_curve import HeatingCurve, HeatingPoints, own_u
from daq.jobs.resistance.analysis.heating_figure import heating_figures
from daq.jobs.resistance.analysis.loading import Loading
from daq.jobs.resistance.analysis.pulses import PulsedTrace
from daq.jobs.resistance.analysis.recovery import Recovery
from daq.jobs.resistance.analysis.self_heating import SelfHeating, heating_labels, heating_title
from daq.jobs.resistance.analysis.temperatures import ShuntThermometer, room_log
from daq.jobs.resistance.analysis.zeros import Zeros
from daq.jobs.resistance.events import QuickStart
from daq.jobs.resistance.schemas import SELF_HEATING_UNITS, AutoHeatingStep, CoolingStep, change_key
from daq.model.checks import located, merged
from daq.model.events import only
from daq.model.record import Attempt, Record
from daq.model.result import Calibration, Section, Text, Value, text
from daq.model.snapshot import snapshot_of
from fitting import Check, FitError, Uncertain
from fitting.arrays import Array
from fitting.live import SettlingMonitor
from procedures.units import duration

_PPM = 1e-6


def auto_heating(
    record: Record, attempt: Attempt, step: AutoHeatingStep, kind: type[Trace] = Trace
) -> Section:
    replayed = replay(record, attempt, PulsedTrace if isinstance(step, CoolingStep) else kind)
    trace, label = replayed.trace, attempt.planned.label
    loading = _loading(record, replayed, step)
    zeros, thermometer = (
        Zeros(record, replayed, warming=not loading.cooling),
        ShuntThermometer.of(record, trace),
    )
    checks = [*trace.checks, *zeros.checks, *timing_checks(step, replayed)]
    section = Section(
        item=trace.channel.item,
        title=heating_title(attempt.planned, loading),
        method=statements.method(trace),
        references=circuit.standards_of(record, step.channel),
    )
    try:
        if not len(replayed.points):
            raise FitError("No point gave a value.")
        curve = HeatingCurve(_points(record, replayed, loading, zeros, thermometer))
    except FitError as problem:
        message = str(problem)
        if len(replayed.points) and not attempt.finished:
            message = f"The step ended early, and its {len(replayed.points)} points do not determine a curve."
        checks.append(Check("determined", "fail", message))
        figure = series_figure(trace, text("Readings against time"), replayed.points, None, replayed.excluded)
        figures = (figure,) if len(replayed.points) else ()
        return section.model_copy(
            update={"figures": figures, "checks": tuple(located(label, merged(checks)))}
        )

    if recovery := Recovery.after(record, trace, loading, zeros):
        curve = recovery.reconciled(curve)
        checks.append(recovery.check(curve))
    values = dict(_values(record, replayed, step, curve, thermometer))
    cold, heating, tau = values["cold_resistance"], values["self_heating"], values["tau"].value
    checks += [
        Check("determined", "pass"),
        *statements.checks(curve, heating, tau),
        loading.cold_start(tau, heating),
    ]
    checks += thermometer.checks if thermometer else ()
    celsius = values["cold_temperature"].value if "cold_temperature" in values else None
    calibration = Calibration(value=cold.value, unit="Ω", U=cold.U, k=cold.k, at_celsius=celsius)
    ohms = trace.base * circuit.ohms_per_value(record, replayed)
    return section.model_copy(
        update={
            "values": tuple(values.values()),
            "curves": (statements.equation(curve, ohms),),
            "figures": heating_figures(replayed, curve),
            "checks": tuple(located(label, merged(checks))),
            "notes": tuple(statements.notes(curve, trace, zeros, recovered=bool(recovery))),
            "calibration": None if loading.cooling else calibration,
        }
    )


def _loading(record: Record, replayed: Replay, step: AutoHeatingStep) -> Loading:
    trace, earlier = replayed.trace, any(each.amperes for each in replayed.trace.settings[:-1])
    provisional = slowest(trace.monitor.fit) if earlier else None
    return Loading.of(record, trace.attempt, step, provisional[0] if provisional else step.longest / 5)


def _points(
    record: Record, replayed: Replay, loading: Loading, zeros: Zeros, thermometer: ShuntThermometer | None
) -> HeatingPoints:
    trace, seconds = replayed.trace, replayed.seconds
    assert isinstance(trace.monitor, SettlingMonitor)
    emf_seen = zeros.closed or not (trace.step.needs_zero and trace.channel.reference)
    declared = circuit.load_changes(record, replayed, loading.amperes, emf_seen=emf_seen) / _PPM
    points = HeatingPoints(
        seconds,
        replayed.y - zeros.effect(seconds),
        loading,
        screened=trace.monitor,
        relative_noise=_relative_noise(record, replayed),
        load_errors=declared,
        disturbed=zeros.changed_by(seconds[-1]) or declared.u > trace.monitor.noise(seconds).max(),
        zero_errors=zeros.errors if zeros.closed else None,
        thermometer=thermometer.log if thermometer else None,
        room=room_log(record, trace.attempt, trace.origin, float(seconds[-1])),
    )
    standard = trace.channel.reference or trace.channel.standard
    if known := snapshot_of(record.snapshots, standard.item if standard else None).influences.get(
        "temperature"
    ):
        return replace(points, reference_ppm_per_kelvin=math.hypot(known.slope, known.u_slope or 0.0) / _PPM)
    return points


def _relative_noise(record: Record, replayed: Replay) -> Array:
    """Give each point's noise against the usual one. A quick point is noisier.

    If its current was still settling, that lay anywhere between the two readings of the reference. Their
    difference counts as far as it exceeds a steady drift and their noise, which is at most twice a point's.
    """
    trace, relative = replayed.trace, np.ones(len(replayed.points))
    assert isinstance(trace.monitor, SettlingMonitor)
    for start in only(QuickStart, trace.attempt.events):
        quick = np.flatnonzero(replayed.points[:, 4] <= start.readings)
        relative[quick] = start.integration**-0.5
        if len(quick) and trace.reference_ohms:
            changes = np.array([_change_of_current(record, *replayed.points[n, 3:]) for n in quick])
            changes = (changes - np.median(changes)) / trace.monitor.noise(replayed.seconds[quick])
            unsteady = np.maximum(changes**2 - (2 * relative[quick]) ** 2, 0)
            relative[quick] = np.sqrt(relative[quick] ** 2 + unsteady / 12)
    return relative


def _change_of_current(record: Record, first: float, last: float) -> float:
    volts = [each.value or 0.0 for each in record.between(int(first), int(last)) if each.role == "reference"]
    return (volts[-1] - volts[0]) / (max(map(abs, volts)) or 1.0) / _PPM


def _values(
    record: Record,
    replayed: Replay,
    step: AutoHeatingStep,
    curve: HeatingCurve,
    thermometer: ShuntThermometer | None,
) -> Iterator[tuple[str, Value]]:
    trace, loading, labels = replayed.trace, curve.points.loading, heating_labels(step)

    def result(
        quantity: str, number: Uncertain, unit: str = "", label: Text | None = None
    ) -> tuple[str, Value]:
        key, unit = trace.attempt.planned.key(quantity), unit or SELF_HEATING_UNITS[quantity]
        return quantity, stated(number, key, label or labels[quantity], unit)

    base, ripple = trace.base * circuit.ohms_per_value(record, replayed), _pulse_error(curve, 0.5)
    start = _switching_error(curve) + _pulse_error(curve, 1.0)
    levels = [curve.level(0) + ripple, curve.level(1)]
    levels[loading.cooling] += start
    cold, warm = (base * (1 + each * _PPM) for each in levels)
    cold, warm = (each + circuit.resistance_errors(record, replayed, each.value) for each in (cold, warm))
    yield result("cold_resistance", cold)
    yield result("equilibrium_resistance", warm)
    heating = curve.self_heating() - start - ripple
    name, value = result("self_heating", heating)
    if not loading.cooling:
        value = SelfHeating(
            **dict(value), number=heating, u_scatter=own_u(heating, curve.points), averaged=True
        )
    yield name, value
    yield result("tau", curve.tau(), "s")
    power = circuit.power_of(record, replayed, loading, warm.value) * _over_time(record, trace) ** 2
    yield result("power", power)
    yield result("power_coefficient", circuit.power_coefficient(heating, power, replayed))
    yield result("settling_time", curve.settling_time(step.settle_within / _PPM))

    for seconds in dict.fromkeys(step.change_after):
        if seconds <= replayed.seconds[-1] + step.every:
            label = text("Change after {time}", time=duration(seconds))
            yield result(change_key(seconds), curve.change_after(seconds) - start, "ppm", label)
    for name, change, tau in curve.further_parts():
        yield result(f"{name}_change", change, "ppm")
        yield result(f"{name}_tau", tau, "s")
    for name, tau in zip(("tau1", "tau2"), curve.two_taus(), strict=False):
        yield result(name, tau, "s")
    for name, share in (("cold_temperature", 0), ("equilibrium_temperature", 1)):
        if thermometer and (celsius := curve.temperature(share)):
            celsius += thermometer.errors(celsius.value)
            yield result(name, celsius, "°C")
            known = snapshot_of(record.snapshots, trace.channel.item).influences.get("temperature")
            if known and not share:
                label = text("Resistance at {celsius} °C", celsius=f"{known.at:g}")
                yield result("reference_resistance", cold / (1 + known.uncertain_shift(celsius)), "Ω", label)


def _over_time(record: Record, trace: Trace) -> float:
    """Give the mean current over time against its mean over the points, which crowd at the start."""
    readings = chain.from_iterable(record.valid_points(trace.attempt))
    loaded = [(r.elapsed, abs(r.value or 0.0)) for r in readings if r.role == "reference" and r.amperes]
    if len(loaded) < 2:
        return 1.0
    seconds, volts = np.array(loaded).T
    return float(np.trapezoid(volts, seconds) / np.ptp(seconds) / volts.mean())


def _pulse_error(curve: HeatingCurve, share: float) -> Uncertain:
    """Give an error in ppm of up to this share of what one pulse warms the shunt by.

    The curve takes the pulses as a steady heat, but each point is read at some moment within one. That adds
    up to a whole pulse to the start, and up to half of one either way to the limit.
    """
    if not (seconds := curve.points.loading.pulse_seconds):
        return Uncertain()
    half_width = share * abs(float(np.diff(curve.settling.likeliest.at([0, seconds]))[0, 0]))
    return error(text("Heat of a pulse"), half_width / math.sqrt(3), object(), shape="rectangular")


def _switching_error(curve: HeatingCurve) -> Uncertain:
    """Give the error in ppm of the curve's start, from the time that the command took."""
    within = curve.points.loading.settings[-1].within if curve.points.loading.settings else 0.0
    half_width = abs(float(np.diff(curve.settling.likeliest.at([0, within]))[0, 0]))
    return error(text("Moment of switching on"), half_width / math.sqrt(3), object(), shape="rectangular")
