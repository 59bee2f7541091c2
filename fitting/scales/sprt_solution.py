"""An SPRT's coefficients from its calibration points."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fitting.errors import FitError
from fitting.pseudoinverse import pseudoinverse
from fitting.scales.fixed_points import T90
from fitting.scales.its90 import reference_ratio
from fitting.scales.numerics import Array
from fitting.scales.sensor import Many
from fitting.scales.sprt import Purity, Sprt
from fitting.scales.subranges import SubRange

_WATER_KELVIN = 0.005  # This near the water point every term vanishes, and a point tells nothing.
_SAME_POINT_KELVIN = 0.1
_W_PAST_GALLIUM = 1.13


@dataclass(frozen=True, eq=False)
class SprtSolution:
    """A deviation function. With no `dof` it passes through every point."""

    subrange: SubRange
    coefficients: dict[str, float]
    dof: int
    influence: Array  # the change of each coefficient (row) with W − Wr at each point (column)

    def sensor(self, rtpw: float = 1.0) -> Sprt:
        return Sprt(self.subrange, self.coefficients, rtpw)

    def purity(self) -> Purity:
        return self.sensor().purity()


def solve(subrange: SubRange, celsius: Many, w: Many, u_w: Many | None = None) -> SprtSolution:
    """Solve exactly, or by least squares with weights 1/u_w² where there are points to spare.

    The temperatures are the actual ones, which need not be the fixed points'. The water point may be
    among them or not: W = 1 there by definition, so it neither adds a degree of freedom nor takes one.

    >>> from fitting.scales.subranges import subrange
    >>> f"{solve(subrange(10), [156.5985], [1.609700948]).coefficients['a']:.5e}"
    '-1.65491e-04'
    """
    t, ratios = np.asarray(celsius, dtype=float), np.asarray(w, dtype=float)
    u = np.ones(t.shape) if u_w is None else np.asarray(u_w, dtype=float)
    if not (t.ndim == 1 and t.shape == ratios.shape == u.shape):
        raise FitError("Give one W, and one uncertainty if any, for each temperature.")
    _require_plausible(subrange, t, ratios)
    informative = ~at_water_point(t)
    if not (np.isfinite(u) & (u > 0))[informative].all():
        raise FitError("Each uncertainty of W must be a number above 0.")
    u = np.where(informative, u, np.inf)
    deviations = ratios - reference_ratio(t, subrange.seam_celsius)

    coefficients: dict[str, float] = {}
    for _ in range(3):  # In sub-range 6 the last term starts at W(Al), which depends on the others.
        design = calibration_terms(Sprt(subrange, coefficients), ratios)
        _require_determined(subrange, t[informative], design[informative])
        influence = pseudoinverse(design, u)
        values = influence @ deviations
        coefficients = dict(zip(subrange.coefficient_names, values.tolist(), strict=True))
    return SprtSolution(subrange, coefficients, int(informative.sum()) - len(values), influence)


def at_water_point(celsius: Array) -> NDArray[np.bool_]:
    return np.abs(celsius - T90["H2O"]) < _WATER_KELVIN


def _require_plausible(subrange: SubRange, celsius: Array, w: Array) -> None:
    """Refuse points far outside the sub-range, and ohms or kelvins given for W or °C."""
    low, high = subrange.limits_celsius
    if not (inside := (celsius >= low) & (celsius <= high)).all():
        raise FitError(
            f"{celsius[~inside][0]:.10g} °C is outside sub-range {subrange.name}, "
            "{:.10g} to {:.10g} °C. ".format(*subrange.range_celsius)
            + "Give temperatures in °C, and leave that point out or choose another sub-range."
        )
    wr = reference_ratio(celsius)
    if not (near := (w > 0) & (np.abs(w - wr) < 0.01 + 0.05 * np.abs(wr - 1))).all():
        raise FitError(
            f"W is {w[~near][0]:.10g} at {celsius[~near][0]:.10g} °C, where platinum has about "
            f"{wr[~near][0]:.4g}. Give W = R / R(0.01 °C), not ohms, and temperatures in °C."
        )


def calibration_terms(sprt: Sprt, w: Array) -> Array:
    """The terms at calibration points. In a pair, sub-range 5 serves below water but is solved with Ga."""
    design = sprt.terms(w)
    if sprt.subrange.name.startswith("5+"):
        own = w < _W_PAST_GALLIUM
        design[own] = 0.0
        design[own, 0], design[own, 1] = w[own] - 1, (w[own] - 1) ** 2
    return design


def _require_determined(subrange: SubRange, celsius: Array, design: Array) -> None:
    # Repeats of one point differ by noise, which must not pass for the curve's shape.
    order = np.argsort(celsius, kind="stable")
    distinct = design[order[np.diff(celsius[order], prepend=-np.inf) > _SAME_POINT_KELVIN]]
    sizes = np.abs(distinct).max(axis=0, initial=0.0)
    if (sizes < 1e-5).any() or np.linalg.matrix_rank(distinct / sizes) < len(sizes):
        needed = ", ".join(point for point in subrange.points if point != "H2O")
        raise FitError(
            f"These points do not determine {', '.join(subrange.coefficient_names)}. Besides water, "
            f"sub-range {subrange.name} needs {needed}, or temperatures spread like them."
        )
