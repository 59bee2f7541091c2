"""Results of a `series` without a fit: each channel's mean, scatter and drift."""

import math
from collections.abc import Iterator
from dataclasses import replace

import fitting
from daq.evaluation.uncertain import mean_of, parameters_of, stated
from daq.jobs.basic.analysis.replay import Replay
from daq.jobs.basic.analysis.systematic import reading_errors
from daq.jobs.basic.schemas.channel_series import ChannelSeries
from daq.jobs.basic.schemas.series import Series
from daq.model.record import Attempt, Record
from daq.model.result import Value, text
from fitting import Uncertain

_FEWEST_POINTS = 3


def of_channel(record: Record, attempt: Attempt, channel: str) -> tuple[Record, Attempt]:
    """Narrow a series of several channels to what a plain series of one would have recorded."""
    step = attempt.planned.step
    assert isinstance(step, ChannelSeries)
    label = ".".join(filter(None, (step.name, channel)))
    narrowed = replace(
        record,
        continues=record,
        between=lambda *span: (r for r in record.between(*span) if r.channel == channel),
    )
    return narrowed, replace(attempt, planned=replace(attempt.planned, step=step.of(channel), label=label))


def statistics(record: Record, step: Series, replayed: Replay) -> Iterator[Value]:
    """State the mean with its whole budget, and the scatter and drift with their type A uncertainty."""
    if len(replayed.points) < _FEWEST_POINTS:
        return
    values, planned = replayed.points[:, 2], replayed.trace.attempt.planned
    units, name = step.statistics_units(replayed.trace.channel.unit), step.channel
    mean = mean_of(text("Scatter of the readings"), values, name, planned.number)
    found = fitting.stats(values, noise="auto")
    u_s = found.s / math.sqrt(2 * max(found.n / found.inflation**2 - 1, 1))
    hours = replayed.seconds / 3600
    drift = parameters_of(fitting.fit(hours, values, "line", noise="auto"))["b"] if found.s else Uncertain()
    scatter = Uncertain.of(found.s, u_s, str(text("Length of the record")), evaluation="A")
    for quantity, label, number in (
        (
            "mean",
            text("Mean of {channel}", channel=name),
            mean + reading_errors(record, replayed, mean.value),
        ),
        ("s", text("Standard deviation of {channel}", channel=name), scatter),
        ("drift", text("Drift of {channel}", channel=name), drift),
    ):
        yield stated(number, planned.key(quantity), label, units[quantity])
