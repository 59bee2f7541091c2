"""Whether the parts of a bench fit together, and whether each instrument can do what is asked of it."""

from collections.abc import Collection

from drivers.roles import (
    Ammeter,
    CurrentSource,
    Input,
    Meter,
    Ohmmeter,
    RatioBridge,
    RoomMonitor,
    Scanner,
    Source,
    TemperatureSource,
    VoltageSource,
    Voltmeter,
)
from fitting.errors import FitError
from fitting.sensors.families import UnknownSensor
from procedures.bench.channels import Channel, Terminals, VoltageInput
from procedures.bench.monitoring import ROOM_UNITS, Interlock
from procedures.bench.schema import Bench
from procedures.document import Document
from procedures.problems import InvalidFile, suggestion
from procedures.syntax import Place

_ROLE_NAMES: dict[type, str] = {
    Voltmeter: "read a voltage",
    Ohmmeter: "read a resistance",
    Meter: "be read as an input",
    Ammeter: "read a current",
    RatioBridge: "read a ratio",
    Scanner: "switch channels",
    Source: "be set",
    VoltageSource: "source a voltage",
    CurrentSource: "source a current",
    TemperatureSource: "hold a temperature",
    RoomMonitor: "read the room's conditions",
}
_COMPONENT_UNITS = {
    **dict.fromkeys(("instrument", "linearity"), ("%", "V", "Ω", "K")),
    **dict.fromkeys(("reference", "reference_drift"), ("%", "Ω", "K")),
}


def load_bench(document: Document) -> Bench:
    bench = BenchChecker(document).bench
    if bench is None or document.problems:
        raise InvalidFile(document.problems)
    return bench


def _sharing_problem(bench: Bench, name: str, other: str) -> str | None:
    """Say why two instruments cannot be at one location, if they cannot."""
    one, two = bench.instruments[name], bench.instruments[other]
    if None in (one.unit_address, two.unit_address) or bool(one.adapter) != bool(two.adapter):
        return f'"{name}" has the same resource as "{other}". Give each its own.'
    if one.unit_address == two.unit_address:
        return f'"{name}" has the same resource and address as "{other}". Give each its own.'
    if one.visa_library != two.visa_library:
        return f'"{name}" shares its link with "{other}", but not its visa_library. Give both the same.'
    if one.adapter:
        return None
    if one.model.dialect.multidrop != two.model.dialect.multidrop:
        return (
            f'"{name}" and "{other}" speak different protocols, and cannot share a line. Give each its own.'
        )
    if one.serial_settings != two.serial_settings:
        return f'"{name}" shares its line with "{other}", but not its serial settings. Give both the same.'
    return None


