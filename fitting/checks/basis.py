"""The space of curves that a fit could have followed, without a second matrix as large as its Jacobian."""

from dataclasses import dataclass

import numpy as np

from fitting.arrays import Array, batches
from fitting.estimators.problem import LONG, Factor

_WELL_CONDITIONED = 1e5  # The product is orthonormal to ε times the condition number.


@dataclass(frozen=True, eq=False)
class Basis:
    """Orthonormal columns, kept as the product `terms @ root`. Indexing gives rows of that product."""

    terms: Array
    root: Array

    @staticmethod
    def of(jacobian: Array, factor: Factor) -> "Basis":
        """Find orthonormal columns that span the Jacobian's."""
        root = factor.usable
        if len(jacobian) <= LONG or factor.condition > _WELL_CONDITIONED:
            return Basis(np.asarray(np.linalg.qr(jacobian @ root)[0], np.float64), np.eye(root.shape[1]))
        # These are nearly orthonormal already, so Cholesky's factor mends them, and far sooner.
        rough = Basis(jacobian, root)
        gram = np.sum([(part := rough[rows]).T @ part for rows in batches(len(jacobian))], axis=0)
        return Basis(jacobian, root @ np.linalg.inv(np.linalg.cholesky(gram)).T)

    def __getitem__(self, rows: int | slice) -> Array:
        return (self.root.T @ self.terms[rows].T).T

    @property
    def size(self) -> int:
        """The number of columns."""
        return int(self.root.shape[1])

    def combined(self, coefficients: Array) -> Array:
        """Add up the columns, each times its coefficient."""
        return self.terms @ (self.root @ coefficients)

    def along(self, values: Array) -> Array:
        """Give the scalar product of the values with each column."""
        return values @ self.terms @ self.root

    def remove_from(self, values: Array) -> Array:
        """Make the values orthogonal to every column, in place, and return them."""
        weights = self.root @ self.along(values)
        for rows in batches(len(values)):
            values[rows] -= self.terms[rows] @ weights
        return values

    def freedom(self) -> Array:
        """Return 1 − leverage for each point: the share of its error that stays in its residual."""
        free = np.empty(len(self.terms))
        for rows in batches(len(free)):
            free[rows] = 1 - np.square(self[rows]).sum(axis=1)
        return free
