"""Brings the bench back to the state in which a step should begin, to repeat it or to resume there.

A self-heating curve is never spliced: the shunt cools, is zeroed again, and starts from cold.
"""

from collections.abc import Sequence

from daq.analysis.replay import replay
from daq.analysis.settling import slowest
from daq.engine.session import Session
from daq.engine.status import View
from procedures.plan import Planned
from procedures.steps.series import Series
from procedures.steps.set import Set
from procedures.steps.zero import Zero
from procedures.units import duration

_COOLING_TAUS = 10  # Leaves 1/22 000 of the warmth.


def lead_in(session: Session, planned: Planned) -> None:
    before, ahead = session.plan.steps[: planned.number - 1], session.plan.steps[planned.number - 1 :]
    for source in list(session.amperes):
        session.switch_off(source)
    powered = {source for source, amperes in planned.amperes.items() if amperes}
    if powered and (curve := _next_curve(session, ahead)):
        _cool(session, *curve)

    # An old zero says little of the thermal EMFs now. Only a shunt's can be taken without the operator.
    zeros = {each.step.channel: each for each in before if isinstance(each.step, Zero)}
    wanted = {getattr(each.step, "channel", None) for each in ahead}
    for channel, zero in zeros.items():
        if channel in wanted and session.bench.source_of(channel):
            session.perform(zero)

    latest = {each.step.source: each for each in before if isinstance(each.step, Set)}
    standing = [each for each in latest.values() if isinstance(each.step, Set) and each.step.is_on]
    first = min((each.number for each in standing), default=planned.number)
    last = max((each.number for each in standing), default=planned.number)
    for each in before[first - 1 :]:
        if each in standing or (each.kind == "wait" and each.number > last):
            session.perform(each)


def _next_curve(session: Session, ahead: Sequence[Planned]) -> tuple[Planned, Series] | None:
    """The self-heating series that the present current is for, if there is one."""
    for each in ahead:
        if isinstance(each.step, Set) and each.step.temperature is None:
            break
        if isinstance(each.step, Series) and each.step.is_self_heating(session.bench):
            return each, each.step
    return None


def _cool(session: Session, planned: Planned, step: Series) -> None:
    seconds = step.cooling
    if seconds is None:
        record = session.record()
        tried = [attempt for attempt in record.attempts if attempt.planned.number == planned.number]
        replayed = replay(record, tried[-1]) if tried else None
        # A curve that failed a check may have given a wrong τ.
        tau = slowest(replayed.trace.monitor.fit) if replayed and not replayed.trace.failed else None
        seconds = _COOLING_TAUS * (tau[0] + 2 * tau[1]) if tau and tau[1] < tau[0] / 5 else step.longest
    session.note("cooling", f"Cooling for {duration(seconds)} before the curve is measured again.")
    end = session.elapsed() + seconds
    session.show(lambda: View(seconds_left=end - session.elapsed() + step.longest), "cool down")
    session.wait_until(end)
