"""Performs `fixed_point`: realises the plateau, and reads each thermometer on it."""

import math
from collections.abc import Callable, Collection, Sequence

from daq.engine.session import Session
from daq.jobs.thermometry.analysis.standards import cell_excess
from daq.jobs.thermometry.events import Arrested, BlockRead
from daq.jobs.thermometry.schemas.fixed_point import FixedPointStep
from daq.jobs.thermometry.steps.immersion import NotReached, StabilityMonitor, move, noise_of_mean, reviewed
from daq.jobs.thermometry.steps.preparation import next_preparations
from daq.jobs.thermometry.steps.realisation import Realisation
from daq.model.run import StoredReading
from fitting.plateau import is_enough
from fitting.scales.zero_power import zero_power_weights
from procedures.plan import PlannedStep

_PURPOSES = {
    "first": "at the start, to check later that the plateau has not drifted",
    "measuring": "on the plateau",
    "second": "at the second current",
    "last": "at the end, to check that the plateau has not drifted",
    "raised": "at a lesser immersion",
    "near": "with the furnace near the point",
    "far": "with the furnace further from the point",
    "freeze": "through the freeze",
}
_FEWEST_READINGS = 5


def perform(session: Session, planned: PlannedStep, step: FixedPointStep) -> None:
    run = PlateauRun(session, planned, step)
    reviewed(session, planned, step, run.measure)
    run.finish()


