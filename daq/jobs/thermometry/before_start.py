"""What is verified before a run starts, and needs the register or the runs that it joins."""

from collections.abc import Iterator

from daq.base.errors import BadInput
from daq.jobs.thermometry.analysis.standards import require_standards
from daq.jobs.thermometry.schemas.join import Join
from daq.jobs.thermometry.thermometer_plan import ThermometerPlan, points_in, problems_of, stated_out_of_range
from daq.jobs.thermometry.whole_procedure import thermometers_of
from daq.model.snapshot import Snapshots
from procedures.bench.places import WATER
from procedures.plan import Plan
from procedures.problems import suggestion


def before_start(plan: Plan, snapshots: Snapshots) -> None:
    """Raise BadInput for a standard that gives no temperature, or runs that make no one calibration."""
    require_standards(plan, snapshots)
    joins = [each.step for each in plan.steps if isinstance(each.step, Join)]
    for problem in (problem for step in joins for problem in _of_join(plan, step)):
        raise BadInput(problem)
    for name, thermometer in thermometers_of(plan).items() if joins else ():
        for problem in _of_thermometer(thermometer):
            raise BadInput(f'With the joined runs, "{name}" {problem}')


def _of_join(plan: Plan, step: Join) -> Iterator[str]:
    run = plan.joined[step.run]
    for name in step.thermometers:
        channel = plan.bench.channels[name]
        if not (points := points_in(run, channel.item)):
            yield f"Run {run.id} has finished no point of {channel.item}. Check the run, and the item."
        labels, then = [each.label for each in points], run.plan.bench.channels[points[0].channel]
        if then.family is not channel.family or (then.junction or 0) != (channel.junction or 0):
            yield f"Run {run.id} has {channel.item} as another sensor, or with another reference junction."
        if channel.family.has_junction and then.nominal().name != channel.nominal().name:
            yield f"Run {run.id} has {channel.item} as {then.sensor}, but this bench as {channel.sensor}."
        for label in step.leave_out:
            if label not in labels:
                yield f'Run {run.id} has no point "{label}" of {channel.item}. {suggestion(label, labels)}'


def _of_thermometer(plan: ThermometerPlan) -> Iterator[str]:
    if not plan.points:
        yield "has no point left."
    if len({(each.run, each.step) for each in plan.points}) < len(plan.points):
        yield "has the points of one run twice. Join each run once."
    if len({each.amperes for each in plan.points}) > 1:
        yield "has several measuring currents. Use one in every run."
    if plan.equation.subrange:  # A ratio within one run is free of its standard resistor.
        in_water = {each.run for each in plan.points if each.site.point == WATER}
        for run in {each.run for each in plan.points} - in_water:
            where = f"run {run}" if run else "this run"
            yield f"has no water point in {where}. Each run needs its own, for W."
    yield from problems_of(plan)
    yield from stated_out_of_range(plan)
