"""The points at which a procedure measures each thermometer, and the names of its results."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

from daq.jobs.thermometry.schemas.calibrate import ROBUST_SPARE_POINTS, Calibrate
from daq.jobs.thermometry.schemas.immersion import Immersion, Location, gives_points
from daq.jobs.thermometry.schemas.join import Join
from fitting.errors import FitError
from fitting.scales.tolerances import Tolerance
from fitting.sensors.equation import Equation, EquationRequest
from fitting.sensors.family import InUse
from procedures.bench.channels import Channel
from procedures.bench.places import WATER
from procedures.bench.schema import Bench
from procedures.document import Document
from procedures.plan import JoinedRun
from procedures.problems import suggestion
from procedures.step import Step

_SAME_KELVIN = 0.5  # Points that are nearer than this are visits to one temperature.


@dataclass(frozen=True)
class PlannedPoint:
    step: int
    site: Location
    label: str  # "Zn" or "bath.100°C"; a second visit is "Zn.2".
    visit: int
    amperes: float | None
    zero_power: bool
    raised_metres: float  # The most by which it is raised, to be read at other depths.
    channel: str  # As its own run names it.
    run: str | None = None  # The id of the joined run that has the step.

    def is_near(self, other: "PlannedPoint") -> bool:
        return abs(self.site.celsius - other.site.celsius) < _SAME_KELVIN


@dataclass(frozen=True)
class ThermometerPlan:
    name: str
    channel: Channel
    points: tuple[PlannedPoint, ...]
    request: Calibrate | None
    prefix: str  # The channel's name, where there are several.
    awaits_runs: bool = False  # Whether it lacks the points of runs that are still to be read from a store.
    measured: tuple[tuple[float, float], ...] = ()  # As in `EquationRequest`.

    def key(self, *parts: str) -> str:
        return ".".join(filter(None, (self.prefix, *parts)))

    @cached_property
    def equation(self) -> Equation:
        """The equation that is asked for, or else the sensor's own. Raises FitError if it does not suit."""
        channel, request = self.channel, self.request
        return channel.family.equation(
            EquationRequest(
                channel.sensor or "",
                channel.coefficients,
                channel.junction,
                coldest_celsius=min((planned.site.celsius for planned in self.points), default=0.0),
                model=request.model if request else None,
                intercept=bool(request and request.intercept),
                measured=self.measured,
            )
        )

    @property
    def tolerance(self) -> Tolerance | None:
        """The class that it is judged by. Raises FitError if the sensor has no such class."""
        if self.request is None or self.request.tolerance is None:
            return None
        return self.equation.tolerance(self.request.tolerance, film=self.request.film)

    def in_use(self, celsius: float) -> Sequence[InUse]:
        return self.channel.family.in_use(celsius, self.equation.sensor)

    @cached_property
    def returns(self) -> list[tuple[PlannedPoint, PlannedPoint]]:
        """Each first visit to a temperature, with each later one that follows a visit to another."""
        pairs = []
        for index, again in enumerate(self.points if self.channel.family.on_return else ()):
            first = next(n for n, each in enumerate(self.points) if each.is_near(again))
            if not all(each.is_near(again) for each in self.points[first:index]):
                pairs.append((self.points[first], again))
        return pairs

    def share_seen(self, planned: PlannedPoint) -> float:
        """Give the part of a sensor's greatest change that shows on a return to this point.

        A loop of hysteresis is a parabola that closes at the ends of the range (Rayleigh). A thermocouple's
        change grows with its temperature.
        """
        (low, high), celsius = self.range_celsius, planned.site.celsius
        if self.channel.family.on_return == "ageing":
            return abs(celsius) / max(-low, high)
        return 4 * (celsius - low) * (high - celsius) / (high - low) ** 2

    @property
    def stated_return(self) -> tuple[PlannedPoint, PlannedPoint] | None:
        """The return that is stated as a result: the last of those that show the most."""
        return max(reversed(self.returns), key=lambda pair: self.share_seen(pair[0]), default=None)

    @property
    def zero_power(self) -> bool:
        return bool(self.points) and all(planned.zero_power for planned in self.points)

    @property
    def current_label(self) -> str:
        """The label of the coefficients for the measuring current, as against those for zero power."""
        return f"{(self.points[0].amperes or 0) * 1e3:g}mA"

    @property
    def range_celsius(self) -> tuple[float, float]:
        """The range of the points, and for ITS-90 no more than its sub-range."""
        visited = [planned.site.celsius for planned in self.points]
        if not (self.request and self.equation.subrange):
            return min(visited), max(visited)
        low, high = self.equation.subrange.range_celsius
        return low if low == 0 else max(low, min(visited)), min(high, max(visited))

    @property
    def stated_celsius(self) -> dict[str, float]:
        """The temperatures at which the curve is stated, by label."""
        if self.request is None:
            return {}
        low, high = (0, 0) if self.awaits_runs else self.range_celsius
        visited = sorted(
            {planned.site.celsius for planned in self.points if low <= planned.site.celsius <= high}
        )
        between = [_round_between(*pair) for pair in pairwise(visited)]
        return {
            f"{celsius:g}°C": celsius for celsius in (between if self.request.at is None else self.request.at)
        }

    def units_at(self, planned: PlannedPoint) -> dict[str, str]:
        """Return the units of the results at a point.

        A bath is never exactly at its set point, so the signal there is not a result.
        """
        units = dict(self.equation.quantities)
        if planned.site.point is None:
            return dict(list(units.items())[1:])
        return units | ({"resistance": "Ω"} if self.equation.subrange else {})

    def result_units(self) -> dict[str, str]:
        equation = self.equation
        measured = [
            planned for planned in self.points if not equation.subrange or planned.site.point != WATER
        ]
        units = {
            self.key(label, quantity): unit
            for label in self.stated_celsius
            for quantity, unit in equation.quantities.items()
        }
        for planned in measured:
            units |= {self.key(planned.label, name): unit for name, unit in self.units_at(planned).items()}
        coefficients = {**equation.units, **equation.derived_units} if self.request else {}
        if equation.subrange:
            coefficients |= {"rtpw": "Ω"}
            units |= {self.key("rtpw_start"): "Ω", self.key("rtpw_change"): "mK"}
        if self.returns:
            units[self.key(str(self.channel.family.on_return))] = "mK"
        if any(planned.raised_metres for planned in self.points):
            units[self.key("inhomogeneity")] = "%"
        for label in ("", self.current_label) if self.zero_power else ("",):
            units |= {self.key(label, name): unit for name, unit in coefficients.items()}
        return units


