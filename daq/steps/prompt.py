"""`prompt`."""

from daq.engine.session import Session
from procedures.plan import Planned
from procedures.steps.prompt import Prompt


def perform(session: Session, planned: Planned, step: Prompt) -> None:
    session.ask(step.text, step.timeout)
