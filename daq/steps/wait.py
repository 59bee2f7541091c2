"""`wait`."""

from daq.engine.session import Session
from procedures.plan import Planned
from procedures.steps.wait import Wait


def perform(session: Session, planned: Planned, step: Wait) -> None:
    session.wait(step.duration)
