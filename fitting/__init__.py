"""The mathematics: models, estimators, residual checks, sensor scales and uncertainty. No I/O."""

from fitting.errors import FitError
from fitting.parameters import Parameter
from fitting.regression import fit
from fitting.result import Fit, Prediction
from fitting.verdict import Check

__all__ = ["Check", "Fit", "FitError", "Parameter", "Prediction", "fit"]
