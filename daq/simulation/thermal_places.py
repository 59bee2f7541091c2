"""The bench's cells and baths in the simulated world, with the errors that it declares for them."""

from daq.analysis.facts import known
from daq.analysis.thermometry.standards import certified_offset
from daq.simulation.stage import Stage
from drivers.roles import TemperatureSource
from procedures.bench import places
from simulators.world.furnace import ROOM_CELSIUS, Cell, Furnace

_SUPERCOOL_KELVIN = {"Sn": 8.0, "Ga": 3.0, "Al": 1.0, "Ag": 1.0, "Au": 1.0, "Cu": 1.5}
_RESTING_CELSIUS = 25.0
_TOO_HOT_KELVIN = 4.5  # How far a furnace that never freezes is above its set point.


class Places:
    def __init__(self, stage: Stage) -> None:
        self._stage, bench = stage, stage.bench
        self.baths = bench.all_baths
        self.furnaces = {name: self._furnace(name) for name in bench.playing(TemperatureSource)}
        stage.heaters.update(self.furnaces)
        self.cells = {name: self._cell(name, cell) for name, cell in bench.cells.items()}
        self.by_hand: dict[str, float] = {}  # What the operator has brought each bath without a source to.
        for name, bath in self.baths.items():
            if bath.source:
                self.furnaces[bath.source].oscillation = stage.part(name).oscillation
        for name, cell in bench.cells.items():
            if (
                cell.furnace
                and cell.fixed_point.kind == "freezing"
                and stage.take_faults(name, ["no-freeze"])
            ):
                self.furnaces[cell.furnace].error = _TOO_HOT_KELVIN

    def _furnace(self, name: str) -> Furnace:
        chance = self._stage.chance(f"{name} furnace")
        return Furnace(self._stage.clock, chance.uniform(-0.1, 0.1), period_seconds=chance.uniform(70, 130))

    def _cell(self, name: str, cell: places.Cell) -> Cell:
        stage, point, stated = self._stage, cell.fixed_point, cell.uncertainty
        registered, chance, part = (
            known(stage.facts, cell.item),
            stage.chance(f"{name} cell"),
            stage.part(name),
        )
        liquidus = point.realised_celsius(
            (cell.depth or 0.0) + stage.draw(f"{name} depth", stated.depth, "m"),
            cell.pressure + stage.draw(f"{name} pressure", stated.pressure, "Pa"),
        )
        liquidus += certified_offset(cell, registered)
        if registered.u is None:
            liquidus += stage.draw(f"{name} temperature", stated.temperature, "K")
        liquidus += chance.gauss(0, registered.u or 0.0) + chance.gauss(0, registered.u_drift or 0.0)
        liquidus += stage.draw(f"{name} heat flow", stated.heat_flow, "K")
        supercool = _SUPERCOOL_KELVIN.get(cell.point, 0.4) if part.supercool is None else part.supercool
        usual = 2e-4 if point.kind == "freezing" else 2e-6
        made = Cell(liquidus, supercool, part.freeze, usual if part.depression is None else part.depression)
        if cell.furnace:
            self.furnaces[cell.furnace].cells.append(made)
        else:
            made.celsius = liquidus
        return made

    def celsius(self, place: str | None) -> float:
        if place in self.cells:
            if furnace := self._stage.bench.cells[place].furnace:
                self.furnaces[furnace].advance()
            return self.cells[place].celsius
        if place in self.baths and (source := self.baths[place].source):
            return self.furnaces[source].inside()
        return self.by_hand.get(place or "", ROOM_CELSIUS)

    def nominal(self, place: str | None) -> tuple[float, float]:
        """The temperature that a place is meant to have, and since when."""
        if place in self.cells:
            return self._stage.bench.cells[place].fixed_point.celsius, 0.0
        if place in self.baths and (source := self.baths[place].source):
            furnace = self.furnaces[source]
            return ROOM_CELSIUS if furnace.set_point is None else furnace.set_point, furnace.set_at
        return self.by_hand.get(place or "", ROOM_CELSIUS), 0.0

    def likeliest(self) -> str | None:
        """Where an unmoved thermometer is: in what was set last, or else in a maintained cell."""
        bench, candidates = self._stage.bench, list[tuple[float, float, str]]()
        for name, cell in bench.cells.items():
            if cell.furnace and (set_point := self.furnaces[cell.furnace].set_point) is not None:
                resting = bench.instruments[cell.furnace].safe_temperature
                if set_point != (_RESTING_CELSIUS if resting is None else resting):
                    away = abs(set_point - cell.fixed_point.celsius)
                    candidates.append((self.furnaces[cell.furnace].set_at, -away, name))
        for name, bath in self.baths.items():
            if bath.source and self.furnaces[bath.source].set_point is not None:
                candidates.append((self.furnaces[bath.source].set_at, 0.0, name))
        maintained = (name for name, cell in bench.cells.items() if not cell.furnace)
        return max(candidates)[2] if candidates else next(maintained, next(iter(self.baths), None))
