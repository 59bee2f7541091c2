"""`set`: give a source its current, voltage or temperature, or switch it off."""

from typing import Annotated, Self

from pydantic import model_validator

from drivers.roles import CurrentSource, Source, VoltageSource
from procedures.names import Name
from procedures.plan_checker import PlanChecker
from procedures.step import Step
from procedures.units import POSITIVE, Amperes, Celsius, Volts


class Set(Step):
    keyword = "set"

    source: Name
    current: Amperes | None = None
    """The current to deliver. 0 A switches the output off."""
    compliance: Annotated[Volts, POSITIVE] | None = None
    """The highest voltage that the source may use; by default the bench's limit."""
    voltage: Volts | None = None
    """The voltage of a voltage source, within the bench's current limit. At 0 V the output stays on."""
    temperature: Celsius | None = None
    output: bool | None = None
    """`off` puts any source in its safe state."""

    @model_validator(mode="after")
    def _one_setting(self) -> Self:
        settings = (self.current, self.voltage, self.temperature)
        if sum(each is not None for each in settings) + (self.output is False) != 1:
            raise ValueError('give one of current, voltage, temperature and "output: off".')
        if self.voltage is not None and self.compliance is not None:
            raise ValueError("compliance goes with a current. Remove it.")
        return self

    @property
    def is_on(self) -> bool:
        return bool(self.current) or self.voltage is not None or self.temperature is not None

    def describe(self) -> str:
        if self.temperature is not None:
            return f"set {self.source} to {self.temperature:g} °C"
        if self.voltage is not None:
            return f"set {self.source} to {self.voltage:g} V"
        return f"set {self.source} to {self.current:g} A" if self.current else f"switch {self.source} off"

    def check(self, checker: PlanChecker) -> None:
        if self.temperature is not None:
            checker.heat(self.source, self.temperature)
        elif self.voltage is not None:
            if checker.instrument(self.source, VoltageSource, "source"):
                self._check_limits(checker)
        elif checker.instrument(self.source, Source if self.current is None else CurrentSource, "source"):
            checker.amperes[self.source] = self.current or 0.0
            self._check_limits(checker)
            if (self.current or 0.0) < 0:
                self._check_reversed(checker)

    def _check_reversed(self, checker: PlanChecker) -> None:
        """Warn of a shunt whose voltage is watched only in the other direction."""
        bench = checker.bench
        for name, channel in bench.channels.items():
            watching = [interlock for interlock in bench.interlocks if interlock.channel == name]
            is_driven = channel.watched_unit == "V" and bench.source_of(name) == self.source
            if is_driven and watching and all(interlock.min is None for interlock in watching):
                cause = f'the interlock on "{name}" has only a max, which a negative voltage never exceeds'
                checker.warn("current", f"the current is reversed, but {cause}. Give it a min too.")

    def _check_limits(self, checker: PlanChecker) -> None:
        instrument = checker.bench.instruments[self.source]
        limits, model = instrument.limits, instrument.model
        checker.at_most(
            "current", abs(self.current or 0), "A", self.source, limits.current, model.max_amperes
        )
        checker.at_most("compliance", self.compliance or 0, "V", self.source, limits.voltage, model.max_volts)
        checker.at_most("voltage", abs(self.voltage or 0), "V", self.source, limits.voltage, model.max_volts)
        for key, value, unit in ("current", self.current, "A"), ("voltage", self.voltage, "V"):
            if value and value < 0 and not model.bipolar:
                checker.complain(key, f"{key} is {value:g} {unit}, but a {model.title} has one polarity.")
