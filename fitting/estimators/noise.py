"""The uncertainty of a least-squares fit whose errors are correlated in time.

The errors are taken as first-order autoregressive, alone or on top of white noise, or as flicker (1/f) noise
on top of white noise. A cosine transform makes such errors nearly independent, with variances that follow
their spectrum, so the restricted likelihood of a whole grid of spectra costs little. That likelihood allows
for the slow part of the noise that the fit has absorbed, which is why the residuals' own autocorrelation is
too low. The covariance is then averaged over the spectra that the data allow, and its spread among them gives
the degrees of freedom.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fitting.arrays import Array

MIN_SPARE_POINTS = 8
_MAX_BLOCKS = 4096
_CORRELATIONS = 80
_WHITE_SHARES = 1 / (1 + np.exp(-np.linspace(-6, 6, 13)))
# Independence is given up at the 2.5 % level of the likelihood ratio, for one and for two noise parameters.
_EVIDENCE = (3.84 / 2, 6.48 / 2)


@dataclass(frozen=True, eq=False)
class CorrelatedNoise:
    """The covariance of the coefficients of an orthonormal basis, which white noise would make s²·I."""

    covariances: Array
    """One for each spectrum."""
    probabilities: Array
    dof: int

    @property
    def covariance(self) -> Array:
        """The geometric mean, which is the centre that goes with `effective_dof`."""
        root = np.linalg.cholesky(np.tensordot(self.probabilities, self.covariances, 1))
        inverse = np.linalg.inv(root)
        logarithms = _of_eigenvalues(np.log, inverse @ self.covariances @ inverse.T)
        covariance: Array = (
            root @ _of_eigenvalues(np.exp, np.tensordot(self.probabilities, logarithms, 1)) @ root.T
        )
        return covariance

    def effective_dof(self, direction: Array) -> float:
        """The degrees of freedom of the χ² whose logarithm scatters as this variance's does (GUM G.4.2)."""
        logs = np.log(self.covariances @ direction @ direction)
        spread = self.probabilities @ (logs - self.probabilities @ logs) ** 2 + 2 / self.dof
        return float((1 + math.sqrt(1 + 2 * spread)) / spread)

    def chance_of(self, coefficients: Array) -> float:
        """The probability of leading coefficients as large as these, averaged over the spectra."""
        from scipy.special import fdtrc

        size = len(coefficients)
        squares = np.linalg.solve(self.covariances[:, :size, :size], coefficients) @ coefficients
        return float(self.probabilities @ fdtrc(size, self.dof, np.maximum(squares, 0) / size))


def correlated_noise(
    parts: Sequence[Array], root: Array, residuals: Array, presumed: bool = False
) -> CorrelatedNoise | None:
    """The noise of evenly spaced residuals, given in order; None if they may well be independent.

    The `parts` side by side are the Jacobian. Its product with `root` must be orthonormal, and the residuals
    orthogonal to it; or both may be `condensed` from such. Correlation that is `presumed` needs no evidence.
    """
    size = root.shape[1]
    if len(residuals) - size < MIN_SPARE_POINTS or not (unit := float(np.linalg.norm(residuals))):
        return None
    frequencies, widths, products = _bands(parts, root, residuals, unit)
    count = int(widths.sum())
    spectra, prior = _spectra(frequencies, count)
    normal = np.tensordot(1 / spectra, products, 1)
    ridge = 1e-12 * np.trace(normal, axis1=1, axis2=2)[:, None, None] * np.eye(size + 1)
    pivots = np.diagonal(np.linalg.cholesky(normal + ridge), axis1=1, axis2=2)
    variances = pivots[:, -1] ** 2 / (count - size)
    likelihoods = -np.log(pivots[:, :-1]).sum(axis=1) - (np.log(spectra) @ widths) / 2
    likelihoods -= (count - size) / 2 * np.log(variances)
    gains = likelihoods[1:] - likelihoods[0]
    if not presumed and gains[:_CORRELATIONS].max() < _EVIDENCE[0] and gains.max() < _EVIDENCE[1]:
        return None
    probabilities = prior * np.exp(gains - gains.max())
    likely = np.flatnonzero(probabilities > 1e-12 * probabilities.max())
    terms = products[:, :-1, :-1].copy()
    terms[-1] += np.eye(size) - terms.sum(axis=0)  # What varies within a block counts as the highest band.
    covariances = np.tensordot((spectra * variances[:, None])[1 + likely] * unit**2, terms, 1)
    return CorrelatedNoise(covariances, probabilities[likely] / probabilities.sum(), count - size)


def condensed(values: Array) -> Array:
    """Sum the rows of a long record in blocks, so that white noise keeps its size. A short one stays."""
    if len(values) <= _MAX_BLOCKS:
        return values
    edges = np.linspace(0, len(values), _MAX_BLOCKS + 1).astype(int)
    return np.asarray((np.add.reduceat(values.T, edges[:-1], axis=-1) / np.sqrt(np.diff(edges))).T)


def _of_eigenvalues(function: np.ufunc, matrices: Array) -> Array:
    values, vectors = np.linalg.eigh(matrices)
    result: Array = (vectors * function(values)[..., None, :]) @ vectors.mT
    return result


def _bands(parts: Sequence[Array], root: Array, residuals: Array, unit: float) -> tuple[Array, Array, Array]:
    """For each band of frequencies: its centre, its width, and the products of the transformed columns."""
    from scipy.fft import dct

    parts, residuals = [condensed(part) for part in parts], condensed(residuals)
    count = len(residuals)
    terms = dct(np.column_stack([np.hstack(parts) @ root, residuals / unit]), axis=0, norm="ortho")
    edges = np.union1d([0, count], np.geomspace(1, count, 100).astype(int))
    products = np.add.reduceat(terms[:, :, None] * terms[:, None, :], edges[:-1])
    return np.pi * (edges[:-1] + edges[1:] - 1) / (2 * count), np.diff(edges).astype(np.float64), products


def _spectra(frequencies: Array, count: int) -> tuple[Array, Array]:
    """White noise, then the correlated spectra (plain autoregressive ones first); and their prior.

    The three families are equally likely beforehand. The lag-1 correlations are even in their arcsine, which
    is Jeffreys' prior, and end at a correlation time as long as the record: what is slower looks like signal.
    """
    lag1 = np.sin(np.linspace(0, math.asin(1 - 1 / count), _CORRELATIONS + 1)[1:, None])
    regressive = (1 - lag1**2) / (1 + lag1**2 - 2 * lag1 * np.cos(frequencies))
    # At zero frequency the record's length matters: this is the exact variance of its mean.
    regressive[:, :1] -= 2 * lag1 * (1 - lag1**count) / (count * (1 - lag1) ** 2)
    # Flicker noise has no mean, so it is cut off in the middle of the lowest band. Its variance is about 1.
    flicker = np.pi / np.maximum(frequencies, np.pi / (4 * count)) / math.log(100 * count)
    families = [
        regressive,
        np.vstack([share + (1 - share) * regressive for share in _WHITE_SHARES]),
        np.vstack([share + (1 - share) * flicker for share in (0.0, *_WHITE_SHARES)]),
    ]
    prior = np.concatenate([np.full(len(family), 1 / len(family)) for family in families])
    return np.vstack([np.ones_like(frequencies), *families]), prior
