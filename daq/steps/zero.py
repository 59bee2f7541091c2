"""`zero`."""

from daq.analysis.offsets import Zeroing
from daq.engine.session import Session
from daq.engine.status import View
from daq.steps.attempts import Alarm, with_repeats
from procedures.plan import Planned
from procedures.steps.zero import Zero


def perform(session: Session, planned: Planned, step: Zero) -> None:
    roles = list(session.bench.channels[step.channel].inputs)

    def attempt() -> None:
        zeroing = Zeroing(roles)
        session.show(lambda: View(checks=zeroing.checks))
        for point in range(step.readings):
            session.attend()
            zeroing.add([session.read(step.channel, role, point) for role in roles])
        zeroing.finish()
        Alarm(session, step).review(zeroing.checks)

    with_repeats(session, planned, step, attempt)
