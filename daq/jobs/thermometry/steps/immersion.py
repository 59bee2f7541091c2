"""What the steps that calibrate thermometers share: moves, the wait for steadiness, and review."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace
from itertools import count
from random import Random
from weakref import WeakKeyDictionary

from daq.engine.attempts import CheckRecorder, with_repeats
from daq.engine.endings import CheckFailed
from daq.engine.session import Session
from daq.jobs.basic.schemas.prompt import OPERATOR_SECONDS
from daq.jobs.thermometry.analysis.coarse_temperature import coarse_temperature
from daq.jobs.thermometry.analysis.comparison import STEADY_DRIFTS
from daq.jobs.thermometry.analysis.consistency import suspicion
from daq.jobs.thermometry.analysis.measurements import joined_in, measured_in, points_of
from daq.jobs.thermometry.analysis.points import Measured, own_errors
from daq.jobs.thermometry.analysis.thermometer import MeasuredThermometer
from daq.jobs.thermometry.analysis.time_figure import time_figure
from daq.jobs.thermometry.events import Moved
from daq.jobs.thermometry.schemas.comparison import Comparison
from daq.jobs.thermometry.schemas.fixed_point import FixedPointStep
from daq.jobs.thermometry.schemas.immersion import Immersion, gives_points
from daq.jobs.thermometry.whole_procedure import thermometers_of
from daq.model.events import CheckRaised, Resumed
from daq.model.progress import View
from daq.model.record import Record
from daq.model.result import COVERAGE_PROBABILITY, NORMAL_COVERAGE_FACTOR
from daq.model.run import StoredReading
from fitting import stats
from fitting.live import Repeats
from fitting.plateau import LineSummary, Window
from fitting.verdict import Check
from procedures.plan import PlannedStep
from procedures.units import duration

_MOST_WITHOUT_VALUE = 3
_READINGS_PER_WINDOW, _READINGS_PER_WINDOW_WHILE_FAR = 20, 5
_REDUCED: WeakKeyDictionary[Session, dict[int, Measured]] = (
    WeakKeyDictionary()
)  # By an attempt's first event.


class NotReached(Exception):
    """What was awaited did not happen, and another attempt would only wait as long again."""


class StabilityMonitor:
    """One attempt's readings, shown as they come. Levels are kelvins above the nominal temperature."""

    def __init__(self, session: Session, step: FixedPointStep | Comparison, leader: str) -> None:
        self.record = record = session.record()
        self.session, self._step, self._leader = session, step, leader
        self.site = step.site(session.bench)
        self.coarse = {
            name: coarse_temperature(record, record.attempts[-1], name)
            for name in (leader, *step.thermometers)
        }
        self.points = count()
        self.windows: list[tuple[float, float]] = []
        self._readings: list[StoredReading] = []
        self._repeats = {name: Repeats() for name in self.coarse}
        self._deadline = session.elapsed() + step.timeout
        self._latest: LineSummary | None = None
        self._rng = Random(record.attempts[-1].planned.number)

    def varied(self, seconds: float) -> float:
        """Vary an interval between none and twice its length, so that readings keep step with no swing."""
        return seconds * self._rng.uniform(0, 2)

    def own_kelvins(self, name: str, reading: float) -> float:
        """Give the u of a thermometer's errors that are this point's own, and that no averaging lowers."""
        coarse, scale = self.coarse[name], self.session.bench.channels[name].per_reading
        slope = coarse.per_kelvin * (scale if coarse.expected is not None else reading)
        errors = own_errors(self.record, self.record.attempts[-1], name, self.site, reading * scale, slope)
        return errors.u / abs(slope)

    def doing(self, activity: str) -> None:
        self.session.show(self._view, f"{self._step.describe()} ({activity})")

    def ask(self, text: str, **action: str) -> None:
        """Prompt the operator. The operator's time is not counted towards the timeout."""
        began = self.session.elapsed()
        self.session.ask(text, OPERATOR_SECONDS, **action)
        self._deadline += self.session.elapsed() - began

    def read(self, name: str, point: int | None = None, amperes: float | None = None) -> StoredReading:
        session = self.session
        role = "voltage" if session.bench.channels[name].voltage else "resistance"
        number = next(self.points) if point is None else point
        reading = session.read(name, role, number, amperes or self._step.amperes(session.bench, name))
        self._readings.append(reading)
        if reading.value is not None:
            self._repeats[name].add(reading.value)
        return reading

    def steady(
        self,
        name: str,
        limit: float,
        awaited: str,
        wanted: Callable[[float], bool] | None = None,
        *,
        arrived: Callable[[float], bool] | None = None,
    ) -> LineSummary:
        """Read until a whole window of new readings is flat within `limit`, at a level that is `wanted`.

        Half a window, at the same rate of change, does for a level that shows a move to have `arrived`.
        """
        session, own = self.session, self.coarse[name]
        window, half = Window(self._step.window), Window(self._step.window / 2)
        without_value, self._latest = 0, None
        in_bath = isinstance(self._step, Comparison)  # Its swing is averaged, and is counted in U.
        scatter = STEADY_DRIFTS * limit if in_bath else limit
        while True:
            began, reading = session.elapsed(), self.read(name)
            without_value = without_value + 1 if reading.value is None else 0
            if without_value >= _MOST_WITHOUT_VALUE:
                self.fail(
                    "readings", f"{name} gives no value ({reading.flags}). Check the sensor and its leads."
                )
            if (stuck := self._repeats[name].check).status == "fail":
                self.fail("stuck", f"{name}: {stuck.message}")
            level = None if reading.value is None else own.excess(reading.value)
            if level is not None and (latest := window.add(reading.elapsed, level)):
                self._latest = latest
                if latest.is_flat(limit, scatter) and (wanted is None or wanted(latest.level)):
                    return latest
            recent = half.add(reading.elapsed, level) if arrived and level is not None else None
            if recent and arrived and recent.is_flat(limit / 2) and arrived(recent.level):
                return recent
            if session.elapsed() > self._deadline:
                raise NotReached(
                    f"{awaited} within {duration(self._step.timeout)}. {self._state(name, limit)}"
                )
            # While it is far from steady, or only a change of state is awaited, few readings are enough.
            far = limit > own.drift or (self._latest is not None and abs(self._latest.change) > 100 * limit)
            per_window = _READINGS_PER_WINDOW_WHILE_FAR if far else _READINGS_PER_WINDOW
            pause = self._step.window / per_window / (2 if arrived else 1)
            session.wait_until(began + (pause / 2 + self.varied(pause / 2) if in_bath else pause))

    def fail(self, name: str, message: str) -> None:
        """End the attempt, whatever `on_failed_check` says: it has nothing to measure."""
        self.session.note(CheckRaised(message=message, name=name, status="fail"))
        raise CheckFailed(f"The {name} check failed. {message}")

    def _state(self, name: str, limit: float) -> str:
        if self._latest is None:
            return "The timeout leaves no room for the window: lengthen it."
        latest, known = self._latest, self.coarse[name].expected is not None
        where = f" at about {self.site.celsius + latest.level:.2f} °C" if known else ""
        if latest.is_flat(limit):
            return f"{name} is steady{where}. Check where it is, and the temperature of {self.site.place}."
        return (
            f"Over the last window {name} changed by {latest.change * 1e3:.3g} mK and scattered by "
            f"{latest.scatter * 1e3:.3g} mK{where}, and {limit * 1e3:g} mK is allowed. "
            "Find the cause, or allow more drift or time."
        )

    def _view(self) -> View:
        windows = self.windows or ([(self._latest.start, self._latest.end)] if self._latest else [])
        figure = time_figure(self.site, self._readings, self.coarse, self._leader, windows, self._step.window)
        checks = tuple(repeats.check for repeats in self._repeats.values() if repeats.check.status == "fail")
        return View(figures=(figure,) if figure else (), checks=checks)


