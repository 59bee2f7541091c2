"""The points of a `comparison` step: each thermometer against the reference, cycle by cycle."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import replace
from statistics import fmean

from daq.evaluation.uncertain import error, mean_of
from daq.jobs.basic.analysis.systematic import thermometer_errors
from daq.jobs.thermometry.analysis.coarse_temperature import CoarseTemperature, coarse_temperature
from daq.jobs.thermometry.analysis.points import (
    CalibrationPoint,
    Measured,
    reading_errors,
    stuck_checks,
    valued_check,
    visit_of,
)
from daq.jobs.thermometry.analysis.standards import bath_stability, bath_uniformity
from daq.jobs.thermometry.events import RoundBegan
from daq.jobs.thermometry.schemas.comparison import Comparison
from daq.model.events import only
from daq.model.record import Attempt, Record
from daq.model.result import text
from daq.model.run import StoredReading
from daq.model.snapshot import characteristic
from fitting import Uncertain
from fitting.errors import FitError
from fitting.plateau import summarise_line
from fitting.verdict import Check

STEADY_DRIFTS = 3
_CHANCE = 3  # The standard uncertainties of a line's change that its scatter may account for.
_LAGS_PER_WINDOW = 10  # A thermometer that is slower than this would not have settled.

Cycle = Sequence[StoredReading]


def rounds(record: Record, attempt: Attempt, step: Comparison) -> list[list[Cycle]]:
    """Sort an attempt's whole cycles by where the thermometers were: as loaded, and after each move."""
    moves = [event.readings for event in only(RoundBegan, attempt.events)]
    found: list[list[Cycle]] = [[] for _ in range(len(moves) + 1)]
    for group in record.points(attempt):
        if len(group) == len(step.order):
            found[bisect_left(moves, group[0].number)].append(group)
    return found


def cycles_of(record: Record, step: Comparison, name: str, cycles: Sequence[Cycle]) -> list[Cycle]:
    """Keep the readings of one thermometer and the reference.

    An exclusion takes a whole cycle from a thermometer, since half of one is not symmetrical.
    """
    own = [[each for each in cycle if each.channel in (name, step.reference)] for cycle in cycles]
    return [cycle for cycle in own if not record.is_excluded(cycle)]


def with_values(cycles: Sequence[Cycle]) -> list[Cycle]:
    return [cycle for cycle in cycles if all(each.value is not None for each in cycle)]


def levels(cycles: Sequence[Cycle], name: str, coarse: CoarseTemperature) -> list[float]:
    """Give a thermometer's kelvins above the set point in each cycle, by its coarse curve."""
    return [coarse.excess(value) for value in _means(cycles, name)]


def lag_kelvin(step: Comparison, seconds: Sequence[float], bath: Sequence[float]) -> float:
    """Give the standard uncertainty that a drifting bath leaves between thermometers of unknown lag.

    The symmetrical order does not cancel that. The lags may differ by up to a tenth of the step's window.
    """
    line = summarise_line(seconds, bath)
    change = math.sqrt(max(line.change**2 - line.u_change**2, 0.0))
    return change / (line.end - line.start) * step.window / _LAGS_PER_WINDOW / math.sqrt(3)


def in_bath(record: Record, attempt: Attempt, step: Comparison) -> Measured:
    readings = [reading for group in record.points(attempt) for reading in group]
    cycles, *raised = rounds(record, attempt, step)
    stuck = stuck_checks(record, attempt, readings)
    checks: list[tuple[str | None, Check]] = [
        (None if name == step.reference else name, check) for name, check in stuck.items()
    ]
    points = {}
    for name in step.thermometers:
        if not (own := cycles_of(record, step, name, cycles)):
            continue
        for read in (name, step.reference):
            checks.append(
                (name, valued_check(read, [r for cycle in own for r in cycle if r.channel == read]))
            )
        if len(whole := with_values(own)) > 1:
            try:
                point, found = _compared(record, attempt, step, name, whole)
                scan = [with_values(cycles_of(record, step, name, each)) for each in raised]
                full, *less = (_offset(record, attempt, step, name, each) for each in (whole, *scan) if each)
                points[name] = replace(point, raised=tuple(each - full for each in less))
            except FitError as problem:
                found = [Check("reference", "fail", f"{step.reference} gives no temperature: {problem}")]
            checks += [(name, check) for check in found]
    return Measured(attempt, readings, points, checks)


