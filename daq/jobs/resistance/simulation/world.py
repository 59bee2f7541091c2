"""Simulates every shunt in the circuit of its source, with its reference, its thermometer and the room."""

from functools import partial

from daq.evaluation.meters import first_on_meter
from daq.jobs.resistance.schemas import is_shunt
from daq.jobs.resistance.simulation.surroundings import ShuntSurroundings, connect_room
from daq.jobs.resistance.simulation.truth import HiddenShunt, shunt_truth
from daq.model.record import Record
from daq.model.snapshot import characteristic, snapshot_of
from daq.simulation.fault_size import fault_size
from daq.simulation.function_signal import FunctionSignal
from daq.simulation.world import SimulationContext, World
from fitting.errors import FitError
from procedures.bench.channels import BridgeStandard, Channel, ReferenceShunt
from simulators.world.circuit import Circuit, Lag
from simulators.world.furnace import ROOM_CELSIUS
from simulators.world.resistor_noise import ResistorNoise, Wander, flicker
from simulators.world.shunt import Jump, Shunt
from simulators.world.thermometer import SimulatedThermometer

_THERMAL_EMF_VOLTS = 1e-6
_DEFAULT_OHMS = 0.01
_THERMOMETER_SECONDS = 2.0
_PPM = 1e-6


