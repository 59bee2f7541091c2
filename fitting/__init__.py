"""The mathematics: models, estimators, residual checks, sensor scales and uncertainty. No I/O."""
