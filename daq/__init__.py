"""The application: engine, store, analysis, register, schedule, reports, web and command line."""

from daq.api import run

__all__ = ["run"]