class ShuntWorld(World):
    faults = ("step", "spike", "second-tau")

    def __init__(self, context: SimulationContext) -> None:
        super().__init__(context)
        self._circuits: dict[str | None, Circuit] = {}
        self._shunts: dict[str, HiddenShunt] = {}
        for name, channel in context.bench.channels.items():
            if is_shunt(channel) and not context.is_connected(channel.terminals):
                if not self._shunts:
                    self._room = connect_room(context, context.part(name))
                self._shunts[name] = self._wire(name, channel)

    def truth(self, record: Record) -> dict[str, float]:
        return shunt_truth(record, self._shunts)

    def _wire(self, name: str, channel: Channel) -> HiddenShunt:
        context, part, source = self.context, self.context.part(name), self.context.bench.source_of(name)
        if source not in self._circuits:
            self._circuits[source] = context.loads[source or ""] = Circuit(
                context.clock, context.rng(f"{source} drift")
            )
        rng, circuit = context.rng(name), self._circuits[source]
        standard, reference = channel.reference or channel.standard, None
        if standard and not (channel.reference and context.is_connected(channel.reference)):
            reference = self._reference(name, standard, circuit)
            reference.emf = rng.gauss(0, _THERMAL_EMF_VOLTS)

        baths = [bath.source for bath in context.bench.all_baths.values() if channel.thermometer]
        surroundings = ShuntSurroundings(context, self._room, part.tau, baths[0] if baths else None)
        alpha = part.self_heating / part.rise - part.beta * _PPM * part.rise
        wanders = [Wander(part.noise, part.correlation_time), *flicker(part.flicker)]
        shunt = Shunt(
            circuit,
            part.resistance or _DEFAULT_OHMS,
            part.current,
            Lag(part.tau),
            surroundings,
            rise=part.rise,
            alpha=alpha if part.alpha is None else part.alpha * _PPM,
            beta=part.beta * _PPM,
            further=[(each.change, Lag(each.tau)) for each in part.further],
            emf=rng.gauss(0, _THERMAL_EMF_VOLTS),
            peltier=part.peltier,
            noise=ResistorNoise(rng, wanders, part.random_walk, part.heavy_tails),
        )
        self._add_faults(name, shunt)
        if channel.reference:
            self._connect_voltages(name, channel, shunt, reference)
        else:
            self._connect_bridge(name, channel, shunt, reference)
        if channel.thermometer:
            self._connect_thermometer(channel.thermometer, shunt)
        return HiddenShunt(shunt, surroundings)

    def _reference(self, name: str, standard: ReferenceShunt | BridgeStandard, circuit: Circuit) -> Shunt:
        context, part = self.context, self.context.part(name)
        declared = context.bench.channels[name].uncertainty
        registered = snapshot_of(context.snapshots, standard.item)
        ohms = stated = registered.value or standard.resistance or 1e-3
        for purpose, u, component in (
            ("calibration", registered.u, declared.reference),
            ("drift", registered.u_drift, declared.reference_drift),
        ):
            label = f"{name} {purpose}"
            ohms += (
                context.draw(label, component, "Ω", stated) if u is None else context.rng(label).gauss(0, u)
            )
        drawn = context.draw(f"{name} reference heating", declared.reference_heating, "")
        tau = part.reference_tau or part.tau
        return Shunt(
            circuit,
            part.reference_resistance or ohms,
            part.current,
            Lag(tau),
            partial(self._room.kelvins, lag=tau),
            alpha=part.reference_alpha * _PPM,
            further=[(drawn if part.reference_heating is None else part.reference_heating, Lag(tau))],
            peltier=part.reference_peltier,
            in_series=isinstance(standard, ReferenceShunt),
        )

    def _add_faults(self, name: str, shunt: Shunt) -> None:
        part = self.context.part(name)
        for fault in self.context.take_faults(name, self.faults):
            after = 0.8 * part.tau if fault.after is None else fault.after
            if fault.name == "second-tau":
                shunt.further.append((fault_size(fault, "", part.self_heating / 10), Lag(part.tau / 5)))
            else:
                lasting = fault.name == "step"
                shunt.jumps.append(Jump(after, fault_size(fault, "", 1e-6 if lasting else 2e-6), lasting))

    def _connect_voltages(self, name: str, channel: Channel, shunt: Shunt, reference: Shunt | None) -> None:
        """Connect a shunt to its meter, and its reference unless another channel has connected that."""
        context, part, declared = self.context, self.context.part(name), channel.uncertainty
        for role, resistor in (("voltage", shunt), ("reference", reference)):
            if resistor:
                volts, meter = part.current * resistor.cold_ohms, first_on_meter(context.bench, name, role)
                resistor.gain = 1 + context.draw(f"{meter} meter", declared.instrument, "V", volts) / volts
                resistor.emf_change = context.draw(f"{name} {role} emf", declared.thermal_emf, "V")
                resistor.emf_drift, resistor.peltier_lag = part.zero_drift / 3600, Lag(part.peltier_tau)
                context.connect(channel.inputs[role], resistor)
        shared = channel.inputs["reference"]
        if reference is None and shared.instrument == channel.terminals.instrument:
            shunt.gain = getattr(context.inputs[shared.instrument][shared.channel], "gain", shunt.gain)
        shunt.gain *= 1 + context.draw(f"{name} ratio", declared.ratio, "")

    def _connect_bridge(self, name: str, channel: Channel, shunt: Shunt, standard: Shunt | None) -> None:
        """Connect a bridge, whose reversals cancel the EMFs."""
        assert standard is not None
        declared, ratio = channel.uncertainty, shunt.cold_ohms / standard.cold_ohms
        errors = {"ratio": declared.ratio, "meter": declared.instrument, "linearity": declared.linearity}
        gain = 1 + sum(self.context.draw(f"{name} {key}", each, "", ratio) for key, each in errors.items())
        signal = FunctionSignal(lambda: gain * shunt.ohms(0.0) / standard.ohms(0.0), "Ω/Ω")
        self.context.connect(channel.terminals, signal)

    def _connect_thermometer(self, name: str, shunt: Shunt) -> None:
        context, channel = self.context, self.context.bench.channels[name]
        try:
            sensor = characteristic(channel, context.snapshots)
        except FitError:  # A run that would read it is refused before it starts.
            return
        declared = channel.uncertainty
        errors = {"calibration": declared.reference, "drift": declared.reference_drift}
        errors |= {"meter": declared.instrument, "repeatability": declared.repeatability}
        error = sum(context.draw(f"{name} {key}", each, "K", ROOM_CELSIUS) for key, each in errors.items())
        thermometer = SimulatedThermometer(
            context.clock,
            lambda: ROOM_CELSIUS + shunt.kelvins() + error,
            lambda celsius: sensor.signal(celsius) * (1 / channel.per_reading),
            lambda *_: 0.0,
            context.part(name).lag or _THERMOMETER_SECONDS,
        )
        shunt.before_load.append(thermometer.celsius)  # Its lag then counts from the right moment.
        context.connect(channel.terminals, thermometer)