def _round_between(low: float, high: float) -> float:
    """Choose a round temperature near the middle of two others.

    >>> _round_between(231.928, 419.527), _round_between(0, 50)
    (330.0, 25.0)
    """
    return round((low + high) / 2, -math.floor(math.log10((high - low) / 6))) + 0.0


def thermometer_plans(
    steps: Iterable[Step], bench: Bench, requests: Sequence[Calibrate], joined: Mapping[str, JoinedRun]
) -> dict[str, ThermometerPlan]:
    """Plan each thermometer that the steps measure or join. `joined` has the runs that have been read.

    Joined points come first, as they did in time, wherever their steps stand.
    """
    points: dict[str, list[PlannedPoint]] = {}
    awaiting: set[str] = set()
    for number, step in enumerate(steps, 1):
        if isinstance(step, Join):
            for name in filter(bench.channels.__contains__, step.thermometers):
                earlier = points_in(joined[step.run], bench.channels[name].item) if step.run in joined else []
                points.setdefault(name, []).extend(
                    each for each in earlier if each.label not in step.leave_out
                )
            awaiting.update(() if step.run in joined else step.thermometers)
        elif gives_points(step):
            for name in (each for each in step.thermometers if not bench.channels[each].indicates):
                points.setdefault(name, []).append(planned_point(number, step, bench, name))
    asked = {name: request for request in requests for name in request.thermometers}
    return {
        name: ThermometerPlan(
            name,
            bench.channels[name],
            tuple(labelled(sorted(own, key=lambda each: each.run is None))),
            asked.get(name),
            name if len(points) > 1 else "",
            name in awaiting,
        )
        for name, own in points.items()
    }


def points_in(run: JoinedRun, item: str | None) -> list[PlannedPoint]:
    """List the points at which an earlier run had itself measured an item, under the labels that it gave."""
    bench = run.plan.bench
    points = [
        replace(planned_point(each.number, each.step, bench, name), run=run.id)
        for each in run.plan.steps
        if gives_points(each.step)
        for name in each.step.thermometers
        if bench.channels[name].item == item and not bench.channels[name].indicates
    ]
    return [each for each in labelled(points) if each.step in run.finished]