class BenchChecker:
    """Validates a bench file, noting problems in its document. `bench` is what is valid of it."""

    def __init__(self, document: Document, stored: Bench | None = None) -> None:
        """The bench of a `stored` run is taken as it is."""
        self.document = document
        self.bench = stored or document.salvage(Bench, document.tree)
        if self.bench and not stored:
            self._check(self.bench)

    def lacks(self, section: str, name: str, valid: Collection[str]) -> str | None:
        """Why a name cannot be used: None if it can, and "" if its own problem is already reported."""
        if name in valid:
            return None
        written = self.document.tree.get(section)
        if isinstance(written, dict) and name in written:
            return ""
        return f'{self.document.name} has no {section.removesuffix("s")} "{name}". {suggestion(name, valid)}'

    def unfit(self, instrument: str, role: type) -> str | None:
        """As `lacks`, for an instrument in a role."""
        assert self.bench is not None
        problem = self.lacks("instruments", instrument, self.bench.instruments)
        if problem is None and not self.bench.plays(instrument, role):
            title = self.bench.instruments[instrument].model.title
            action = _ROLE_NAMES.get(role, f"act as a {role.__name__}")
            able = self.bench.playing(role)
            remedy = f"Use {' or '.join(able)}." if able else "Add an instrument that can."
            return f'"{instrument}" is a {title}, which cannot {action}. {remedy}'
        return problem

    def fine(self, place: Place, problem: str | None) -> bool:
        if problem:
            self.document.complain(place, problem)
        return problem is None

    def _check(self, bench: Bench) -> None:
        self._check_instruments(bench)
        for name, channel in bench.channels.items():
            self._check_channel(bench, name, channel)
        if bench.room:
            self._check_input(bench, ("room",), bench.room.instrument, RoomMonitor, Input(bench.room.channel))
        for index, interlock in enumerate(bench.interlocks):
            self._check_interlock(bench, ("interlocks", index), interlock)
        for name, cell in bench.cells.items():
            if cell.furnace:
                self.fine(("cells", name, "furnace"), self.unfit(cell.furnace, TemperatureSource))
        for name, bath in bench.baths.items():
            if bath.source:
                self.fine(("baths", name, "source"), self.unfit(bath.source, TemperatureSource))
        for name in bench.cells.keys() & bench.all_baths.keys():
            self.fine(("cells", name), f'"{name}" is the name of a cell and of a bath. Rename one.')
        parts = {
            section: getattr(bench, section) for section in ("channels", "cells", "baths", "instruments")
        }
        for name in bench.simulation:
            if all(self.lacks(section, name, valid) for section, valid in parts.items()):
                remedy = suggestion(name, [part for valid in parts.values() for part in valid])
                self.fine(
                    ("simulation", name),
                    f'"{name}" is no channel, cell, bath or instrument of this bench. {remedy} '
                    'If you have removed it from the bench, delete this entry under "simulation" too.',
                )

    def _check_instruments(self, bench: Bench) -> None:
        lines: dict[str, list[str]] = {}
        for name, instrument in bench.instruments.items():
            place = ("instruments", name)
            self.fine(place, instrument.model.settings_problem(bench.settings(name)))
            earlier = [] if instrument.is_manual else lines.setdefault(instrument.location, [])
            clashes = (_sharing_problem(bench, name, other) for other in earlier)
            self.fine((*place, "resource"), next(filter(None, clashes), None))
            earlier.append(name)
            if bench.plays(name, CurrentSource) and instrument.limits.current is None:
                remedy = "Add limits: {current: ...}."
                message = f'"{name}" has no current limit, so a slip could destroy a shunt. {remedy}'
                self.document.warnings.append(self.document.problem(place, message))
            safe, highest = instrument.safe_temperature, instrument.limits.max_temperature
            if safe is not None and highest is not None and safe > highest:
                message = (
                    f'"{name}" has a safe_temperature of {safe:g} °C, which is above its max_temperature of '
                    f"{highest:g} °C. It will be left at {highest:g} °C instead. Check both."
                )
                self.document.warnings.append(self.document.problem((*place, "safe_temperature"), message))

    def _check_input(
        self, bench: Bench, place: Place, name: str, role: type, where: Input, amperes: float | None = None
    ) -> None:
        if self.fine((*place, "instrument"), self.unfit(name, role)):
            self.fine(
                place, bench.instruments[name].model.input_problem(bench.settings(name), role, where, amperes)
            )

    def _check_channel(self, bench: Bench, name: str, channel: Channel) -> None:
        place = ("channels", name)
        for key, wired in channel.inputs.items():
            role = bench.reading_role(name, key)
            amperes = None if isinstance(wired, VoltageInput) else wired.current
            self._check_input(bench, (*place, key), wired.instrument, role, wired.input, amperes)
            if wired.scanner:
                self._check_scanner(bench, (*place, key), wired.scanner, wired)
        self._check_units(name, channel)
        typed = {other for other, each in bench.instruments.items() if each.is_manual}
        if channel.reference and typed & channel.instruments:
            self.fine(place, "a shunt's two voltages must be read together, so they cannot be typed.")
        if len({(wired.instrument, wired.channel) for wired in channel.inputs.values()}) < len(
            channel.inputs
        ):
            self.fine(
                (*place, "reference"), "the reference is on the same input as the shunt. Give its channel."
            )
        if channel.source:
            self.fine((*place, "source"), self.unfit(channel.source, CurrentSource))
        elif (channel.reference or channel.standard) and len(sources := bench.playing(CurrentSource)) > 1:
            self.fine(place, f'"{name}" needs a source, to say which of {", ".join(sources)} drives it.')
        if channel.thermometer:
            problem = self.lacks("channels", channel.thermometer, bench.channels)
            if problem is None and not bench.channels[channel.thermometer].sensor:
                problem = f'"{channel.thermometer}" is no thermometer. Give it a sensor, such as pt100.'
            self.fine((*place, "thermometer"), problem)
        if channel.sensor:
            try:
                channel.characteristic()
            except FitError as error:
                # Without coefficients it may be the item under calibration, or be in the register.
                if channel.coefficients or isinstance(error, UnknownSensor) or channel.voltage:
                    self.fine((*place, "coefficients" if channel.coefficients else "sensor"), str(error))

    def _check_scanner(self, bench: Bench, place: Place, name: str, wired: Terminals) -> None:
        if not self.fine((*place, "scanner"), self.unfit(name, Scanner)):
            return
        model = bench.instruments[name].model
        self.fine(place, model.input_problem(bench.settings(name), Scanner, Input(wired.channel)))
        for other in (each for channel in bench.channels.values() for each in channel.inputs.values()):
            if other.scanner == name and (other.instrument, other.at_meter) != (
                wired.instrument,
                wired.at_meter,
            ):
                problem = f'"{name}" can feed only one input of one meter. Give all its channels the same.'
            elif other.scanner == name or other.instrument != wired.instrument:
                continue
            elif other.at_meter == wired.at_meter:
                problem = f'"{name}" feeds an input of "{wired.instrument}" that is also used without it.'
            elif other.channel == wired.channel:
                problem = (
                    f'"{wired.instrument}" has another channel {wired.channel}. Use another of "{name}".'
                )
            else:
                continue
            self.fine(place, problem)
            return

    def _check_units(self, name: str, channel: Channel) -> None:
        """Check the units that depend on what the channel measures."""
        for key, usual in _COMPONENT_UNITS.items():
            if component := getattr(channel.uncertainty, key):
                try:
                    component.require_in(*((channel.unit, "%") if channel.input else usual))
                except ValueError as error:
                    self.fine(("channels", name, "uncertainty", key), f"{key}: {error}")
        simulated = self.bench.simulation.get(name) if self.bench else None
        if channel.input and simulated and simulated.value:
            try:
                simulated.value.value_in(channel.unit)
            except ValueError as error:
                self.fine(("simulation", name, "value"), f"value: {error}")

    def _check_interlock(self, bench: Bench, place: Place, interlock: Interlock) -> None:
        unit = ROOM_UNITS[interlock.room or "temperature"]
        if interlock.channel:
            if not self.fine((*place, "channel"), self.lacks("channels", interlock.channel, bench.channels)):
                return
            channel = bench.channels[interlock.channel]
            unit = channel.watched_unit
            if bench.is_typed(interlock.channel):
                self.fine(
                    (*place, "channel"), "an interlock must work with nobody there, so it cannot be typed."
                )
        elif interlock.source:
            self.fine((*place, "source"), self.unfit(interlock.source, TemperatureSource))
        elif "room" not in self.document.tree:
            self.fine(
                place, 'this interlock needs a room monitor. Add "room: {instrument: ...}" to the bench.'
            )
        try:
            low, high = interlock.bounds(unit)
        except ValueError as error:
            self.fine(place, f"interlock on {interlock.subject}: {error}")
        else:
            self.fine(place, None if low < high else "the interlock's min is not below its max.")
