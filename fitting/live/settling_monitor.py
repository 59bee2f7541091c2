"""The checks of a settling curve whose shape is left open: spikes, steps and stuck readings."""

import math
from array import array
from contextlib import suppress
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from fitting import Fit, fit
from fitting.arrays import Array
from fitting.errors import FitError
from fitting.live.blocks import Blocks
from fitting.live.evidence import Hypothesis
from fitting.live.jumps import WINDOW, Jump, Scan, scan
from fitting.live.messages import describe, describe_spikes
from fitting.live.repeats import Repeats
from fitting.live.resolution import resolution
from fitting.verdict import Check

_CERTAIN = 5.0  # Normal noise goes this far once in 1.7 million readings.
_SUSPECT = 4.6  # And this far once in 240 000.
_LOOK_EVERY = 24  # readings
_HASTY_SECONDS = 1.0  # Nobody acts faster than this, so a fast series is looked at only as its window fills.
_TO_TELL = 6  # readings that must follow a jump, to tell a spike from a step
_MOST_JUMPS = 12  # in one window
_MOST_SPIKES = 0.05  # of the readings
_HEAVY_TAILED_SPIKE = 11.0  # σ. Student's noise on 4 degrees of freedom reaches it once in 10 000 readings.
_ROUNDING_DIGITS = 1.5  # A smooth curve that is rounded moves in steps of one digit.
_REFIT_GROWTH = 1.3
_SKETCH_SPANS = 1100