def planned_point(number: int, step: Immersion, bench: Bench, name: str) -> PlannedPoint:
    two = len(getattr(step, "currents", ())) == 2 and bench.channels[name].resistance is not None
    raised = max(step.raised, default=0.0)
    return PlannedPoint(number, step.site(bench), "", 0, step.amperes(bench, name), two, raised, name)


def labelled(points: Iterable[PlannedPoint]) -> Iterator[PlannedPoint]:
    visits: Counter[str] = Counter()
    for each in points:
        label = each.site.point or f"{each.site.place}.{each.site.celsius:g}°C"
        visits[label] += 1
        yield replace(
            each, label=f"{label}.{visits[label]}" if visits[label] > 1 else label, visit=visits[label]
        )


def check_thermometer_plans(
    document: Document, found: dict[str, ThermometerPlan], requests: Sequence[Calibrate]
) -> dict[str, str]:
    """Note what cannot be calibrated as asked. Returns the units of the results, by key."""
    units: dict[str, str] = {}
    asked: set[str] = set()
    for index, request in enumerate(requests):
        for name in request.thermometers:
            if name in asked or name not in found:
                lacking = f'no fixed_point or comparison step measures "{name}". {suggestion(name, found)}'
                problems = [f'"{name}" is calibrated twice. Keep one.' if name in asked else lacking]
            else:
                try:
                    problems = [f'"{name}" {problem}' for problem in problems_of(found[name])]
                    units |= found[name].result_units()
                    for problem in stated_out_of_range(found[name]):
                        document.complain(("calibrate", index, "at"), f'"{name}" {problem}')
                except FitError as error:
                    problems = [f'"{name}": {error}']
            asked.add(name)
            for problem in problems:
                document.complain(("calibrate", index), problem)
    for name, plan in found.items():
        if len({planned.amperes for planned in plan.points}) > 1:
            document.complain(("steps",), f'"{name}" has several measuring currents. Use one at every point.')
        if name not in asked:
            units |= plan.result_units()
            if len({planned.site.celsius for planned in plan.points}) > 2:
                message = (
                    f'"{name}" gets no coefficients. For those, add "calibrate: [{{thermometers: {name}}}]".'
                )
                document.warnings.append(document.problem(("steps",), message))
    return units


def problems_of(plan: ThermometerPlan) -> Iterator[str]:
    """Say why a thermometer's points cannot give what is asked. Raises FitError for an unsuited equation."""
    if (request := plan.request) is None or plan.awaits_runs:
        return
    equation, sites = plan.equation, [planned.site for planned in plan.points]
    distinct, needed = {site.celsius for site in sites}, len(equation.names)
    if form := equation.subrange:
        lacking = [point for point in form.points if point not in {site.point for site in sites}]
        exact = request.method == "exact" or (request.method is None and all(site.point for site in sites))
        if WATER in lacking or (lacking and exact):
            yield f"needs {', '.join(lacking)} for sub-range {form.name}. Add the point, or choose another."
            return
        distinct = {t for t in distinct if form.limits_celsius[0] <= t <= form.limits_celsius[1]}
        needed += 1
    elif request.method == "exact":
        yield "cannot be solved exactly, which is for an SPRT. Remove the method."
    if request.method not in (None, "exact", "ls"):
        needed += ROBUST_SPARE_POINTS
    if len(distinct) < needed:
        yield f"needs {needed} different temperatures for this fit, but is measured at {len(distinct)}."
    else:
        equation.require_suited(sorted(distinct))
    if (grade := plan.tolerance) and all(math.isnan(grade.kelvin(t)) for t in distinct):
        yield "has no point within the range of {}, {:g} to {:g} °C.".format(grade.name, *grade.range_celsius)


def stated_out_of_range(plan: ThermometerPlan) -> Iterator[str]:
    """Say which temperatures of the request's `at` lie outside the calibrated range, if any do."""
    if plan.request is None or plan.awaits_runs:
        return
    low, high = plan.range_celsius
    if beyond := [f"{celsius:g}" for celsius in plan.request.at or () if not low <= celsius <= high]:
        listed = " or ".join(filter(None, (", ".join(beyond[:-1]), beyond[-1])))
        yield (
            f"is calibrated from {low:g} to {high:g} °C, so nothing can be stated at {listed} °C. "
            f'Remove {"them" if beyond[1:] else "it"} from "at" under "calibrate" (with evaluate, from --at).'
        )
