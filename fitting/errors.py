"""The errors that this package raises. Each is a FitError."""


class FitError(ValueError):
    """The data, model or request cannot give a trustworthy answer. The message says why."""


class MissingCoefficients(FitError):
    """The sensor's name is sound, but it has no curve without coefficients that were not given."""
