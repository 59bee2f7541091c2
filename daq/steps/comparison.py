"""`comparison`, at one set point."""

from collections.abc import Collection

from daq.engine.session import Session
from daq.steps.immersion import Vigil, move, placed, reviewed
from procedures.plan import Planned
from procedures.steps.comparison import Comparison
from procedures.steps.immersion import Immersion


def perform(session: Session, planned: Planned, step: Comparison) -> None:
    source, celsius = session.bench.all_baths[step.bath].source, step.at[0]

    def measure(suspects: Collection[str]) -> None:
        vigil = Vigil(session, step, step.reference)
        if source:
            session.set_temperature(source, celsius)
        _load(vigil, planned, step, by_hand=source is None)
        vigil.doing("wait until the bath is steady")
        own = vigil.gauges[step.reference]
        awaited = f'"{step.bath}" did not settle at {celsius:g} °C'
        vigil.steady(step.reference, own.drift, awaited, lambda level: abs(level) <= own.within)
        vigil.doing("measure")
        began = session.elapsed()
        vigil.windows.append((began, began))
        for cycle in range(step.cycles):
            session.wait_until(began + cycle * step.every)
            point = next(vigil.points)
            for name in step.order:
                vigil.read(name, point)
            vigil.windows[-1] = began, session.elapsed()

    reviewed(session, planned, step, measure)


def _load(vigil: Vigil, planned: Planned, step: Comparison, *, by_hand: bool) -> None:
    """A procedure that keeps to one controlled bath finds it loaded, and so can run unattended."""
    session, names = vigil.session, [step.reference, *step.thermometers]
    steps = [each.step for each in session.plan.steps if isinstance(each.step, Immersion)]
    if by_hand:
        text = f'Bring "{step.bath}" to {step.at[0]:g} °C, with {", ".join(names)} in it.'
        move(vigil, planned, names, text, celsius=repr(step.at[0]))
    elif len({each.site(session.bench).place for each in steps}) > 1:
        places = placed(session.record())
        if elsewhere := [name for name in names if places.get(name) != step.bath]:
            move(vigil, planned, elsewhere, f'Put {", ".join(elsewhere)} into "{step.bath}".')
