"""The fit and the residual checks of a time series, kept up to date at a flat cost for each reading."""

import math
from collections import deque
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np

from fitting import Fit, fit
from fitting.arrays import Array
from fitting.errors import FitError
from fitting.live.blocks import EXACT, Blocks, Means, block_size
from fitting.live.evidence import Evidence, Hypothesis, Segment, weigh
from fitting.live.false_alarms import CHECKS
from fitting.live.messages import CHECK_OF
from fitting.live.repeats import Repeats
from fitting.live.resolution import resolution
from fitting.live.segments import FoundStep, hinges_on_one_point, residual_segment, without
from fitting.live.verdicts import WARN_LOG_ODDS, Verdicts, is_distinct, is_failure, leading
from fitting.verdict import Check

_WINDOW = 512  # latest readings judged one by one
_SMOOTH_WINDOW = 128  # the same, where a cubic has to stand in for the model
_LEAST_DOF = 5
_REFIT_GROWTH = 1.06
_RETRY_GROWTH = 1.3  # while the data do not yet determine the model
_LOOKS_PER_SERIES = 32  # The wait between looks is this fraction of the readings so far,
_LOOK_EVERY = 4, 64  # within these limits.
_HASTY_SECONDS = 1.0  # Nobody acts faster than this, so a fast series is looked at only as its window fills.
_PATIENCE = 16  # readings to wait for a certain fault to show which kind it is
_MOST_JUMPS = 10
_SKETCH_SPANS = 1100

_RESIDUAL_CHECKS = tuple(name for name in CHECKS if name != "stuck")


