"""A run from start to end. However it ends, its sources are made safe and the ending is recorded."""

import socket
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass, field

from daq.analysis.facts import Facts, characteristic, reference_ohms
from daq.analysis.record import load_record
from daq.analysis.thermometry.standards import require_standards
from daq.clock import REAL_TIME, Clock
from daq.engine.execution import Execution
from daq.engine.status import Observer, Operator
from daq.errors import BadInput, Fault
from daq.register.briefing import facts_for
from daq.safety.claims import claiming
from daq.safety.safe_state import SafeState
from daq.safety.visits import recover_bench
from daq.simulation.rig import Rig, Simulation
from daq.store.database import Store
from daq.store.integrity import digest
from daq.store.journal import Journal
from daq.store.ownership import owning
from daq.store.rows import Run, current_user, new_run_id, software, stamp
from daq.store.runs import find_run
from fitting.errors import FitError
from procedures.plan import Plan
from procedures.steps.step import Sampling


@dataclass(frozen=True)
class RunOptions:
    simulation: Simulation | None = None
    who: str = field(default_factory=current_user)
    job: str | None = None
    run_id: str | None = None
    override: str | None = None  # The reason for using a reference that has expired.
    observer: Observer = field(default_factory=Observer)
    operator: Operator | None = None  # Without one, only the dashboard answers prompts.


def start_run(plan: Plan, store: Store, options: RunOptions, recovered: Sequence[SafeState] = ()) -> str:
    """Returns the run's id when it has ended. Raises only while there is no run yet.

    `recovered` is what `recover_bench` did, if the caller has already called it.
    """
    simulation = options.simulation
    recovered = recovered or (() if simulation else recover_bench(plan.bench))
    store.require_writable()
    clock = simulation.clock() if simulation else REAL_TIME
    facts = facts_for(store, plan, clock.now(), simulated=simulation is not None, override=options.override)
    _require_calibrations(plan, facts)
    run = Run(
        id=options.run_id or new_run_id(clock),
        name=plan.procedure.name,
        bench=plan.bench.name,
        items=plan.items,
        started=stamp(clock.now()),
        operator=options.who,
        host=socket.gethostname(),
        job=options.job,
        software=software(),
        definition=dict(plan.definition),
        facts={item: known.model_dump(mode="json") for item, known in facts.items()},
        simulation={"seed": simulation.seed, "speed": simulation.speed} if simulation else None,
        simulated=simulation is not None,
    )
    with (
        _bench(plan, facts, clock, simulation, run) as rig,
        owning(store, run.id),
        closing(Journal.begin(store, run, clock)) as journal,
    ):
        Execution(plan, facts, journal, clock, rig, options.observer, options.operator).carry_out(recovered)
    return run.id


def resume_run(store: Store, name: str, options: RunOptions) -> str:
    """Go on from the first unfinished step, with the procedure, bench and references it began with."""
    store.require_writable()
    run = find_run(store, name)
    record = load_record(store, run.id)
    plan, simulation = record.plan, None
    if run.outcome == "running":
        raise BadInput(f"Run {run.id} is still running.")
    if not record.unfinished and run.outcome in ("passed", "failed"):
        raise BadInput(f"Run {run.id} has finished every step. `tripoint refit` evaluates it again.")
    if run.seal and run.seal != digest(store, run.id):  # Going on would seal the change.
        raise Fault(f"Run {run.id} has been changed since it ended, and cannot go on. Start a new run.")
    if run.simulation:
        speed = options.simulation.speed if options.simulation else None
        simulation = Simulation(run.simulation["seed"], speed)
    recovered = () if simulation else recover_bench(plan.bench)
    clock = simulation.clock() if simulation else REAL_TIME
    # The references must still be valid today, though the values they had at the start are kept.
    facts_for(store, plan, clock.now(), simulated=run.simulated, override=options.override)
    with (
        _bench(plan, record.facts, clock, simulation, run) as rig,
        owning(store, run.id),
        closing(Journal(store, run.id, clock)) as journal,
    ):
        journal.reopen()
        journal.add_event("resumed", f"Resumed by {options.who}.", override=options.override)
        Execution(plan, record.facts, journal, clock, rig, options.observer, options.operator).carry_out(
            recovered
        )
    return run.id


@contextmanager
def _bench(
    plan: Plan, facts: Facts, clock: Clock, simulation: Simulation | None, run: Run
) -> Iterator[Rig | None]:
    """The instruments to oneself: simulated ones, or the real ones under their locks."""
    if simulation:
        with Rig(plan.bench, facts, clock, simulation) as rig:
            yield rig
    else:
        locations = {name: plan.bench.instruments[name].location for name in plan.instruments}
        with claiming(locations, f'run {run.id}, "{run.name}"'):
            yield None


def _require_calibrations(plan: Plan, facts: Facts) -> None:
    """What neither the bench nor the register gives stops a run now, not after it has heated something."""
    sampled = [planned.step.channel for planned in plan.steps if isinstance(planned.step, Sampling)]
    for name in {*sampled, *(interlock.channel for interlock in plan.bench.interlocks if interlock.channel)}:
        channel = plan.bench.channels[name]
        if channel.reference and name in sampled:
            reference_ohms(channel.reference, facts)
        try:
            if channel.sensor:
                characteristic(channel, facts)
        except FitError as error:
            raise BadInput(f'The channel "{name}" cannot give a temperature: {error}') from None
    require_standards(plan, facts)