class SettlingMonitor:
    """Sets lone spikes aside, and fails on a step or a stuck reading. Any smooth change is accepted.

    `x` is in seconds from the moment at which the change began. Points before `judged_from` are taken as they
    are. The same points always give the same verdicts.

    >>> monitor = SettlingMonitor("ppm")
    >>> for n, noise in enumerate(np.random.default_rng(1).normal(0, 0.1, 200)):
    ...     monitor.add(10 * n, 15 * math.exp(-n / 50) - 9 * math.exp(-n / 20) + noise + (n == 120))
    >>> monitor.finish()
    >>> monitor.spikes.tolist()
    [120]
    """

    def __init__(self, unit: str = "", judged_from: float = 0.0) -> None:
        self.n = 0
        self.dof = 0  # Of `noise`.
        self.checks: tuple[Check, ...] = ()
        self._unit, self._judged_from = unit, judged_from
        self._x, self._y, self._deviates = array("d"), array("d"), array("d")
        self._blocks, self._repeats = Blocks(), Repeats()
        self._low, self._high = math.inf, -math.inf
        self._digit = 0.0  # One count of the meter.
        self._jumps: list[Jump] = []  # By their place among the judged points.
        self._sigmas: list[tuple[float, float]] = []  # The middle of each window, and its white noise.
        self._suspect: Jump | None = None  # A step that is not certain.
        self._looked = 0, -math.inf
        self._fit: Fit | None = None
        self._fitted_at = 0
        self._publish()

    def add(self, x: float, y: float) -> None:
        """Take the next point."""
        if not (math.isfinite(x) and math.isfinite(y)):
            raise FitError(f"Point {self.n + 1} is ({x}, {y}). Leave overloads and missing readings out.")
        self.n += 1
        self._blocks.add(x, y)
        self._low, self._high = min(self._low, y), max(self._high, y)
        if x < self._judged_from and not self._x:
            return
        self._x.append(x)
        self._y.append(y)
        self._deviates.append(math.nan)
        stuck = self._repeats.check
        self._repeats.add(y)
        if self._repeats.check is not stuck:
            self._publish()
        new = len(self._x) - self._looked[0]
        due = new >= (_LOOK_EVERY if x >= self._looked[1] + _HASTY_SECONDS else WINDOW // 2)
        if due and (not self._repeats.suspicious or new >= WINDOW // 2):
            self._look(final=False)

    def finish(self) -> None:
        """Bring the checks up to the last point."""
        if self._x:
            self._look(final=True)

    def sketch(self) -> tuple[Array, Array]:
        """Give at most 2200 of the points, for a plot."""
        return self._blocks.extremes(_SKETCH_SPANS)

    @property
    def spikes(self) -> NDArray[np.intp]:
        """The indices of the points that are set aside."""
        own = sorted(jump.index for jump in self._jumps if not jump.lasting)
        return np.array(own, dtype=np.intp) + (self.n - len(self._x))

    def noise(self, x: Array) -> Array:
        """Give the standard deviation of the white noise at these times. Raises FitError if it is unknown."""
        if not self._sigmas:
            raise FitError(
                f"{self.n} points are too few to tell the noise from the curve. "
                "Read more often, or for longer."
            )
        middles, sigmas = np.array(self._sigmas).T
        return np.asarray(np.interp(x, middles, sigmas))

    @property
    def fit(self) -> Fit | None:
        """A provisional curve: one exponential, or two where one lies far from the points."""
        if self.n >= max(self._fitted_at * _REFIT_GROWTH, self._fitted_at + 4, 16):
            self._fitted_at, means = self.n, self._blocks.means()
            with suppress(FitError):
                self._fit = fit(means.x, means.y, "exp", x0=0.0)
                if self._sigmas and np.std(self._fit.residuals) > 5 * self._sigmas[-1][1]:
                    two = fit(means.x, means.y, "exp2", x0=0.0)
                    self._fit = two if two.determined else self._fit
        return self._fit

    def _look(self, *, final: bool) -> None:
        count = len(self._x)
        self._looked, first = (count, self._x[-1]), max(0, count - WINDOW)
        if self._repeats.check.status == "fail":
            return
        x, y = np.array(self._x[first:]), np.array(self._y[first:])
        known = [replace(jump, index=jump.index - first) for jump in self._jumps if jump.index >= first]
        if np.ptp(y):
            self._digit = min(self._digit or math.inf, resolution(y))
        while found := scan(x, y, self._high - self._low, known, self._digit):
            # The first readings of a later window have been judged with neighbours on both sides.
            fresh = [each for each in (found.spike, found.step) if not first or each.index >= _TO_TELL]
            jump = max(filter(self._exceeds_rounding, fresh), key=lambda each: each.score, default=None)
            if jump is None or jump.score < _CERTAIN or len(known) >= _MOST_JUMPS:
                self._keep_noise(found, x, first)
                break
            if not final and len(x) - jump.index <= _TO_TELL:
                break
            known.append(jump)
            self._jumps.append(replace(jump, index=jump.index + first))
        self._publish()

    def _exceeds_rounding(self, jump: Jump) -> bool:
        return abs(jump.size) > _ROUNDING_DIGITS * self._digit

    def _keep_noise(self, found: Scan, x: Array, first: int) -> None:
        if not first:  # The window has only grown.
            self._sigmas.clear()
        self._sigmas.append((float(x.mean()), found.sigma))
        self._deviates[first:] = array("d", found.deviates)
        self.dof = found.dof + first
        within = _TO_TELL <= found.step.index < len(x) - _TO_TELL
        if found.step.score >= _SUSPECT and within and self._exceeds_rounding(found.step):
            self._suspect = replace(found.step, index=found.step.index + first)

    def _publish(self) -> None:
        if self._sigmas:
            judged = self._outliers(), self._steps()
        else:
            judged = (
                Check("outlier", "skipped", "Too few readings to judge."),
                Check("step", "skipped", "Too few readings to judge."),
            )
        self.checks = (*judged, self._repeats.check)

    def _steps(self) -> Check:
        if (step := next((jump for jump in self._jumps if jump.lasting), self._suspect)) is None:
            return Check("step", "pass")
        found = Hypothesis("step", step.score**2 / 2, step.index, self._x[step.index], step.size, 0.0)
        message = describe(found, self._sigmas[-1][1], self._unit, last=False)
        return (
            Check("step", "warn", f"Not certain: {message}")
            if step is self._suspect
            else Check("step", "fail", message)
        )

    def _outliers(self) -> Check:
        spikes = [(self._x[jump.index], jump.size) for jump in self._jumps if not jump.lasting]
        if not spikes:
            return Check("outlier", "pass")
        sigma = self._sigmas[-1][1]
        message = describe_spikes(spikes, sigma, self._unit)
        remedy = "Look for interference, a switching load or a knocked lead."
        if len(spikes) > max(3, _MOST_SPIKES * len(self._x)):
            return Check("outlier", "fail", f"{message} So many are no lone spikes. {remedy}")
        if self._is_heavy_tailed() and max(abs(size) for _, size in spikes) < _HEAVY_TAILED_SPIKE * sigma:
            return Check("outlier", "pass", f"{message} The noise has heavy tails, which explain that.")
        return Check("outlier", "warn", f"{message} {remedy}")

    def _is_heavy_tailed(self) -> bool:
        """Test the kurtosis of the readings that are kept, at about 2 %."""
        deviates = np.array(self._deviates[-20 * WINDOW :])
        squares = deviates[np.isfinite(deviates)] ** 2
        excess = np.mean(squares**2) / np.mean(squares) ** 2 - 3
        return bool(excess > 2.5 * math.sqrt(24 / len(squares)))
