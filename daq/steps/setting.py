"""`set`."""

from daq.engine.session import Session
from procedures.plan import Planned
from procedures.steps.set import Set


def perform(session: Session, planned: Planned, step: Set) -> None:
    if step.temperature is not None:
        session.set_temperature(step.source, step.temperature)
    elif step.current:
        session.set_current(step.source, step.current, step.compliance)
    else:
        session.switch_off(step.source)
