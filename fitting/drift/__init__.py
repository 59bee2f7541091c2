"""The drift of a standard: its calibration history, a model of it, and predictions with uncertainty."""
