"""The one error that this package raises."""


class FitError(ValueError):
    """The data, model or request cannot give a trustworthy answer. The message says why."""
