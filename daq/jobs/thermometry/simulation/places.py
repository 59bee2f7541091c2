"""The bench's cells and baths in the simulated world, with the errors that it declares for them."""

import math

from daq.jobs.thermometry.analysis.standards import certified_offset
from daq.model.snapshot import snapshot_of
from daq.simulation.world import SimulationContext
from drivers.roles import TemperatureSource
from procedures.bench import places
from procedures.components import at_temperature
from simulators.world.furnace import ROOM_CELSIUS, Furnace, SimulatedCell

# Hg, Ga, Al and Ag are those of the CCT Guide, part 2.4.
_SUPERCOOL_KELVIN = {"Hg": 0.2, "Ga": 30.0, "Sn": 8.0, "Al": 0.5, "Ag": 0.4, "Au": 1.0, "Cu": 1.5}
_RESTING_CELSIUS = 25.0
_TOO_HOT_KELVIN = 4.5  # How far a furnace that never freezes is above its set point.
_STEM_METRES = 0.025  # Raising a thermometer by this much multiplies the heat that flows along it by e.


class Places:
    def __init__(self, context: SimulationContext) -> None:
        self._context, bench = context, context.bench
        self.baths = bench.all_baths
        self.furnaces = {name: self._furnace(name) for name in bench.playing(TemperatureSource)}
        context.heaters.update(self.furnaces)
        self._heat_flows: dict[str, float] = {}  # Each cell's error in kelvins, at full immersion.
        self._coupling = {name: context.part(name).coupling for name in bench.cells}
        self.offsets: dict[str, float] = {}  # The kelvins by which each cell lies above its defined point.
        self.first_reading = math.inf  # The time at which any thermometer was first read.
        self.cells = {name: self._cell(name, cell) for name, cell in bench.cells.items()}
        self.by_hand: dict[str, float] = {}  # What the operator has brought each bath without a source to.
        for name, bath in self.baths.items():
            if bath.source:
                furnace, part = self.furnaces[bath.source], context.part(name)
                furnace.oscillation = part.oscillation
                furnace.period_seconds = part.period or furnace.period_seconds
        for name, cell in bench.cells.items():
            if (
                cell.furnace
                and cell.fixed_point.kind == "freezing"
                and context.take_faults(name, ["no-freeze"])
            ):
                self.furnaces[cell.furnace].error = _TOO_HOT_KELVIN

    def _furnace(self, name: str) -> Furnace:
        rng = self._context.rng(f"{name} furnace")
        return Furnace(self._context.clock, rng.uniform(-0.1, 0.1), period_seconds=rng.uniform(70, 130))

    def _cell(self, name: str, cell: places.Cell) -> SimulatedCell:
        context, point = self._context, cell.fixed_point
        stated = at_temperature(cell.uncertainty, point.celsius)
        registered, rng, part = (
            snapshot_of(context.snapshots, cell.item),
            context.rng(f"{name} cell"),
            context.part(name),
        )
        liquidus = point.realised_celsius(
            (cell.depth or 0.0) + context.draw(f"{name} depth", stated.depth, "m"),
            cell.pressure + context.draw(f"{name} pressure", stated.pressure, "Pa"),
        )
        own = certified_offset(cell, registered)
        if registered.u is None:
            own += context.draw(f"{name} temperature", stated.temperature, "K")
        own += rng.gauss(0, registered.u or 0.0) + rng.gauss(0, registered.u_drift or 0.0)
        own += context.draw(f"{name} impurities", stated.impurities, "K")
        self.offsets[name] = own
        liquidus += own
        liquidus += context.draw(f"{name} coupling", stated.coupling, "K")
        drawn = context.draw(f"{name} heat flow", stated.heat_flow, "K")
        self._heat_flows[name] = drawn if part.heat_flow is None else part.heat_flow
        supercool = _SUPERCOOL_KELVIN.get(cell.point, 0.4) if part.supercool is None else part.supercool
        usual = 2e-4 if point.kind == "freezing" else 2e-6
        made = SimulatedCell(
            liquidus, supercool, part.freeze, usual if part.depression is None else part.depression
        )
        if cell.furnace:
            self.furnaces[cell.furnace].cells.append(made)
        else:
            made.celsius = liquidus
        return made

    def celsius(self, place: str | None, height: float = 0.0) -> float:
        """Return the temperature at a sensor that is so many metres above full immersion."""
        if place in self.cells:
            cell, metal, pull = self._context.bench.cells[place], self.cells[place], 0.0
            if cell.furnace:
                outside = self.furnaces[cell.furnace].inside()
                pull = self._coupling[place] * (outside - metal.celsius)
            along_stem = self._heat_flows[place] * math.exp(min(height / _STEM_METRES, 10.0))
            return metal.celsius + pull + along_stem - cell.fixed_point.head_kelvin(height)
        if place in self.baths and (source := self.baths[place].source):
            return self.furnaces[source].inside()
        return self.by_hand.get(place or "", ROOM_CELSIUS)

    def nominal(self, place: str | None) -> tuple[float, int]:
        """Return the temperature that a place is meant to have, and how often a bath has been set to it."""
        if place in self.cells:
            return self._context.bench.cells[place].fixed_point.celsius, 0
        if place in self.baths and (source := self.baths[place].source):
            furnace = self.furnaces[source]
            celsius = ROOM_CELSIUS if furnace.set_point is None else furnace.set_point
            return celsius, furnace.visits[furnace.set_point]
        return self.by_hand.get(place or "", ROOM_CELSIUS), 0

    def likeliest(self) -> str | None:
        """Guess where an unmoved thermometer is: in what was set last, or else in a maintained cell.

        A furnace that is woken with one command, once readings have begun, is only being prepared.
        """
        bench, candidates = self._context.bench, list[tuple[float, float, str]]()
        for name, cell in bench.cells.items():
            if cell.furnace and (set_point := self.furnaces[cell.furnace].set_point) is not None:
                resting = bench.settings(cell.furnace).safe_celsius
                resting = _RESTING_CELSIUS if resting is None else resting
                furnace = self.furnaces[cell.furnace]
                woken = furnace.previous in (None, resting) and furnace.commands == 1
                if set_point != resting and not (woken and furnace.set_at >= self.first_reading):
                    candidates.append((furnace.set_at, -abs(set_point - cell.fixed_point.celsius), name))
        for name, bath in self.baths.items():
            if bath.source and self.furnaces[bath.source].set_point is not None:
                candidates.append((self.furnaces[bath.source].set_at, 0.0, name))
        maintained = (name for name, cell in bench.cells.items() if not cell.furnace)
        return max(candidates)[2] if candidates else next(maintained, next(iter(self.baths), None))
