"""One process's part of a run: connect, perform what is unfinished, make safe, and conclude."""

import logging
from collections.abc import Sequence
from contextlib import ExitStack, closing, suppress
from dataclasses import asdict, replace

from daq.base.clock import REAL_TIME, Clock
from daq.base.errors import AnalysisFailed, BadInput, Fault, plainly, with_place
from daq.engine.connections import BRIEF, Connections
from daq.engine.endings import CheckFailed, Stopped
from daq.engine.progress import Progress
from daq.engine.safety.guardian import Guardian
from daq.engine.safety.recording import event_of
from daq.engine.safety.recovery import Recovered
from daq.engine.safety.safe_state import SafeState
from daq.engine.safety.staying_awake import SleepInhibitor
from daq.engine.session import Session
from daq.engine.session_end import SHUTDOWN, at_session_end
from daq.engine.signals import stopping_on_signals
from daq.jobs.catalogue import jobs
from daq.model.events import Ended, Identified, RegisterAge, ShutDown, only
from daq.model.progress import Observer, Operator
from daq.model.record import Record
from daq.model.result import Result
from daq.model.run import Outcome
from daq.model.snapshot import Snapshots
from daq.runs.analysis import evaluate
from daq.runs.publish import publish
from daq.simulation.bench import SimulatedBench
from daq.store.integrity import Hashing
from daq.store.journal import Journal
from daq.store.register_age import register_age
from daq.store.runs import add_evaluation
from drivers.errors import InstrumentError
from drivers.recording import Recorder
from drivers.roles import CurrentSource, ElectricalSource, Identity
from fitting.errors import FitError
from procedures.plan import Plan

_log = logging.getLogger(__name__)


