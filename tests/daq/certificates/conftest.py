from tests.daq.reports.finished import finished  # noqa: F401