def noise_of_mean(kelvins: Sequence[float]) -> float:
    """Give the type A uncertainty of a mean, as the normal one that has the same U."""
    return stats(kelvins, COVERAGE_PROBABILITY, noise="auto").half_width / NORMAL_COVERAGE_FACTOR


def placed(record: Record) -> dict[str, str]:
    """Find where the operator has put each thermometer. After an interruption no place is assumed."""
    places: dict[str, str] = {}
    for event in record.events:
        if isinstance(event, Resumed):
            places.clear()
        elif isinstance(event, Moved):
            places |= dict.fromkeys(event.thermometers, event.place)
    return places


def move(
    stability: StabilityMonitor, planned: PlannedStep, names: Sequence[str], text: str, **action: str
) -> None:
    place = stability.site.place
    stability.ask(text, move="\n".join(names), into=place, step=str(planned.number), **action)
    stability.session.note(
        Moved(message=f"{', '.join(names)} in {place}.", thermometers=list(names), place=place)
    )


def reviewed(
    session: Session, planned: PlannedStep, step: Immersion, measure: Callable[[Collection[str]], None]
) -> None:
    """Measure, and repeat as the checks and the step require.

    `measure` is given the thermometers whose last point was suspect.

    A point that is still suspect when measured again stands, since the fault may be an earlier point's.
    The evaluation of the whole run then decides.
    """
    plans = thermometers_of(session.plan)
    suspects: list[str] = []
    retried: set[str] = set()

    def attempt() -> None:
        doubted, suspects[:] = tuple(suspects), []
        measure(doubted)
        record = session.record()
        latest = measured_in(record, record.attempts[-1])
        recorder = CheckRecorder(session, step)
        recorder.review(check for _, check in latest.checks)
        earlier = list(_measured_before(session, record))
        found: dict[str, Check] = {}
        for name in step.thermometers:
            session.attend()
            plan = plans[name]
            point = next(each for each in plan.points if (each.run, each.step) == (None, planned.number))
            thermometer = MeasuredThermometer(plan, points_of(plan, [*earlier, latest]))
            if (check := suspicion(thermometer, point)) and check.status == "fail":
                found[name] = check
        for name in retried.intersection(found):
            check = found.pop(name)
            session.note(
                CheckRaised(
                    message=f"{check.message} The repeated measurement confirms this.",
                    name=check.name,
                    status="warn",
                )
            )
        suspects[:] = found
        retried.update(found)
        if found:
            first = next(iter(found.values()))
            recorder.review([Check(first.name, "fail", " ".join(check.message for check in found.values()))])

    attempted(session, planned, step, attempt)


def _measured_before(session: Session, record: Record) -> Iterator[Measured]:
    """Give what the finished steps have measured. That cannot change while the run goes on."""
    reduced = _REDUCED.setdefault(session, {})
    yield from joined_in(record)
    for each in record.counted:
        if each.finished and gives_points(each.planned.step):
            if each.began.number not in reduced:
                session.attend()
                reduced[each.began.number] = replace(measured_in(record, each), readings=())
            yield reduced[each.began.number]


def attempted(session: Session, planned: PlannedStep, step: Immersion, attempt: Callable[[], None]) -> None:
    """Make an attempt, and repeat it as the step requires. A state that is never reached fails the run."""
    try:
        with_repeats(session, planned, step, attempt)
    except NotReached as failure:
        name = "plateau" if isinstance(step, FixedPointStep) else "steady"
        session.note(CheckRaised(message=str(failure), name=name, status="fail"))
        raise CheckFailed(str(failure)) from None
