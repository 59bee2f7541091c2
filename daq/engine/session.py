"""All that a step can do: read, set, wait, ask and note. Every reading is committed before it is returned."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeVar

from daq.base.clock import Clock
from daq.engine.connections import PATIENT, Connections
from daq.engine.endings import CurrentLost, Stopped
from daq.engine.inputs import read_input, require_kind
from daq.engine.monitoring import Monitoring
from daq.engine.progress import Progress
from daq.engine.prompts import Prompts
from daq.engine.typed_readings import TypedReadings
from daq.model.events import (
    CurrentSet,
    Event,
    Gap,
    Retried,
    SetPointRestored,
    StepBegan,
    StepFinished,
    TemperatureSet,
    VoltageSet,
)
from daq.model.progress import Answer, Operator, View
from daq.model.record import Record
from daq.model.run import StoredReading
from daq.model.snapshot import Snapshots
from daq.store.journal import Journal
from daq.store.record import read_record, update_record
from daq.store.runs import read_events
from drivers.errors import LinkError, SettingsLost
from drivers.roles import Reading, TemperatureSource
from procedures.bench.channels import GeneralInput, ResistanceInput, Terminals, VoltageInput
from procedures.plan import Plan, PlannedStep
from procedures.step import Step
from procedures.units import duration

T = TypeVar("T")
Performer = Callable[["Session", PlannedStep, Any], None]

_CURRENT_CHECK_SECONDS = 15.0
_TEMPERATURE_CHECK_SECONDS = 120.0
_MOST_RESTORATIONS = 3
_NOTABLE_LOCK_SECONDS = 1.0
_ANALYSIS_SECONDS = 10.0  # The guardian's allowance for evaluating a short record in mid-run.


class Session:
    """What a step acts through. It retries a failed link, commits each reading, and monitors interlocks."""

    def __init__(
        self,
        plan: Plan,
        snapshots: Snapshots,
        journal: Journal,
        connections: Connections,
        progress: Progress,
        clock: Clock,
        operator: Operator | None,
        performers: Mapping[type[Step], Performer],
        restorers: Sequence[Callable[["Session", PlannedStep], None]],
    ) -> None:
        self.plan, self.bench, self.snapshots = plan, plan.bench, snapshots
        self.store, self.run_id = journal.store, journal.run
        self.elapsed = journal.elapsed
        self._restorers = restorers
        self.amperes: dict[str, float] = {}  # What each source that is on has been set to.
        self.volts: dict[str, float] = {}
        self.celsius: dict[str, float] = {}
        self.stop_cause: str | None = None
        self.monitoring = Monitoring(self)
        self.typed = TypedReadings(self)
        self._journal, self._connections, self._progress = journal, connections, progress
        self._clock, self._performers = clock, performers
        self._prompts = Prompts(self, progress, operator)
        self._attempts = Counter(e.step for e in read_events(journal.store, journal.run, kinds=[StepBegan]))
        self._compliance: dict[str, float | None] = {}
        self._restorations: Counter[str] = Counter()
        self._retries = 0
        self._record: Record | None = None  # As it was when last asked for.
        self._delayed_point: int | None = None  # A point that a locked store has interrupted.

    @property
    def step_number(self) -> int:
        return self._journal.step

    def perform(self, planned: PlannedStep) -> None:
        """Perform one step of the plan."""
        self.attend()
        self.begin_attempt(planned)
        self._performers[type(planned.step)](self, planned, planned.step)
        self.note(StepFinished())

    def restore_state(self, planned: PlannedStep) -> None:
        """Bring the bench back to the state in which a step begins, to repeat it or to resume there."""
        for restore in self._restorers:
            restore(self, planned)

    def begin_attempt(self, planned: PlannedStep) -> None:
        """Readings from here on belong to a new attempt at this step. Earlier ones stay in the record."""
        self._attempts[planned.number] += 1
        self._journal.step, self._journal.attempt = planned.number, self._attempts[planned.number]
        self._progress.begin(planned.step.describe())
        self.note(
            StepBegan(message=f"Step {planned.number} of {len(self.plan.steps)}: {planned.step.describe()}")
        )

    def note(self, event: Event) -> Event:
        """Put an event on the record."""
        event = self._journal.add_event(event)
        self._progress.event(event)
        return event

    def show(self, view: Callable[[], View], description: str | None = None) -> None:
        """Say how to picture this attempt. `view` is called only when someone may be looking."""
        self._progress.view = view
        self._progress.description = description or self._progress.description

    def record(self) -> Record:
        """The run so far, as the analysis will see it."""
        self._wait_for_store()
        self._connections.expect(_ANALYSIS_SECONDS * (1 + self._journal.readings / 10_000))
        if self._record is None:
            self._record = read_record(self.store, self.run_id, self.plan)
        else:
            self._record = update_record(self.store, self.run_id, self._record)
        return self._record

    def request_stop(self, cause: str) -> None:
        """Stop at the next `attend`, when the reading under way has been committed."""
        self.stop_cause = self.stop_cause or cause

    def attend(self) -> None:
        """Read the interlocks that are due, and stop if asked to. Waits do this; long loops must call it."""
        self._connections.expect(0)
        self._journal.commit()
        self._progress.update()
        for request in self._progress.requests:
            if request.kind == "stop":
                self.request_stop(request.who)
        if not self.stop_cause:
            self.monitoring.attend()
        if self.stop_cause:  # Also one that came while the interlocks were being read.
            raise Stopped(f"Stopped by {self.stop_cause}.")

    def _wait_for_store(self, point: int | None = None) -> None:
        """Hold the step until all is committed, with the interlocks monitored. Monitoring is never held."""
        began = self.elapsed()
        while self._journal.waiting and not self.monitoring.under_way:
            self.attend()
            if not self._journal.waiting and (held := self.elapsed() - began) > _NOTABLE_LOCK_SECONDS:
                message = f"Another program locked the store, and the step waited for {duration(held)}."
                self.note(Gap(message=message))
                began, self._delayed_point = self.elapsed(), point

    def wait(self, seconds: float) -> None:
        """Let time pass, with the interlocks monitored."""
        self.wait_until(self.elapsed() + seconds)

    def wait_until(self, elapsed: float) -> None:
        """Wait until so many seconds from the start of the run."""
        self.attend()
        while (left := elapsed - self.elapsed()) > 1e-6:
            self._clock.sleep(min(left, self._clock.stride, max(self.monitoring.due - self.elapsed(), 1e-3)))
            self.attend()

    def ask(self, text: str, timeout: float, **action: str) -> None:
        """Wait until the operator, here or on the dashboard, says that this is done."""
        self._prompts.ask(text, timeout, action, typed=False)

    def ask_typed(self, text: str, timeout: float, **action: str) -> Answer:
        """Wait until the operator, here or on the dashboard, has typed an answer."""
        return self._prompts.ask(text, timeout, action, typed=True)

    def add_typed(
        self, reading: Reading, channel: str, role: str, point: int | None, amperes: float | None
    ) -> StoredReading:
        """Commit a reading that the operator has typed."""
        instrument = self.bench.channels[channel].terminals.instrument
        stored = self._journal.add_reading(reading, instrument, channel, role, point, amperes, self.elapsed())
        self._progress.last_reading = stored
        self._wait_for_store()
        return stored

    def call(self, instrument: str, action: Callable[[Any], T], pauses: Sequence[float] = PATIENT) -> T:
        """Do something with an instrument's driver, trying again after a fault of its link."""
        return self._connections.call(instrument, action, self._before_retry, pauses)

    def _before_retry(self, instrument: str, error: LinkError, pause: float) -> None:
        self._retries += 1
        self.note(Retried(message=f"{error} Reconnecting.", instrument=instrument))
        self.wait(pause)

    def read_point(self, channel: str) -> StoredReading:
        """Take one reading of a channel's own input, as a point that `Record.readings` will give."""
        return self.read(channel, next(iter(self.bench.channels[channel].inputs)), self._journal.readings)

    def read(
        self,
        channel: str,
        role: str,
        point: int | None,
        amperes: float | None = None,
        pauses: Sequence[float] = PATIENT,
        nplc: float | None = None,
    ) -> StoredReading:
        """Read a channel's "voltage", "reference" or "input", or its "resistance" at a sense current.

        `nplc` takes the place of the bench's integration time for a voltage.
        """
        wired = getattr(self.bench.channels[channel], role)
        if not isinstance(wired, VoltageInput):
            amperes = (amperes if isinstance(wired, ResistanceInput) else None) or wired.current
        if self.bench.is_typed(channel):
            return self.typed.read(channel, role, point, None if isinstance(wired, VoltageInput) else amperes)
        reading = self._taken(
            wired.instrument,
            lambda meter: read_input(meter, self.bench, channel, role, amperes, nplc, self.snapshots),
            channel,
            role,
            point,
            amperes,
            pauses,
            lambda: self._select(wired),
        )
        if isinstance(wired, GeneralInput):
            require_kind(self.bench, channel, reading.unit)
        return reading

    def _select(self, wired: Terminals) -> None:
        if wired.scanner:
            self._connections.call_once(wired.scanner, lambda scanner: scanner.select(wired.channel))

    def read_back(
        self, source: str, point: int | None = None, pauses: Sequence[float] = PATIENT
    ) -> StoredReading:
        """A source's own reading of its output, which also proves that it still delivers what was set."""
        if source in self.amperes:
            self.monitoring.follow(source, _CURRENT_CHECK_SECONDS)
            return self._taken(
                source,
                lambda it: _while_on(it.read_current),
                source,
                "current",
                point,
                self.amperes[source],
                pauses,
            )
        if source in self.volts:
            self.monitoring.follow(source, _CURRENT_CHECK_SECONDS)
            return self._taken(
                source, lambda it: _while_on(it.read_output_voltage), source, "output", point, None, pauses
            )
        return self._taken(
            source, lambda it: self._temperature_of(source, it), source, "temperature", point, None, pauses
        )

    def _temperature_of(self, source: str, driver: TemperatureSource) -> Reading:
        try:
            return driver.read_temperature()
        except SettingsLost as error:
            self._restorations[source] += 1
            if source not in self.celsius or self._restorations[source] > _MOST_RESTORATIONS:
                raise
            self.note(SetPointRestored(message=f"{error} Its set point is restored.", instrument=source))
            self._connections.connect(source)
            driver.set_temperature(self.celsius[source])
            return driver.read_temperature()

    def read_room(self, pauses: Sequence[float] = PATIENT) -> dict[str, float | None]:
        room = self.bench.room
        assert room is not None
        readings = self.call(room.instrument, lambda monitor: monitor.read_conditions(room.channel), pauses)
        for condition, reading in readings.items():
            self._journal.add_reading(
                reading, room.instrument, "room", f"room_{condition}", None, None, self.elapsed()
            )
        self._wait_for_store()
        return {condition: reading.value for condition, reading in readings.items()}

    def _taken(
        self,
        instrument: str,
        action: Callable[[Any], Reading],
        channel: str,
        role: str,
        point: int | None,
        amperes: float | None,
        pauses: Sequence[float],
        select: Callable[[], None] = lambda: None,
    ) -> StoredReading:
        def timed(driver: Any) -> tuple[float, Reading]:
            select()  # In each try, since an interlock may have been read through the scanner meanwhile.
            taken = self.elapsed(), action(driver)
            select()  # Raises if the scanner has let go during the reading.
            return taken

        retries = self._retries
        began, reading = self.call(instrument, timed, pauses)
        if self._retries > retries:
            reading = replace(reading, flags=(*reading.flags, "retried"))
        if point is not None:
            if point == self._delayed_point:
                reading = replace(reading, flags=(*reading.flags, "delayed"))
            self._delayed_point = None
        middle = (began + self.elapsed()) / 2
        amperes = reading.amperes if amperes is None else amperes
        stored = self._journal.add_reading(reading, instrument, channel, role, point, amperes, middle)
        if point is None or role != "current":
            self._progress.last_reading = stored
        self._wait_for_store(point)
        return stored

    def _arm(self, source: str) -> None:
        self._wait_for_store()
        self._connections.arm(source)
        self.attend()  # The guardian takes seconds to start, in which someone may have asked to stop.

    def take_charge(self, source: str) -> None:
        """Have a source made safe when the run ends, as setting it would."""
        self._connections.arm(source)

    def set_current(self, source: str, amperes: float, compliance_volts: float | None = None) -> None:
        """Switch a current on, or change it. The event gives the moment, from which a series is timed."""
        self._arm(source)
        self._compliance[source] = compliance_volts
        began = self.elapsed()
        self.redirect(source, amperes)
        within = (self.elapsed() - began) / 2
        message = f"{source} at {amperes:g} A"
        self.note(
            CurrentSet(message=message, source=source, amperes=amperes, at=began + within, within=within)
        )

    def redirect(self, source: str, amperes: float) -> None:
        """Reverse a source that is on. The readings that follow record the sign."""
        self.monitoring.follow(source, None)  # Until it is set, it is not as it should be.
        self.call(source, lambda driver: driver.enable(amperes, self._compliance[source]))
        self.amperes[source] = amperes
        self.monitoring.follow(source, _CURRENT_CHECK_SECONDS)

    def set_voltage(self, source: str, volts: float, compliance_amperes: float | None = None) -> None:
        """Switch a voltage on, or change it. At 0 V the output stays on."""
        self._arm(source)
        self.monitoring.follow(source, None)
        self.call(source, lambda driver: driver.apply_voltage(volts, compliance_amperes))
        self.volts[source] = volts
        self.monitoring.follow(source, _CURRENT_CHECK_SECONDS)
        self.note(VoltageSet(message=f"{source} at {volts:g} V", source=source, volts=volts))

    def set_temperature(self, source: str, celsius: float) -> None:
        """Give a bath or furnace its set point."""
        self._arm(source)
        self.monitoring.follow(source, None)
        self.call(source, lambda driver: driver.set_temperature(celsius))
        self.celsius[source] = celsius
        self.monitoring.follow(source, _TEMPERATURE_CHECK_SECONDS)
        self.note(TemperatureSet(message=f"{source} at {celsius:g} °C", source=source, celsius=celsius))

    def switch_off(self, source: str) -> None:
        """Put a source in its safe state."""
        self.monitoring.follow(source, None)
        self.call(source, lambda driver: driver.make_safe())
        self.amperes.pop(source, None)
        self.volts.pop(source, None)
        self.celsius.pop(source, None)
        self.note(
            CurrentSet(message=f"{source} off", source=source, amperes=0.0, at=self.elapsed(), within=0.0)
        )


def _while_on(read_back: Callable[[], Reading]) -> Reading:
    """Read an electrical source back. One that has gone off ends the run."""
    try:
        return read_back()
    except SettingsLost as error:
        raise CurrentLost(f"{error} It is not switched on again unasked: check it, then resume.") from error
