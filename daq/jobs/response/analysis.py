"""The response times of each plunge, and their means."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from statistics import fmean
from typing import NamedTuple

import numpy as np

from daq.evaluation.uncertain import error, from_stats, missing, stated
from daq.jobs.basic.analysis.systematic import references_of
from daq.jobs.response.step import SHARES, PlungeAwaited, ResponseTimeStep
from daq.model.checks import located, merged
from daq.model.events import only
from daq.model.record import Attempt, Record
from daq.model.result import Column, Figure, Layer, Panel, Section, Table, Value, text, verbatim
from daq.model.run import StoredReading
from daq.model.snapshot import characteristic
from fitting import Check, FitError, Uncertain, stats
from fitting.arrays import Array
from fitting.step_response import StepResponse, step_response

_UNSETTLED = 0.02
_MOST_SHOWN = 500


class _Plunge(NamedTuple):
    number: int
    readings: Sequence[StoredReading]
    response: StepResponse


def response_sections(record: Record) -> Iterator[Section]:
    for attempt, step in record.attempts_at(ResponseTimeStep):
        plunges, checks = [], [Check("plunge", "pass")]
        for number, readings in enumerate(_by_plunge(record, attempt), 1):
            try:
                values = _temperatures(record, step.channel, readings)
                response = step_response(
                    np.array([each.elapsed for each in readings]), values, list(SHARES.values())
                )
            except FitError as problem:
                checks.append(Check("plunge", "warn", f"Plunge {number} is left out. {problem}"))
                continue
            plunges.append(_Plunge(number, readings, response))
            if response.unsettled > _UNSETTLED:
                moving = (
                    f"Plunge {number} still moves by {response.unsettled:.0%} of its step towards the end."
                )
                checks.append(
                    Check("settled", "warn", f"{moving} That is counted in U. Give a longer duration.")
                )
        if not plunges:
            checks.append(Check("determined", "fail", "No plunge gave a response time."))
        yield Section(
            item=record.plan.bench.channels[step.channel].item,
            title=text("Response time"),
            method=text(
                "The thermometer was plunged into a bath, and read as it followed. The moment of plunging "
                "was found from the readings, so a fixed delay of its electronics is not counted."
            ),
            values=tuple(_values(attempt, plunges)) if plunges else (),
            tables=(_table(plunges),) if len(plunges) > 1 else (),
            figures=(_figure(plunges[0]),) if plunges else (),
            checks=tuple(located(attempt.planned.label, merged(checks))),
            notes=(
                text("The times hold for {medium}.", medium=step.medium)
                if step.medium
                else text("The times hold only for the medium and the flow of this bath."),
            ),
            references=references_of(record, step.channel),
        )


def _by_plunge(record: Record, attempt: Attempt) -> Iterator[list[StoredReading]]:
    readings, firsts = (
        record.readings(attempt),
        [each.readings for each in only(PlungeAwaited, attempt.events)],
    )
    for first, last in zip(firsts, [*firsts[1:], math.inf], strict=False):
        yield [each for each in readings if first < each.number <= last]


def _temperatures(record: Record, name: str, readings: Sequence[StoredReading]) -> Array:
    """Give what is linear in the temperature. An uncalibrated SPRT's resistance is nearly so."""
    channel = record.plan.bench.channels[name]
    signals = np.array([each.value_in(channel.signal_unit) for each in readings])
    if not channel.sensor:
        return np.array([channel.indicated_celsius(each) for each in signals.tolist()])
    signals *= channel.per_reading
    with suppress(FitError):
        return characteristic(channel, record.snapshots).temperature(signals)
    return signals if channel.family.needs_water_point else channel.nominal().temperature(signals)


def _values(attempt: Attempt, plunges: Sequence[_Plunge]) -> Iterator[Value]:
    labels = {"t50": text("Time to 50 %"), "tau": text("Time to 63.2 %, τ"), "t90": text("Time to 90 %")}
    within = fmean(each.response.within for each in plunges)
    for index, name in enumerate(SHARES):
        times, source = [each.response.times[index] for each in plunges], text("Scatter between plunges")
        number = Uncertain(times[0].seconds) + missing(source)
        if len(times) > 1:
            number = from_stats(source, stats([each.seconds for each in times]), attempt.began.number)
        noise = math.hypot(*(each.u_noise for each in times)) / len(times)
        number += Uncertain.of(0.0, noise, str(text("Scatter of the readings")), evaluation="A")
        number += error(text("Moment of plunging"), within / math.sqrt(3), shape="rectangular")
        number += error(text("Final value"), fmean(each.u_end for each in times))
        yield stated(number, attempt.planned.key(name), labels[name], "s")


def _table(plunges: Sequence[_Plunge]) -> Table:
    places = max(2 - math.floor(math.log10(plunges[0].response.times[0].seconds)), 0)
    columns = (
        Column(
            label=verbatim(label),
            unit="s",
            values=tuple(p.response.times[n].seconds for p in plunges),
            places=places,
        )
        for n, label in enumerate(("t50", "τ", "t90"))
    )
    numbers = Column(label=text("Plunge"), texts=tuple(verbatim(each.number) for each in plunges))
    return Table(title=text("The single plunges"), columns=(numbers, *columns))


def _figure(plunge: _Plunge) -> Figure:
    response, shown = plunge.response, slice(None, None, len(plunge.readings) // _MOST_SHOWN + 1)
    points = Layer(
        style="points",
        label=text("Readings"),
        x=tuple(each.elapsed - response.start for each in plunge.readings[shown]),
        y=(100 * response.reached[shown]).tolist(),
        readings=tuple((each.number, each.number) for each in plunge.readings[shown]),
    )
    tau = Layer(style="marker", label=verbatim("τ"), x=(response.times[1].seconds,))
    panel = Panel(label=text("Share of the step"), unit="%", layers=(points, tau))
    title = text("Response to plunge {number}", number=plunge.number)
    return Figure(title=title, x_label=text("Time"), x_unit="s", panels=(panel,), certified=True)