def _offset(record: Record, attempt: Attempt, step: Comparison, name: str, cycles: Sequence[Cycle]) -> float:
    own, bath = (
        fmean(levels(cycles, each, coarse_temperature(record, attempt, each)))
        for each in (name, step.reference)
    )
    return own - bath


def _means(cycles: Sequence[Cycle], name: str) -> list[float]:
    return [fmean(each.value or 0.0 for each in cycle if each.channel == name) for cycle in cycles]


def _compared(
    record: Record, attempt: Attempt, step: Comparison, name: str, cycles: Sequence[Cycle]
) -> tuple[CalibrationPoint, list[Check]]:
    bench, visit = record.plan.bench, visit_of(attempt)
    channel, site = bench.channels[name], step.site(bench)
    reference, own = (
        coarse_temperature(record, attempt, step.reference),
        coarse_temperature(record, attempt, name),
    )
    seconds = [cycle[0].elapsed for cycle in cycles]
    of_reference, of_item = _means(cycles, step.reference), _means(cycles, name)
    bath, extrapolated = temperature_by_reference(record, attempt, step, fmean(of_reference))

    per_kelvin = own.per_kelvin * (1.0 if own.expected is not None else fmean(of_item))
    swings = [reference.excess(value) - reference.excess(fmean(of_reference)) for value in of_reference]
    reduced = [value - swing * per_kelvin for value, swing in zip(of_item, swings, strict=True)]
    scale = channel.per_reading
    mean = mean_of(text("Scatter of the differences"), reduced, name, visit) * scale
    at_item = bath.at(0.0) + bath_uniformity(record, step, name) + bath_stability(record, step, name, visit)
    at_item += error(text("Lag behind the bath's drift"), lag_kelvin(step, seconds, swings), name, visit)
    slope = per_kelvin * scale
    signal = mean + reading_errors(record, attempt, name, site, mean.value, slope) - at_item * slope

    checks = [
        _steadiness("The bath", seconds, swings, reference.drift),
        _steadiness(f"{name}, against the reference,", seconds, [own.excess(v) for v in reduced], own.drift),
    ]
    if extrapolated:
        message = f"{step.reference} is used at {bath.value:.1f} °C, outside the range of its equation."
        checks.append(Check("reference", "warn", message))
    if abs(away := own.excess(fmean(of_item)) - (bath.value - site.celsius)) > own.within:
        message = (
            f"{name} reads {away:+.3g} K from the reference. Check its type, and that it is in the bath."
        )
        checks.append(Check("plausible", "fail", message))
    return CalibrationPoint(bath.value, signal, None, (cycles[0][0].number, cycles[-1][-1].number)), checks


def temperature_by_reference(
    record: Record, attempt: Attempt, step: Comparison, reading: float
) -> tuple[Uncertain, bool]:
    """Give the bath's temperature by the reference, and whether its equation is extrapolated there."""
    name, channel = step.reference, record.plan.bench.channels[step.reference]
    sensor = characteristic(channel, record.snapshots)
    signal, site = reading * channel.per_reading, step.site(record.plan.bench)
    slope = sensor.slope(sensor.temperature(signal))
    errors = reading_errors(record, attempt, name, site, signal, slope)
    celsius = sensor.temperature(signal + errors.value)
    bath = (errors / slope).at(celsius) + thermometer_errors(record, name, celsius, slope)
    return bath, bool(sensor.extrapolated(celsius) and sensor.extrapolated(site.celsius))


def _steadiness(subject: str, seconds: Sequence[float], kelvins: Sequence[float], drift: float) -> Check:
    found, limit = summarise_line(seconds, kelvins), STEADY_DRIFTS * drift
    message = (
        f"{subject} changed by {found.change * 1e3:.3g} mK and scattered by {found.scatter * 1e3:.3g} mK "
        "during the comparison."
    )
    if found.scatter > limit or abs(found.change) > limit + _CHANCE * found.u_change:
        return Check("steady", "fail", f"{message} Lengthen the window, or check the stirring.")
    if found.scatter > drift:
        return Check("steady", "warn", f"{message} The bath swings; that scatter is counted in U.")
    return Check("steady", "pass")
