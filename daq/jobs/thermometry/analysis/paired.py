"""Points from readings that are each paired with a temperature, as recorded and typed ones are."""

from collections.abc import Iterator, Sequence
from statistics import fmean
from typing import NamedTuple

from daq.evaluation.resolution import resolution_error, written_like
from daq.evaluation.uncertain import declared, error, from_stats, missing
from daq.jobs.recorded.recording import FILE
from daq.jobs.thermometry.analysis.comparison import lag_kelvin, temperature_by_reference
from daq.jobs.thermometry.analysis.indication_errors import indication_errors, temperature_by_indicator
from daq.jobs.thermometry.analysis.own_slope import relative_slope
from daq.jobs.thermometry.analysis.plausibility import implausible
from daq.jobs.thermometry.analysis.points import (
    CalibrationPoint,
    Measured,
    nominal_slope,
    reading_errors,
    stuck_checks,
    valued_check,
    visit_of,
)
from daq.jobs.thermometry.analysis.standards import bath_stability, bath_uniformity, cell_excess
from daq.jobs.thermometry.schemas.comparison import Comparison
from daq.jobs.thermometry.schemas.immersion import Immersion
from daq.model.record import Attempt, Record
from daq.model.result import text
from daq.model.run import StoredReading
from daq.model.snapshot import characteristic
from fitting import Check, FitError, Uncertain, stats
from fitting.scales.zero_power import zero_power_weights
from fitting.uncertainty.uncertain import total
from procedures.bench.channels import Channel
from procedures.bench.places import WATER

_STRAY = 8  # Robust standard deviations.
_FEWEST_TO_JUDGE = 6


class Pair(NamedTuple):
    """A thermometer's reading, and what was read or stated beside it."""

    own: StoredReading
    signal: float  # In Ω or mV, or in the unit of a thermometer that indicates.
    reference: StoredReading | None
    celsius: float | None  # As the reference or the table gives it, with no correction.
    u: StoredReading | None


def paired_points(record: Record, attempt: Attempt, step: Immersion) -> Measured:
    points, checks = dict[str, CalibrationPoint](), list[tuple[str | None, Check]]()
    checks += _of_instruments(record, attempt, step)
    for name in step.thermometers:
        try:
            if pairs := pairs_of(record, attempt, step, name):
                point, found = _Reduction(record, attempt, step, name, pairs).point()
                points |= {name: point} if point else {}
                checks += [(name, check) for check in found]
        except FitError as problem:
            checks.append((name, Check("reference", "fail", f"There is no temperature: {problem}")))
    return Measured(attempt, (), points, checks)


def _of_instruments(record: Record, attempt: Attempt, step: Immersion) -> Iterator[tuple[str | None, Check]]:
    """Check the readings that instruments sent. A display may rightly show one value throughout."""
    sent = [each for group in record.points(attempt) for each in group if not _is_written(each)]
    sensors = [each for each in sent if record.plan.bench.channels[each.channel].sensor]
    for name in dict.fromkeys(each.channel for each in sent):
        own = name if name in step.thermometers else None
        yield own, valued_check(name, [each for each in sent if each.channel == name])
    for name, check in stuck_checks(record, attempt, sensors).items():
        yield name if name in step.thermometers else None, check


def _is_written(reading: StoredReading) -> bool:
    """Whether it was typed, or stood in a table."""
    return reading.instrument == FILE or "typed" in reading.flags.split()


def pairs_of(record: Record, attempt: Attempt, step: Immersion, name: str) -> list[Pair]:
    """List a thermometer's pairs that count. Raises FitError if a reference gives no temperature."""
    channels, reference, pairs = record.plan.bench.channels, getattr(step, "reference", None), []
    for group in record.valid_points(attempt):
        if (own := next((each for each in group if each.channel == name), None)) is None:
            continue
        beside = next((each for each in reversed(group) if each.channel == reference), None)
        stated = {each.role: each for each in group if each.channel not in (name, reference)}
        celsius = stated["temperature"].value if "temperature" in stated else None
        if beside:
            celsius = celsius_by(record, beside)
        if celsius is not None or not isinstance(step, Comparison):
            pairs.append(Pair(own, signal_of(channels[name], own), beside, celsius, stated.get("u")))
    return pairs


def celsius_by(record: Record, reading: StoredReading) -> float:
    """Give the temperature by a reference's reading, with no correction. Raises FitError."""
    wired = record.plan.bench.channels[reading.channel]
    if wired.indicates:
        return wired.indicated_celsius(signal_of(wired, reading))
    return characteristic(wired, record.snapshots).temperature(signal_of(wired, reading))


