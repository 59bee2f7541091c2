import shutil
from contextlib import ExitStack

import pytest

from daq.store.database import Store
from procedures.ready import READY
from tests.daq.postgresql import postgresql, shared_url  # noqa: F401
from tests.daq.reports.finished import finished  # noqa: F401
from tests.daq.web.dashboards import Dashboard, end_runs


@pytest.fixture
def lab(tmp_path):
    return shutil.copytree(READY, tmp_path / "lab", ignore=shutil.ignore_patterns("__*"))


@pytest.fixture
def serve(lab):
    """`serve()` starts a dashboard on this test's store and lab folder."""
    with ExitStack() as stack:

        def start(**options):
            store = stack.enter_context(Store())
            stack.callback(end_runs, store)
            return stack.enter_context(Dashboard(store, lab, **options))

        yield start