class PlateauRun:
    """The attempts at one step in a cell."""

    def __init__(self, session: Session, planned: PlannedStep, step: FixedPointStep) -> None:
        self._session, self._planned, self._step = session, planned, step
        self.furnace = session.bench.cells[step.cell].furnace
        self._arrest: tuple[float, float] | None = None
        self._in_well: str | None = None

    def finish(self) -> None:
        if self.furnace:
            self._session.switch_off(self.furnace)

    def reach(self, suspects: Collection[str] = ()) -> StabilityMonitor:
        """Begin an attempt: bring the cell to its plateau, and read the monitor there.

        A suspect point is measured again on the same plateau, if that lasts. Otherwise a new plateau is
        realised.
        """
        session, step, monitor = self._session, self._step, self._step.monitor_channel
        stability = StabilityMonitor(session, step, monitor)
        ahead = next_preparations(session, self._planned, step)
        self._insert(
            stability, monitor, again=monitor in suspects, also=" ".join(each.request for each in ahead)
        )
        if self.furnace and not suspects:
            session.set_temperature(self.furnace, step.furnace_celsius(session.bench, step.prepare))
        if ahead and stability.read(monitor).value is not None:  # Nothing more is heated for a dead channel.
            for each in ahead:
                each.begin(session)
        if self.furnace:
            realisation = Realisation(stability, step, self.furnace)
            level = realisation.still_held() if suspects else None
            self._arrest = (
                (level, self._arrest[1]) if level is not None and self._arrest else realisation.arrest()
            )
            session.note(Arrested(message=f'The plateau of "{step.cell}" has begun.', at=self._arrest[1]))
        self.settle(stability, monitor)
        self.block(stability, monitor, "first", step.readings // 2)
        return stability

    def measure(self, suspects: Collection[str] = ()) -> None:
        """Make one attempt at the point."""
        step, stability = self._step, self.reach(suspects)
        for name in step.thermometers:
            if self._in_well != name:
                self._insert(stability, name, again=name in suspects)
                self.settle(stability, name)
            self._read(stability, name)
            for height in step.raised:
                self.raise_to(stability, name, height)
                stability.steady(name, stability.coarse[name].drift, f"{name} did not settle")
                self.block(stability, name, "raised", step.readings, height=height)
        if self._in_well != step.monitor_channel:
            self._insert(stability, step.monitor_channel)
            self.settle(stability, step.monitor_channel)
        elif step.raised:
            self.raise_to(stability, step.monitor_channel, 0.0)
            self.settle(stability, step.monitor_channel)
        self.block(stability, step.monitor_channel, "last", step.readings // 2)

    def raise_to(self, stability: StabilityMonitor, name: str, height: float) -> None:
        where = f"{height * 100:g} cm above full immersion" if height else "at full immersion again"
        text = f'Set "{name}" {where} in "{self._step.cell}".'
        move(stability, self._planned, [name], text, height=repr(height))

    def _insert(self, stability: StabilityMonitor, name: str, *, again: bool = False, also: str = "") -> None:
        cell, point = self._step.cell, stability.site.point
        if again:
            text = (
                f'The {point} point of "{name}" is suspect. Check its leads, and seat it fully in "{cell}".'
            )
        elif self._in_well == name:
            text = f'The {point} point is to be measured again. Check "{cell}", and that "{name}" is in it.'
        elif self._in_well:
            text = f'Take "{self._in_well}" out of "{cell}", and put "{name}" in.'
        elif self.furnace:
            text = f'With "{cell}" ({point}) in "{self.furnace}", put "{name}" into the cell.'
        else:
            text = f'Bring "{cell}" ({point}) to its plateau, and put "{name}" into it.'
        move(stability, self._planned, [name], f"{text} {also}".strip())
        self._in_well = name

    def settle(self, stability: StabilityMonitor, name: str) -> None:
        """Wait until a thermometer is steady, and require that it is on the plateau."""
        step, own = self._step, stability.coarse[name]
        stability.doing(f"wait until {name} is steady")
        level = stability.steady(name, own.drift, f'"{step.cell}" showed no plateau').level
        if self._arrest and name == step.monitor_channel and abs(level - self._arrest[0]) > step.hold / 2:
            stability.fail(
                "plateau", f'The plateau of "{step.cell}" ended too soon. Give a smaller "hold" or "induce".'
            )
        if abs(level) > own.within:
            raise NotReached(
                f"{name} is steady at about {own.celsius + level:.2f} °C, which is not the "
                f'{stability.site.point} point ({own.celsius:.2f} °C). Check that it is in "{step.cell}", '
                'and the cell on its plateau. For a thermometer far from its standard curve, give "within".'
            )

    def _read(self, stability: StabilityMonitor, name: str) -> None:
        """Measure one thermometer.

        With two currents the order is first, second, first, so that a steady drift cancels. The first block
        then decides the length of the others.
        """
        step = self._step
        stability.doing(f"measure {name}")
        if len(step.currents) < 2 or self._session.bench.channels[name].voltage:
            self.block(stability, name, "measuring", step.readings, enough=self._enough(stability, name, 1.0))
            return
        # The extrapolation amplifies the noise of each current's mean, which has twice this block's readings.
        gain = math.hypot(*zero_power_weights(*step.currents)) / math.sqrt(2)
        half = self.block(
            stability, name, "measuring", step.readings // 2, enough=self._enough(stability, name, gain)
        )
        for purpose, amperes, readings in (
            ("second", step.currents[1], 2 * half + step.readings % 2),
            ("measuring", step.currents[0], half),
        ):
            # Reading is what applies a current, and some bridges apply it only while they read.
            settled = self._session.elapsed() + step.settle
            while True:
                stability.read(name, amperes=amperes)
                if self._session.elapsed() >= settled:
                    break
                self._session.wait_until(min(self._session.elapsed() + step.settle / 4, settled))
            self.block(stability, name, purpose, readings, amperes)

    def _enough(
        self, stability: StabilityMonitor, name: str, gain: float
    ) -> Callable[[Sequence[float]], bool]:
        """Make the test of whether a block's readings are enough. `gain` multiplies their noise."""
        step = self._step

        def enough(values: Sequence[float]) -> bool:
            if not step.stopping_gain or len(values) < _FEWEST_READINGS:
                return False
            noise = noise_of_mean([stability.coarse[name].excess(value) for value in values]) * gain
            rest = math.hypot(
                stability.own_kelvins(name, values[-1]), cell_excess(stability.record, step.cell).u
            )
            return is_enough(noise, rest, step.stopping_gain)

        return enough

    def block(
        self,
        stability: StabilityMonitor,
        name: str,
        purpose: str,
        readings: int,
        amperes: float | None = None,
        *,
        height: float = 0.0,
        enough: Callable[[Sequence[float]], bool] | None = None,
    ) -> int:
        """Take so many readings, or fewer if they are enough, and note their purpose. Return their number."""
        began, taken = self._session.elapsed(), list[StoredReading]()
        for index in range(readings):
            self._session.wait_until(began + index * self._step.every)
            taken.append(stability.read(name, amperes=amperes))
            if enough and enough([each.value for each in taken if each.value is not None]):
                break
        self.note_block(stability, purpose, taken, height)
        return len(taken)

    def note_block(
        self, stability: StabilityMonitor, purpose: str, taken: Sequence[StoredReading], height: float = 0.0
    ) -> None:
        stability.windows.append((taken[0].elapsed, taken[-1].elapsed))
        name, first, last = taken[0].channel, taken[0].number, taken[-1].number
        message = f"Readings {first} to {last} were taken from {name} {_PURPOSES[purpose]}."
        self._session.note(
            BlockRead(message=message, channel=name, purpose=purpose, first=first, last=last, height=height)
        )
