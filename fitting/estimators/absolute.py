"""The exact least-absolute-residuals solution of linear equations, as a linear programme."""

import numpy as np

from fitting.arrays import Array
from fitting.errors import FitError

_DIRECT = 2000  # Points that the simplex method takes at once.


def least_absolute(basis: Array, target: Array) -> Array:
    """The coefficients that minimise Σ|target − basis·coefficients|, for a well-conditioned basis.

    In a long record only the points nearest an approximate solution enter the programme; the others keep
    their signs, which is verified.

    >>> least_absolute(np.ones((3, 1)), np.array([1.0, 2.0, 50.0])).round(12)
    array([2.])
    """
    from scipy.optimize import linprog

    guess, residuals = np.zeros(basis.shape[1]), target
    if not (typical := np.abs(target).mean()):
        return guess
    for _ in range(20 if len(target) > _DIRECT else 0):
        weighted = basis.T / np.maximum(np.abs(residuals), 1e-6 * typical)
        guess = np.linalg.lstsq(weighted @ basis, weighted @ target)[0]
        residuals = target - basis @ guess
    nearest, count = np.argsort(np.abs(residuals), kind="stable"), _DIRECT
    basis = basis * (stretch := 1 / np.abs(basis).max())
    while True:
        near, far = nearest[:count], nearest[count:]
        # Rounded readings can lie on the curve by the thousand: those have no sign, and must stay there.
        signs = np.sign(residuals[far]) * (np.abs(residuals[far]) > 1e-4 * typical)
        unit = max(np.median(np.abs(residuals[near])), 1e-6 * typical)
        # The dual has a variable for each point, but only one constraint for each coefficient.
        dual = linprog(-residuals[near] / unit, A_eq=basis[near].T, b_eq=-signs @ basis[far], bounds=(-1, 1))
        if dual.success:
            step: Array = -unit * np.asarray(dual["eqlin"]["marginals"])
            left = residuals[far] - basis[far] @ step
            if np.all(np.abs(left) - signs * left <= 1e-9 * typical):
                solution: Array = guess + step * stretch
                return solution
        elif not far.size:
            raise FitError(f"Least absolute residuals failed: {dual.message} Try the method huber.")
        count *= 4
