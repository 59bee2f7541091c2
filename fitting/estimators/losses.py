"""What the robust methods minimise, and how far that lets the parameters scatter.

Everything here works on whitened residuals. `dispersion` is the number that takes the place of s in the
covariance s²·(JᵀJ)⁻¹.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from fitting.arrays import Array
from fitting.errors import FitError

NORMAL_MAD = 0.6745
HUBER_TUNING = 1.345  # Both tunings give 95 % efficiency on normal errors.
BISQUARE_TUNING = 4.685


class Loss(ABC):
    @abstractmethod
    def cost(self, z: Array) -> float:
        """Σρ(z), for residuals z in units of the scale."""

    @abstractmethod
    def weights(self, z: Array) -> Array:
        """ψ(z)/z, where ψ = ρ′."""

    @abstractmethod
    def dispersion(self, z: Array, size: int) -> float:
        """The dispersion in units of the scale, for `size` parameters."""


class _MEstimate(Loss):
    @abstractmethod
    def stiffness(self, z: Array) -> Array:
        """ψ′(z)."""

    def dispersion(self, z: Array, size: int) -> float:
        """The dispersion, with Huber's small-sample correction."""
        stiffness = self.stiffness(z)
        if (mean := float(stiffness.mean())) <= 0:
            return math.inf
        correction = 1 + size / len(z) * float(stiffness.var(ddof=1)) / mean**2
        return correction * math.sqrt(np.sum((z * self.weights(z)) ** 2) / (len(z) - size)) / mean


class Huber(_MEstimate):
    def cost(self, z: Array) -> float:
        clipped = np.minimum(np.abs(z), HUBER_TUNING)
        return float(np.sum(clipped * (np.abs(z) - clipped / 2)))

    def weights(self, z: Array) -> Array:
        return HUBER_TUNING / np.maximum(np.abs(z), HUBER_TUNING)

    def stiffness(self, z: Array) -> Array:
        return (np.abs(z) <= HUBER_TUNING).astype(np.float64)


class Bisquare(_MEstimate):
    def cost(self, z: Array) -> float:
        return float(np.sum(1 - self._room(z) ** 3)) * BISQUARE_TUNING**2 / 6

    def weights(self, z: Array) -> Array:
        return self._room(z) ** 2

    def stiffness(self, z: Array) -> Array:
        return self._room(z) * (5 * self._room(z) - 4)

    @staticmethod
    def _room(z: Array) -> Array:
        return np.maximum(1 - (z / BISQUARE_TUNING) ** 2, 0)


@dataclass(frozen=True)
class PowerLoss(Loss):
    """Σ|z|^p: least absolute residuals for p = 1."""

    p: float

    def cost(self, z: Array) -> float:
        return float(np.sum(np.abs(z) ** self.p))

    def weights(self, z: Array) -> Array:
        return np.maximum(np.abs(z), 1e-9) ** (self.p - 2)

    def dispersion(self, z: Array, size: int) -> float:
        """√E(ψ²)/E(ψ′). ψ′ is unbounded at 0, so it is differenced over the Hall-Sheather bandwidth."""
        spare = len(z) - size
        if self.p == 1:  # The fit passes through `size` points, which say nothing of the scatter.
            z = z[np.argsort(np.abs(z), kind="stable")[size:]]
        width = 2.43 * spare ** (-1 / 3)
        if self.p == 1:
            width = max(width, 1.01 * float(np.abs(z).min()))
        stiffness = float(np.mean(self._pull(z + width) - self._pull(z - width))) / (2 * width)
        return float(np.sqrt(np.sum(self._pull(z) ** 2) / spare) / stiffness)

    def _pull(self, z: Array) -> Array:
        return np.copysign(np.abs(z) ** (self.p - 1), z)


def loss_of(method: str) -> Loss | None:
    """The loss that a method's name stands for; None for least squares."""
    losses = {"ls": None, "lar": PowerLoss(1.0), "huber": Huber(), "bisquare": Bisquare()}
    if method in losses:
        return losses[method]
    name, _, exponent = method.partition(":")
    if name == "lar" and exponent.replace(".", "", 1).isdecimal() and 1 <= float(exponent) <= 20:
        return PowerLoss(float(exponent))
    raise FitError(f"There is no method {method!r}. Use {', '.join(losses)}, or lar:P with P from 1 to 20.")
