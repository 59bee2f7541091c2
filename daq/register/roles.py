"""Which of a bench's items a plan relies on, and which it only measures or watches."""

from procedures.plan import Plan
from procedures.steps.step import Sampling


def references_in(plan: Plan) -> list[str]:
    """The standards, thermometers and instruments whose calibration a result will rest on."""
    bench = plan.bench
    names = [*plan.standards, *(bench.instruments[name].item for name in plan.instruments)]
    names += [shunt.item for name in plan.channels if (shunt := bench.channels[name].reference)]
    sampled = [bench.channels[each.step.channel] for each in plan.steps if isinstance(each.step, Sampling)]
    names += [channel.item for channel in sampled if channel.sensor]
    return list(dict.fromkeys(filter(None, names)))


def others_in(plan: Plan) -> list[str]:
    """The items under calibration, and the thermometers that only keep watch."""
    channels = [*plan.watchers, *(each.channel for each in plan.bench.interlocks if each.channel)]
    watched = [plan.bench.channels[name].item for name in channels]
    references = references_in(plan)
    return [name for name in dict.fromkeys([*plan.items, *watched]) if name and name not in references]