def signal_of(channel: Channel, reading: StoredReading) -> float:
    return reading.value_in(channel.signal_unit) * channel.per_reading


class _Reduction:
    """One thermometer's pairs in one attempt. Raises FitError if its reference gives no temperature."""

    def __init__(
        self, record: Record, attempt: Attempt, step: Immersion, name: str, pairs: Sequence[Pair]
    ) -> None:
        self._record, self._attempt, self._step, self._name, self._pairs = record, attempt, step, name, pairs
        self._channel, self._site = record.plan.bench.channels[name], step.site(record.plan.bench)
        self._visit = visit_of(attempt)
        stated = [pair.celsius for pair in pairs if pair.celsius is not None]
        self._stated = fmean(stated) if stated else None
        self._celsius = self._site.celsius if self._stated is None else self._stated
        self._slope = self._slope_at(fmean(pair.signal for pair in pairs))
        self._has_u = all(pair.u for pair in pairs)

    def _slope_at(self, signal: float) -> float:
        channel = self._channel
        if channel.sensor and not (channel.family.needs_water_point or channel.family.has_standard_curve):
            return signal * relative_slope(self._record, self._name, self._celsius)
        return nominal_slope(channel, signal, self._celsius)

    def point(self) -> tuple[CalibrationPoint | None, list[Check]]:
        currents = getattr(self._step, "currents", ()) if self._channel.resistance else ()
        blocks = [[pair for pair in self._pairs if pair.own.amperes == each] for each in currents[1:]]
        blocks.insert(
            0, [pair for pair in self._pairs if not any(pair.own.amperes == each for each in currents[1:])]
        )
        if not all(blocks):
            return None, []
        mean, *second = (self._mean(block, index) for index, block in enumerate(blocks))
        celsius, excess, checks = self._temperature()
        errors = self._of_thermometer(mean.value) - (excess + self._lag()) * self._slope
        checks += self._plausibility(mean.value, celsius)
        if self._has_u:
            errors = self._with_stated(errors, blocks[0])
        zero_power = None
        if second:
            correction = (second[0] - mean) * zero_power_weights(*currents)[1]
            zero_power, stated = mean + errors + correction, self._channel.uncertainty.self_heating
            if stated and stated.is_relative:
                source, item = text("Self-heating"), self._channel.item or self._name
                zero_power += declared(source, stated.at(celsius), "Ω", item, of=correction.value)
        numbers = (self._pairs[0].own.number, self._pairs[-1].own.number)
        checks += [check for block in blocks for check in self._strays(block)]
        return CalibrationPoint(celsius, mean + errors, zero_power, numbers), checks

    def _lag(self) -> Uncertain:
        """Give what a bath's drift leaves between two thermometers, where an instrument followed it."""
        read = [
            (pair.reference.elapsed, pair.celsius or 0.0)
            for pair in self._pairs
            if pair.reference and not _is_written(pair.reference)
        ]
        if not isinstance(self._step, Comparison) or len(read) < 3:
            return Uncertain()
        kelvins = lag_kelvin(self._step, [seconds for seconds, _ in read], [celsius for _, celsius in read])
        return error(text("Lag behind the bath's drift"), kelvins, self._name, self._visit)

    def _plausibility(self, signal: float, celsius: float) -> list[Check]:
        """Fail a sensor that is far from its kind's curve. A display can really be that wrong."""
        reading = signal / self._channel.per_reading
        if not (doubt := implausible(self._channel, reading, celsius, None)):
            return []
        message = f"{doubt} Check the unit, and that it was at that temperature."
        return [Check("plausible", "fail" if self._channel.sensor else "warn", message)]

    def _reduced(self, block: Sequence[Pair]) -> list[float]:
        """Give the signals as they would have been at the mean temperature."""
        return [
            pair.signal - (0.0 if pair.celsius is None else pair.celsius - self._celsius) * self._slope
            for pair in block
        ]

    def _mean(self, block: Sequence[Pair], index: int) -> Uncertain:
        reduced, scope = self._reduced(block), (self._name, self._visit, index)
        compared = block[0].celsius is not None
        source = text("Scatter of the differences") if compared else text("Scatter of the readings")
        if len(reduced) > 1:
            mean = from_stats(source, stats(reduced, noise="auto"), *scope)
        else:
            mean = Uncertain(reduced[0]) + (Uncertain() if self._has_u else missing(source))
        flags = block[0].own.flags.split()
        if (
            "typed" in flags
            or self._channel.resolution
            or not (self._has_u or len({p.signal for p in block}) > 1)
        ):
            scale = self._channel.per_reading
            mean += resolution_error(self._channel, written_like(self._record, block[0].own), *scope) * scale
        return mean

    def _strays(self, block: Sequence[Pair]) -> list[Check]:
        """Name a reading that lies far from the others of its point, as a slip of the pen does."""
        reduced = self._reduced(block)
        if len(reduced) < _FEWEST_TO_JUDGE:
            return []
        middle = sorted(reduced)[len(reduced) // 2]
        away = sorted(
            (abs(each - middle), pair.own.number) for each, pair in zip(reduced, block, strict=True)
        )
        scale = self._channel.per_reading
        rounding = resolution_error(self._channel, [pair.own for pair in block]).u * scale
        if away[-1][0] <= _STRAY * max(away[3 * len(away) // 4][0], rounding):
            return [Check("steady", "pass")]
        message = (
            f"Reading {away[-1][1]} lies {away[-1][0] / abs(self._slope) * 1e3:.3g} mK from the others of "
            "its point. It is counted in the mean and in U. If it is a slip, exclude it with `refit`."
        )
        return [Check("steady", "warn", message)]

    def _of_thermometer(self, signal: float) -> Uncertain:
        arguments = (self._record, self._attempt, self._name, self._site, signal, self._slope)
        return reading_errors(*arguments) if self._channel.sensor else indication_errors(*arguments)

    def _temperature(self) -> tuple[float, Uncertain, list[Check]]:
        """Give the point's temperature, and the kelvins by which the thermometer was warmer than that."""
        step, record = self._step, self._record
        cell, bath, reference = (getattr(step, key, None) for key in ("cell", "bath", "reference"))
        if self._site.point == WATER:  # W needs the resistance at exactly the defined point.
            celsius, above = self._site.celsius, self._celsius - self._site.celsius
        else:
            celsius, above = self._celsius, 0.0
        if cell:
            excess = cell_excess(record, cell)
            return celsius, excess if self._stated is None else excess.at(above), []
        if self._site.point and not reference:
            return celsius, missing(text("Fixed-point cell")) + above, []
        comparison = Comparison.model_construct(
            thermometers=step.thermometers,
            bath=bath or "",
            reference=reference or "",
            at=(self._site.celsius,),
        )
        of_bath = missing(text("Uniformity of the bath"))
        if bath:
            of_bath = bath_uniformity(record, comparison, self._name)
            of_bath += bath_stability(record, comparison, self._name, self._visit)
        if not reference:
            return celsius, of_bath + missing(text("Calibration of the reference")) + above, []
        found, extrapolated = self._by_reference(comparison)
        message = f"{reference} is used at {found.value:.1f} °C, outside the range of its calibration."
        checks = [Check("reference", "warn", message)] if extrapolated else []
        return celsius + found.value - self._celsius, found.at(above) + of_bath, checks

    def _by_reference(self, step: Comparison) -> tuple[Uncertain, bool]:
        record, wired = self._record, self._record.plan.bench.channels[step.reference]
        read = [pair.reference for pair in self._pairs if pair.reference]
        if wired.sensor:
            curve = characteristic(wired, record.snapshots)
            scale = wired.per_reading
            found, extrapolated = temperature_by_reference(
                record, self._attempt, step, curve.signal(self._celsius) / scale
            )
            slope = curve.slope(self._celsius) / scale
        else:
            found, extrapolated = temperature_by_indicator(
                record, self._attempt, step.reference, self._site, self._celsius
            )
            slope = wired.signal_per_kelvin
        if not read:  # The table's temperatures already have the reference's corrections.
            return found.at(self._celsius), extrapolated
        if wired.resolution or "typed" in read[0].flags.split():
            found += resolution_error(wired, written_like(self._record, read[0]), self._visit) / slope
        return found, extrapolated

    def _with_stated(self, errors: Uncertain, block: Sequence[Pair]) -> Uncertain:
        """Add the table's own uncertainty. Where nothing else is declared, it stands for the whole."""
        sizes = [
            (u.value or 0.0) * (abs(self._slope) if u.unit == "K" else self._channel.per_reading)
            for pair in block
            if (u := pair.u)
        ]
        stated = error(text("As stated in the table"), fmean(sizes), self._name, self._visit)
        if errors.u:
            return total([errors, stated])
        return (
            stated
            + errors.value
            + missing(text("Errors common to all points (the table does not list them separately)"))
        )
