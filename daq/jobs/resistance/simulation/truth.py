"""What the results for simulated shunts should have been."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from statistics import fmean

import numpy as np

from daq.jobs.basic.schemas.measure import Measure
from daq.jobs.basic.schemas.series import Series
from daq.jobs.resistance.analysis.loading import Loading
from daq.jobs.resistance.schemas import TemperaturePoint, change_key
from daq.jobs.resistance.simulation.surroundings import ShuntSurroundings
from daq.model.events import CurrentSet, Resumed
from daq.model.record import Attempt, Record
from daq.model.snapshot import snapshot_of
from fitting.settling.family import QUICK
from procedures.results import result_key
from simulators.world.circuit import Lag
from simulators.world.furnace import ROOM_CELSIUS
from simulators.world.shunt import Shunt

_PPM = 1e-6


@dataclass(frozen=True)
class HiddenShunt:
    shunt: Shunt
    surroundings: ShuntSurroundings


def shunt_truth(record: Record, shunts: Mapping[str, HiddenShunt]) -> dict[str, float]:
    truth: dict[str, float] = {}
    swept: dict[str, dict[float, _Step]] = {}
    tempered: dict[str, TemperaturePoint] = {}
    heats = {channel: _Heat(hidden.shunt) for channel, hidden in shunts.items()}
    for attempt in record.counted:
        step = attempt.planned.step
        if not (isinstance(step, Series | Measure | TemperaturePoint) and step.channel in shunts):
            continue
        known = _Step(record, attempt, step.channel, shunts[step.channel], heats[step.channel])
        if isinstance(step, TemperaturePoint):
            tempered.setdefault(step.channel, step)
        elif isinstance(step, Measure):
            truth[attempt.planned.key("resistance")] = known.mean_ohms()
        elif step.exponential:
            loading = Loading.of(record, attempt, step, known.shunt.warmth.tau)
            truth |= {attempt.planned.key(key): value for key, value in known.heating(step, loading)}
            if not loading.cooling:
                swept.setdefault(step.channel, {})[abs(loading.amperes)] = known
    for channel, steps in swept.items():
        if len(steps) > 1:
            label = channel if len(swept) > 1 else ""
            truth |= {result_key(label, key): value for key, value in steps[max(steps)].sweep(max(steps))}
    for channel, first in tempered.items():
        label = channel if len(tempered) > 1 else ""
        truth |= {result_key(label, key): value for key, value in _coefficients(shunts[channel].shunt, first)}
    return truth


def _coefficients(shunt: Shunt, step: TemperaturePoint) -> Iterator[tuple[str, float]]:
    kelvins = step.about - ROOM_CELSIUS
    ohms = shunt.ohms_at(kelvins, [0.0] * len(shunt.lags))
    yield "reference_resistance", ohms
    yield "alpha", (shunt.alpha + 2 * shunt.beta * kelvins) * shunt.cold_ohms / ohms / _PPM
    yield "beta", shunt.beta * shunt.cold_ohms / ohms / _PPM


class _Heat:
    """A shunt's lags after each setting of its current, which are worked out once for all the steps."""

    def __init__(self, shunt: Shunt) -> None:
        self._shunt = shunt
        self._lags = [[Lag(lag.tau, since=-math.inf) for lag in shunt.lags]]

    def share(self, amperes: float) -> float:
        return (amperes * self._shunt.circuit.gain / self._shunt.rated_amperes) ** 2

    def after(self, settings: Sequence[CurrentSet]) -> list[Lag]:
        """Give the lags after these settings, which are the first so many of the run."""
        for setting in settings[len(self._lags) - 1 :]:
            self._lags.append([replace(lag) for lag in self._lags[-1]])
            for lag in self._lags[-1]:
                lag.aim(setting.at, self.share(setting.amperes))
        return self._lags[len(settings)]


