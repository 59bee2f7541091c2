"""The points of a `fixed_point` step: means on the plateau, corrected to the point's defined temperature."""

import math
from collections.abc import Iterator, Sequence
from statistics import fmean, stdev
from typing import NamedTuple

from daq.evaluation.uncertain import declared, error, mean_of, missing
from daq.jobs.thermometry.analysis.coarse_temperature import CoarseTemperature, coarse_temperature
from daq.jobs.thermometry.analysis.points import (
    CalibrationPoint,
    Measured,
    reading_errors,
    stuck_checks,
    valued_check,
    visit_of,
)
from daq.jobs.thermometry.analysis.standards import cell_excess
from daq.jobs.thermometry.events import Arrested, BlockRead
from daq.jobs.thermometry.schemas.fixed_point import FixedPointStep
from daq.model.events import only
from daq.model.record import Attempt, Record
from daq.model.result import text
from daq.model.run import StoredReading
from fitting import Uncertain
from fitting.scales.zero_power import zero_power_weights
from fitting.verdict import Check

_AGREEMENT_DRIFTS = 5
_SCATTER_DRIFTS = 3


class _Block(NamedTuple):
    """The readings that count, of one thermometer for one purpose."""

    seconds: list[float]
    values: list[float]


class PlateauReadings:
    """The readings of one attempt, sorted into blocks by the events that give each block's purpose."""

    def __init__(self, record: Record, attempt: Attempt, step: FixedPointStep) -> None:
        self.record, self.attempt, self.step = record, attempt, step
        self.readings = [reading for group in record.points(attempt) for reading in group]
        self.monitor = coarse_temperature(record, attempt, step.monitor_channel)
        self.ends = [self.block(step.monitor_channel, purpose) for purpose in ("first", "last")]

    def taken(self, name: str, *purposes: str) -> list[StoredReading]:
        """List a channel's readings for these purposes, without those that are excluded."""
        spans = [
            range(event.first, event.last + 1)
            for event in only(BlockRead, self.attempt.events)
            if event.channel == name and event.purpose in purposes
        ]
        own = (reading for reading in self.readings if any(reading.number in span for span in spans))
        return [reading for reading in own if not self.record.is_excluded([reading])]

    def block(self, name: str, purpose: str) -> _Block:
        valued = [(each.elapsed, each.value) for each in self.taken(name, purpose) if each.value is not None]
        return _Block([seconds for seconds, _ in valued], [value for _, value in valued])

    def blocks(self, name: str, purpose: str) -> Iterator[tuple[BlockRead, _Block]]:
        """Give each block for one purpose by itself, if two or more of its readings count."""
        taken = [(r.number, r.elapsed, r.value) for r in self.taken(name, purpose) if r.value is not None]
        for event in only(BlockRead, self.attempt.events):
            own = [each for each in taken if event.first <= each[0] <= event.last]
            if len(own) > 1:
                yield event, _Block([each[1] for each in own], [each[2] for each in own])

    def fall(self) -> tuple[float, float] | None:
        """Give the fall from the monitor's first value to its last in kelvins, and the u of its noise."""
        if any(len(block.values) < 2 for block in self.ends):
            return None
        first, last = ([self.monitor.excess(value) for value in block.values] for block in self.ends)
        return fmean(first) - fmean(last), math.hypot(
            *(stdev(end) / len(end) ** 0.5 for end in (first, last))
        )

    def check(self) -> Check:
        if (fall := self.fall()) is None:
            return Check(
                "plateau", "fail", "The monitor lacks its first or last value, so the plateau is unproven."
            )
        limit = self.step.agreement or _AGREEMENT_DRIFTS * self.monitor.drift
        found = f"The monitor changed by {-fall[0] * 1e3:.2f} mK from first to last"
        if abs(fall[0]) <= limit:
            return Check("plateau", "pass", f"{found}.")
        remedy = (
            "The plateau was ending: set the furnace nearer the point, or measure fewer thermometers on it."
        )
        return Check("plateau", "fail", f"{found}, and {limit * 1e3:g} mK is allowed. {remedy}")

    def slope_error(self, seconds: float) -> Uncertain:
        """Give the plateau's fall by this moment, at the monitor's rate, as an error and no correction."""
        source = text("Slope of the plateau")
        if (fall := self.fall()) is None:
            return missing(source)
        first, last = (fmean(block.seconds) for block in self.ends)
        began = next((event.at for event in only(Arrested, self.attempt.events)), first)
        real = math.sqrt(max(fall[0] ** 2 - fall[1] ** 2, 0.0))
        return error(source, real * (seconds - began) / (last - first), visit_of(self.attempt))

    def findings(self, name: str) -> Iterator[Check]:
        own = coarse_temperature(self.record, self.attempt, name)
        yield valued_check(name, self.taken(name, "measuring", "second"))
        for purpose in ("measuring", "second"):
            if len(values := self.block(name, purpose).values) > 1:
                yield _steadiness(name, own, values)
        first, second = (self.block(name, purpose).values for purpose in ("measuring", "second"))
        if first and second and len({*first, *second}) == 1:
            message = (
                f"{name} gave one and the same value at both currents. The bridge is stuck, or too coarse."
            )
            yield Check("stuck", "fail", message)

    def slope(self, name: str, signal: float) -> float:
        """Give a thermometer's change of signal for each kelvin, where it gives about this signal."""
        own = coarse_temperature(self.record, self.attempt, name)
        scale = self.record.plan.bench.channels[name].per_reading
        return own.per_kelvin * (scale if own.expected is not None else signal)

    def point(self, name: str, in_cell: Uncertain) -> CalibrationPoint | None:
        """Give a thermometer's signal at the defined point, from which its sensor was `in_cell` away."""
        record, step = self.record, self.step
        channel, visit = record.plan.bench.channels[name], visit_of(self.attempt)
        two = len(step.currents) == 2 and channel.resistance is not None
        blocks = [self.block(name, purpose) for purpose in ("measuring", "second")[: 1 + two]]
        if any(len(block.values) < 2 for block in blocks):
            return None
        scale = channel.per_reading
        mean, *second = (
            mean_of(text("Scatter of the readings"), block.values, name, visit, index) * scale
            for index, block in enumerate(blocks)
        )
        slope = self.slope(name, mean.value)
        excess = in_cell + self.slope_error(fmean(blocks[0].seconds))
        site = step.site(record.plan.bench)
        signal = mean + reading_errors(record, self.attempt, name, site, mean.value, slope) - excess * slope
        zero_power = None
        if second:
            correction = (second[0] - mean) * zero_power_weights(*step.currents)[1]
            zero_power, stated = signal + correction, channel.uncertainty.self_heating
            if stated and stated.is_relative:
                source, item = text("Self-heating"), channel.item or name
                zero_power += declared(source, stated.at(site.celsius), "Ω", item, of=correction.value)
        taken = self.taken(name, "measuring", "second")
        raised = tuple((fmean(b.values) * scale - mean.value) / slope for _, b in self.blocks(name, "raised"))
        return CalibrationPoint(site.celsius, signal, zero_power, (taken[0].number, taken[-1].number), raised)


def on_plateau(record: Record, attempt: Attempt, step: FixedPointStep) -> Measured:
    plateau = PlateauReadings(record, attempt, step)
    in_cell = cell_excess(record, step.cell)
    points = {name: point for name in step.thermometers if (point := plateau.point(name, in_cell))}
    wanted = [name for name in step.thermometers if plateau.taken(name, "measuring", "second")]
    stuck = stuck_checks(record, attempt, plateau.readings)
    checks: list[tuple[str | None, Check]] = []
    if wanted:
        checks.append((None, plateau.check()))
        checks += [(None if name == step.monitor_channel else name, check) for name, check in stuck.items()]
        checks += [(name, check) for name in wanted for check in plateau.findings(name)]
    return Measured(attempt, plateau.readings, points, checks)


def _steadiness(name: str, own: CoarseTemperature, values: Sequence[float]) -> Check:
    scatter = stdev(map(own.excess, values))
    if scatter <= _SCATTER_DRIFTS * own.drift:
        return Check("steady", "pass")
    message = f"The readings of {name} scattered by {scatter * 1e3:.2g} mK on the plateau."
    return Check("steady", "fail", f"{message} Look for interference, or a loose connection.")