class Execution:
    def __init__(
        self,
        plan: Plan,
        snapshots: Snapshots,
        journal: Journal,
        clock: Clock,
        simulated: SimulatedBench | None,
        observer: Observer,
        operator: Operator | None,
        recorder: Recorder | None = None,
    ) -> None:
        assert journal.store.path is not None
        self._plan, self._journal, self._simulated, self._observer = plan, journal, simulated, observer
        # Simulators in this process die with it, and leave nothing to guard.
        self._guardian = None if simulated else Guardian(journal.store.path, journal.run)
        self._connections = Connections(
            plan.bench, journal.run, clock, self._guardian, simulated.resources if simulated else {}, recorder
        )
        self._awake = SleepInhibitor(f"Run {journal.run} is measuring.")
        self._progress = Progress(plan, journal, observer)
        self._session = Session(
            plan,
            snapshots,
            journal,
            self._connections,
            self._progress,
            clock,
            simulated or operator,
            {schema: perform for job in jobs() for schema, perform in job.steps.items()},
            [job.restore_state for job in jobs() if job.restore_state],
        )

    def carry_out(self, recovered: Sequence[Recovered]) -> None:
        """Perform the run and end it safely. Raises Fault only if the ending cannot be recorded."""
        with stopping_on_signals(self._session.request_stop) as signals, ExitStack() as held:
            try:
                if not self._simulated:
                    held.enter_context(at_session_end(self._session.request_stop))
                    held.callback(self._awake.hold, False)
                    self._awake.hold(True)
                outcome, message = self._perform(recovered)
            finally:
                with closing(self._connections):
                    states = self._connections.make_safe()
                if self._guardian:
                    self._guardian.release(wait=all(state.problem is None for state in states))
            if dangers := [str(state) for state in states if state.problem]:
                outcome, message = "error", " ".join([*dangers, message]).strip()
            try:
                self._conclude(states, outcome, message)
            except Exception as error:
                safe = "" if dangers else " Every source is in its safe state."
                cause = getattr(error, "orig", error)
                raise Fault(
                    f"{message}{safe} The end of run {self._journal.run} was not recorded: {cause}".strip()
                ) from error
        if signals:
            self._observer.signalled(signals[0])

    def _perform(self, recovered: Sequence[Recovered]) -> tuple[Outcome | None, str]:
        """Perform what is unfinished. The outcome is None where the result is to decide it."""
        try:
            for warning in self._simulated.loose_ends(self._plan) if self._simulated else ():
                self._observer.warning(warning)
            locations = {instrument.location for instrument in self._plan.bench.instruments.values()}
            for each in recovered:
                if each.note and each.note.location in locations:
                    self._session.note(
                        event_of(each.state, "After an earlier run that did not end properly: ")
                    )
            self._connect()
            if age := register_age(self._journal.store, REAL_TIME.now()):
                self._session.note(RegisterAge(message=age))
            if self._awake.refused:
                self._observer.warning("The system refuses to stay awake for this run. Switch off its sleep.")
            self._session.monitoring.begin()
            unfinished = self._session.record().unfinished
            if unfinished and unfinished[0].number > 1:
                self._session.restore_state(unfinished[0])
            for planned in unfinished:
                self._session.perform(planned)
        except CheckFailed as failure:
            return "failed", str(failure)
        except (Stopped, KeyboardInterrupt) as stop:
            return "aborted", str(stop) or "Stopped by Ctrl-C."
        except OSError as error:
            return "error", (self._simulated and self._simulated.failure) or plainly(error)
        except (Fault, InstrumentError, BadInput, FitError) as error:
            return "error", (self._simulated and self._simulated.failure) or str(error)
        except Exception as error:
            _log.debug("The run failed unexpectedly.", exc_info=True)
            return "error", f"Unexpected {with_place(error)}."
        return None, ""

    def _connect(self) -> None:
        """Identify the instruments. Electrical sources are switched off first, whatever a meter may do."""
        bench, session = self._plan.bench, self._session
        for event in only(Identified, session.record().events):
            self._connections.identities.setdefault(event.instrument, Identity(**event.identity))
        for name in sorted(self._plan.instruments, key=lambda name: not bench.plays(name, ElectricalSource)):
            session.call(name, lambda _: None, BRIEF)
            identity = self._connections.identities[name]
            if (
                bench.plays(name, ElectricalSource)
                and self._guardian
                and session.call(name, lambda it: it.is_on())
            ):
                session.take_charge(name)  # So that it goes off even if a job or the store now hangs.
            if identity.simulated:
                self._journal.amend(simulated=True)
            shown = " ".join(filter(None, (identity.maker, identity.model, identity.serial)))
            if self._connections.accepted_other(name):
                shown += f", which the bench accepts in place of a {bench.instruments[name].model.title}"
                self._observer.warning(f"{name} is {shown}.")
            session.note(
                Identified(
                    message=f"{name}: {shown}",
                    instrument=name,
                    driver=bench.instruments[name].driver,
                    identity=asdict(identity),
                )
            )
            if bench.plays(name, CurrentSource):
                for job in jobs():
                    if job.on_source_found:
                        job.on_source_found(session, name)
            if bench.plays(name, ElectricalSource):
                session.switch_off(name)

    def _conclude(self, states: Sequence[SafeState], outcome: Outcome | None, message: str) -> None:
        journal = self._journal
        journal.step = journal.attempt = 0
        for state in states:
            self._session.note(event_of(state))
        if outcome == "aborted" and self._session.stop_cause == SHUTDOWN:
            self._session.note(ShutDown(message="The computer is shutting down."))
        if journal.waiting:
            with suppress(OSError):
                self._observer.warning(
                    "The run has ended, and waits for another program to unlock the store."
                )
        journal.wait_until_committed()
        hashing = Hashing(journal.store, journal.run)
        try:
            record = replace(self._session.record(), between=hashing.between)
            result = evaluate(record)
            add_evaluation(journal.store, journal.run, result.model_dump_json())
        except Exception as error:
            _log.debug("The analysis failed.", exc_info=True)
            cause = str(error) if isinstance(error, AnalysisFailed) else with_place(error)
            problem = f"The readings are stored, but could not be evaluated: {cause}"
            outcome, message = "error", f"{message} {problem}".strip()
        else:
            outcome = outcome or ("passed" if result.passed else "failed")
            if problem := self._keep_truth(record, result):
                outcome, message = "error", f"{message} {problem}".strip()
        self._session.note(Ended(message=message, outcome=outcome))
        journal.end(outcome, message, hashing)
        with suppress(OSError):
            for warning in publish(journal.store, journal.run):
                self._observer.warning(warning)

    def _keep_truth(self, record: Record, result: Result) -> str:
        """Store what a simulated run's results should have been, or return why that is not possible."""
        if self._simulated:
            try:
                truth = self._simulated.truth(record)
                self._journal.amend(truth={key: float(truth[key]) for key in result.values if key in truth})
            except Exception as error:
                _log.debug("The simulated world failed.", exc_info=True)
                return f"The results are stored, but the simulated world gave no truth: {with_place(error)}."
        return ""
