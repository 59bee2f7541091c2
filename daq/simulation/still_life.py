"""Every channel that no other scene has connected: a steady voltage, resistance or temperature."""

from daq.analysis.facts import characteristic
from daq.analysis.record import Record
from daq.simulation.stage import Scene, Stage
from fitting.errors import FitError
from procedures.bench.channels import Channel
from procedures.results import result_key
from procedures.steps.measure import Measure
from simulators.world.steady import Steady


class StillLife(Scene):
    def __init__(self, stage: Stage) -> None:
        super().__init__(stage)
        self._values: dict[str, float] = {}
        for name, channel in stage.bench.channels.items():
            if not stage.is_connected(channel.terminals):
                stage.connect(channel.terminals, Steady(self._as_read(name, channel)))

    def _as_read(self, name: str, channel: Channel) -> float:
        stage, part, declared = self.stage, self.stage.part(name), channel.uncertainty
        signal = part.voltage if channel.voltage else part.resistance or 100.0
        self._values[name], meter = signal, declared.instrument
        if channel.sensor:
            celsius = self._values[name] = part.temperature
            celsius += stage.draw(f"{name} calibration", declared.reference, "K", celsius)
            celsius += stage.draw(f"{name} drift", declared.reference_drift, "K", celsius)
            if meter and meter.stated.is_in("K"):
                celsius, meter = celsius + stage.draw(f"{name} meter", meter, "K"), None
            try:
                sensor = characteristic(channel, stage.facts)
                signal = sensor.signal(celsius) * (1e-3 if sensor.unit == "mV" else 1)
            except FitError:  # Its curve is not known yet, and no step of this kind can read it.
                pass
        return signal + stage.draw(f"{name} meter", meter, channel.signal_unit, signal)

    def truth(self, record: Record) -> dict[str, float]:
        return {
            result_key(planned.label, record.plan.bench.channels[step.channel].quantity): self._values[
                step.channel
            ]
            for planned in record.plan.steps
            if isinstance(step := planned.step, Measure) and step.channel in self._values
        }