class _Step:
    """One attempt on one shunt. Its curves are those in surroundings that stay as they were at its start."""

    def __init__(
        self, record: Record, attempt: Attempt, channel: str, hidden: HiddenShunt, heat: _Heat
    ) -> None:
        self.shunt, self._surroundings, self._heat = hidden.shunt, hidden.surroundings, heat
        self._known = snapshot_of(record.snapshots, record.plan.bench.channels[channel].item)
        self._settings = record.settings_of(record.plan.bench.source_of(channel), attempt)
        # The world's clock starts afresh when a run is resumed.
        resumed = (each.elapsed for each in record.events_of(Resumed) if each.number <= attempt.began.number)
        self._origin = max(resumed, default=0)
        start, end = attempt.began.elapsed, attempt.events[-1].elapsed
        self._moments = [start + (end - start) * (n + 0.5) / 100 for n in range(100)]
        self._kelvins = self._surroundings.steady(start - self._origin)

    def mean_ohms(self) -> float:
        lags = self._heat.after(self._settings)
        return fmean(
            self.shunt.ohms_at(self._surroundings(moment - self._origin), [lag.at(moment) for lag in lags])
            for moment in self._moments
        )

    def heating(self, step: Series, loading: Loading) -> Iterator[tuple[str, float]]:
        shunt, full = self.shunt, self._heat.share(loading.amperes)
        cold, hot = self._settled(0.0), self._settled(full)
        watts = self._watts(loading)
        yield from {"cold_resistance": cold, "equilibrium_resistance": hot, "power": watts}.items()
        yield "self_heating", (hot / cold - 1) / _PPM
        yield "power_coefficient", (hot / cold - 1) / _PPM / watts
        yield "cold_temperature", ROOM_CELSIUS + self._kelvins
        yield "equilibrium_temperature", ROOM_CELSIUS + self._kelvins + shunt.rise * full
        if known := self._known.influences.get("temperature"):
            yield "reference_resistance", shunt.ohms_at(known.at - ROOM_CELSIUS, [0.0] * len(shunt.lags))
        yield from self._parts(full, step)

        def ohms(seconds: float) -> float:
            starts = [float(loading.start(lag.tau)) for lag in shunt.lags]
            pairs = zip(starts, shunt.lags, strict=True)
            shares = [
                loading.end + (start - loading.end) * math.exp(-seconds / lag.tau) for start, lag in pairs
            ]
            return shunt.ohms_at(self._kelvins, [full * share for share in shares])

        for seconds in step.change_after:
            yield change_key(seconds), (ohms(seconds) - ohms(0.0)) / cold / _PPM
        times = np.r_[0, max(lag.tau for lag in shunt.lags) * np.geomspace(1e-4, 30, 1500)]
        excess = np.abs([ohms(each) - ohms(math.inf) for each in times]) / cold - step.settle_within
        last = max(np.flatnonzero(excess[:-1] > 0), default=None)
        ends = slice(0) if last is None else [last + 1, last]
        yield "settling_time", 0.0 if last is None else float(np.interp(0, excess[ends], times[ends]))

    def sweep(self, amperes: float) -> Iterator[tuple[str, float]]:
        full, cold = self._heat.share(amperes), self._settled(0.0)
        watts = full * self.shunt.rated_amperes**2 * cold
        whole, half = (
            (self._settled(full * share) / cold - 1) / _PPM / (watts * share) for share in (1, 0.5)
        )
        yield "power_coefficient", whole
        yield "power_slope", 2 * half - whole
        yield "power_curvature", 2 * (whole - half) / watts

    def _parts(self, full: float, step: Series) -> Iterator[tuple[str, float]]:
        """Give the time constants, and the largest further part of each kind."""
        shunt, tau = self.shunt, self.shunt.warmth.tau
        parts = sorted(
            ((size * full / _PPM, lag.tau) for size, lag in shunt.further), key=lambda p: abs(p[0])
        )
        main = (shunt.alpha + shunt.beta * shunt.rise * full) * shunt.rise * full / _PPM
        yield "tau", parts[-1][1] if parts and not shunt.beta and abs(parts[-1][0]) > abs(main) else tau
        if len(parts) == 1 or (shunt.beta and not parts) or (parts and step.automatic):
            yield from zip(("tau1", "tau2"), sorted([tau, parts[-1][1] if parts else tau / 2]), strict=True)
        for size, own in parts if step.automatic else ():
            kind = "quick" if own < QUICK * tau else "second" if own < tau else "slow"
            yield from {f"{kind}_change": size, f"{kind}_tau": own}.items()

    def _watts(self, loading: Loading) -> float:
        circuit = self.shunt.circuit
        on_since = self._settings[-1].at - self._origin if self._settings else 0.0
        factor = fmean(circuit.factor(moment - self._origin, on_since) for moment in self._moments)
        return (loading.amperes * factor) ** 2 * self.mean_ohms()

    def _settled(self, share: float) -> float:
        return self.shunt.ohms_at(self._kelvins, [share] * len(self.shunt.lags))
