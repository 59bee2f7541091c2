"""`measure`."""

from itertools import islice

from daq.engine.session import Session
from daq.steps.attempts import with_repeats
from daq.steps.sampler import Sampler
from procedures.plan import Planned
from procedures.steps.measure import Measure


def perform(session: Session, planned: Planned, step: Measure) -> None:
    def attempt() -> None:
        sampler = Sampler(session, step, step.every)
        for _ in islice(sampler.points(), step.readings):
            pass
        sampler.finish()

    with_repeats(session, planned, step, attempt)
