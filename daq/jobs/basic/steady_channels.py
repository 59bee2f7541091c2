"""Simulates every channel that no other world has connected, as a steady signal."""

from collections.abc import Iterable

from daq.evaluation.meters import first_on_meter
from daq.jobs.basic.schemas.measure import Measure
from daq.model.record import Record
from daq.model.snapshot import characteristic
from daq.simulation.function_signal import FunctionSignal
from daq.simulation.world import SimulationContext, World
from fitting.errors import FitError
from procedures.bench.channels import Channel
from procedures.results import result_key
from simulators.world.steady import Steady


class SteadyChannels(World):
    takes_the_rest = True

    def __init__(self, context: SimulationContext) -> None:
        super().__init__(context)
        self._values: dict[str, float] = {}
        for name, channel in context.bench.channels.items():
            if not context.is_connected(channel.terminals):
                steady = Steady(self._as_read(name, channel))
                signal = FunctionSignal(steady.volts, channel.unit) if channel.input else steady
                context.connect(channel.terminals, signal)

    def _as_read(self, name: str, channel: Channel) -> float:
        """Give the input's signal, with a draw of each error that the bench declares for it."""
        context, part, declared = self.context, self.context.part(name), channel.uncertainty
        signal = self._values[name] = part.voltage if channel.voltage else part.resistance or 100.0
        if channel.input:
            signal = self._values[name] = part.value.value_in(channel.unit) if part.value else 1.0
        errors = {
            f"{first_on_meter(context.bench, name)} meter": declared.instrument,
            f"{name} linearity": declared.linearity,
            f"{name} emf": declared.thermal_emf,
            f"{name} calibration": declared.reference,
            f"{name} drift": declared.reference_drift,
        }

        def drawn(purposes: Iterable[str], units: tuple[str, ...], of: float) -> float:
            """Take from `errors` those that are stated in one of these units, and add up their draws."""
            taken = {
                purpose: errors.pop(purpose)
                for purpose in list(purposes)
                if (each := errors[purpose]) and any(map(each.stated.is_in, units))
            }
            return sum(context.draw(purpose, each, units[0], of) for purpose, each in taken.items())

        if channel.sensor:
            celsius = self._values[name] = part.temperature
            errors[f"{name} repeatability"] = declared.repeatability
            if channel.resistance and declared.self_heating and not declared.self_heating.is_relative:
                errors[f"{name} self-heating"] = declared.self_heating
            celsius += drawn([f"{name} calibration", f"{name} drift"], ("K", ""), celsius)
            celsius += drawn(errors, ("K",), celsius)
            try:
                sensor = characteristic(channel, context.snapshots)
                if channel.voltage:
                    celsius += context.draw(f"{name} wires", declared.inhomogeneity, "K", celsius)
                    junction = context.draw(f"{name} junction", declared.junction, "K")
                    celsius -= junction * sensor.slope(channel.junction or 0.0) / sensor.slope(celsius)
                signal = sensor.signal(celsius) * (1 / channel.per_reading)
            except FitError:  # Its curve is not known yet, and no step of this kind can read it.
                pass
        elif channel.resistance:
            errors[f"{name} ratio"] = declared.ratio
        return signal + drawn(errors, (channel.signal_unit, ""), signal)

    def truth(self, record: Record) -> dict[str, float]:
        return {
            result_key(planned.label, record.plan.bench.channels[step.channel].quantity): self._values[
                step.channel
            ]
            for planned in record.plan.steps
            if isinstance(step := planned.step, Measure) and step.channel in self._values
        }