class Monitor:
    """Fits a series while it is measured, and checks the residuals with a known false-alarm rate.

    Assumes roughly even sampling, and Gaussian noise that is white or first-order autoregressive; then fewer
    than 1 % of clean series ever fail a check, however long they are. The same points always give the same
    verdicts. `x` is in seconds, `unit` is that of `y`, and further options go to `fitting.fit`. Beyond 2048
    points `fit` rests on means of blocks: fit the stored points for a final result.

    >>> monitor = Monitor("line", unit="µV")
    >>> for second, noise in enumerate(np.random.default_rng(1).normal(size=100)):
    ...     monitor.add(second, 0.5 * second + noise + 8 * (second >= 60))
    >>> [check.name for check in monitor.checks if check.status == "fail"]
    ['step']
    """

    def __init__(
        self,
        model: str | None,
        *,
        x0: float | None = None,
        method: str = "ls",
        unit: str = "",
        **options: Any,
    ) -> None:
        self.n = 0
        self.fit: Fit | None = None
        self._model = model
        self._options = {"x0": x0, "method": method, **options}
        self._blocks = Blocks()
        self._recent: deque[tuple[float, float]] = deque(maxlen=_WINDOW if model else _SMOOTH_WINDOW)
        self._repeats = Repeats()
        self._verdicts = Verdicts(unit)
        self._curve: Fit | None = None  # `fit`, as it would be without the jumps
        self._jumps: list[FoundStep] = []
        self._noise: Evidence | None = None
        self._steady_from = 0  # the reading at which the noise last changed
        self._misfit = False
        self._fitted_at = 0
        self._fitted_until = -math.inf
        self._looked = 0, -math.inf  # the last look's reading, and its x
        self._next_look = _LOOK_EVERY[0]
        self._undecided_since: int | None = None
        self._no_curve = "No model was given, so a trend cannot be told from the signal."
        self._halted = ""
        self.checks: tuple[Check, ...] = ()
        self._publish()

    def add(self, x: float, y: float) -> None:
        """Take the next point."""
        if not (math.isfinite(x) and math.isfinite(y)):
            raise FitError(f"Point {self.n + 1} is ({x}, {y}). Leave overloads and missing readings out.")
        self.n += 1
        self._blocks.add(x, y)
        self._recent.append((x, y))
        self._repeats.add(y)
        if not self._halted and self._repeats.check.status == "fail":
            self._verdicts.fail(self._repeats.check)
            self._halt("Not judged after the readings stuck.")
        # Repeats that may prove stuck would first look like a trend, or like less noise.
        if self.n >= self._next_look and (self._halted or not self._repeats.suspicious):
            window = _WINDOW if self._trusted_curve() else _SMOOTH_WINDOW
            if x >= self._looked[1] + _HASTY_SECONDS or self.n >= self._looked[0] + window // 2:
                self._looked = self.n, x
                self._look(final=False)

    def finish(self) -> None:
        """Bring the fit and the checks up to the last point."""
        if self.n:
            # Starting from no earlier fit gives exactly what `fitting.fit` alone would.
            self.fit, self._fitted_at = None, 0
            self._look(final=True)

    def sketch(self) -> tuple[Array, Array]:
        """At most 2200 of the points, for a plot: all of a short series, the extremes of a long one."""
        return self._blocks.extremes(_SKETCH_SPANS)

    def _look(self, *, final: bool) -> None:
        soonest, latest = _LOOK_EVERY
        self._next_look = self.n + min(max(self.n // _LOOKS_PER_SERIES, soonest), latest)
        growth = _REFIT_GROWTH if self.fit and self.fit.determined else _RETRY_GROWTH
        if self._recent[-1][0] < self._fitted_until + _HASTY_SECONDS:
            growth = 2
        if self.n >= self._fitted_at * growth:
            self._fitted_until = self._recent[-1][0]
            self._refit()
        while not self._halted and self._judge("recent", final=final):
            pass
        whole_is_due = self._fitted_at == self.n > _WINDOW and self._trusted_curve() and not self._steady_from
        if whole_is_due and not self._halted and self._undecided_since is None:
            self._judge("whole", final=True)
        self._publish()

    def _judge(self, view: str, *, final: bool) -> bool:
        """Test one view of the series. True if that changed the fit, so that it must be tested again."""
        seen, first, group = self._stretch(view)
        if len(seen.x) < seen.freedoms.shape[1] + _LEAST_DOF:
            return False
        evidence = weigh(seen, WARN_LOG_ODDS)
        suspect = leading(evidence, seen.resolution)
        if view == "recent":
            self._noise = evidence
        elif self._noise:  # Sizes are compared with the noise of a reading, not that of a mean.
            rescaled = suspect and suspect.shape == "scatter"
            sigma = evidence.sigma * math.sqrt(group) if rescaled else self._noise.sigma
            evidence = replace(evidence, sigma=sigma)
        if suspect and CHECK_OF[suspect.shape] == "trend" and not self._trusted_curve():
            suspect = None
        waiting_since, self._undecided_since = self._undecided_since or self.n, None
        distinct = suspect is not None and (final or is_distinct(evidence))
        if suspect is None or not is_failure(suspect, evidence.sigma):
            self._verdicts.review(view, suspect if distinct else None, evidence, seen)
            return False
        if not distinct and self.n - waiting_since < _PATIENCE:
            self._undecided_since, self._next_look = waiting_since, self.n + 2
            return False
        if self._fitted_at < self.n:  # Never accuse the data of what an old fit got wrong.
            self._undecided_since = waiting_since
            self._refit()
            return True
        self._verdicts.convict(suspect, evidence, seen)
        self._allow_for(suspect, first + group * suspect.index)
        return True

    def _stretch(self, view: str) -> tuple[Segment, int, int]:
        """A view's residuals, the number of its first reading, and the readings in each residual."""
        curve = self._trusted_curve()
        count = min(len(self._recent), self.n - self._steady_from, _WINDOW if curve else _SMOOTH_WINDOW)
        x, y = np.fromiter(chain.from_iterable(self._recent), float).reshape(-1, 2)[-count:].T
        least = resolution(y)
        if view == "whole":
            group = block_size(self.n)
            return residual_segment(self._blocks.means(), curve, self._jumps, least, group), 0, group
        first = self.n - count
        means = Means(np.arange(first, self.n, dtype=float), np.ones(count), x, y)
        return residual_segment(means, curve, self._jumps, least), first, 1

    def _trusted_curve(self) -> Fit | None:
        return None if self._misfit else self._curve

    def _allow_for(self, suspect: Hypothesis, reading: int) -> None:
        """Keep a reported fault from tripping the other checks, and go on looking for new ones."""
        if suspect.shape == "scatter":
            self._steady_from = reading
        elif CHECK_OF[suspect.shape] == "trend":
            self._misfit = True
        elif len(self._jumps) < _MOST_JUMPS:
            self._jumps.append(FoundStep(reading, suspect.size, lasting=suspect.shape == "step"))
            self._refit()
        else:
            self._halt(f"Not judged after more than {_MOST_JUMPS} spikes and steps.")

    def _halt(self, reason: str) -> None:
        self._halted = reason
        self._publish()

    def _refit(self) -> None:
        means = self._blocks.means()
        if self._fitted_at < self.n:
            self._fitted_at = self.n
            self.fit = self._try_fit(means, means.y, self.fit)
        if self._jumps:
            self._curve = self._try_fit(means, without(self._jumps, means), self._curve)
        else:
            self._curve = self.fit
        if self._curve and hinges_on_one_point(self._curve):
            self._curve, self._no_curve = None, "The data do not determine the model."

    def _try_fit(self, means: Means, y: Array, last: Fit | None) -> Fit | None:
        if self._model is None:
            return None
        options = dict(self._options)
        if last is not None and last.determined:
            options["start"] = {each.name: each.value for each in last.parameters if not each.fixed}
        if self.n > EXACT:
            sigma, rho = (self._noise.sigma, max(self._noise.rho, 0)) if self._noise else (np.std(y) or 1, 0)
            options["uy"] = sigma * np.sqrt(np.minimum(1, (1 + rho) / (1 - rho) / means.count))
        try:
            return fit(means.x, y, self._model, **options)
        except FitError as error:
            self._no_curve = f"The model could not be fitted. {error}"
            return None

    def _publish(self) -> None:
        skipped = {}
        if self._halted or self._noise is None:
            skipped = dict.fromkeys(_RESIDUAL_CHECKS, self._halted or "Too few readings to judge.")
        elif self._curve is None:
            skipped = {"trend": self._no_curve}
        self.checks = self._verdicts.checks(skipped)
