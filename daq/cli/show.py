"""`tripoint show`: print a stored run's results."""

from daq.cli.arguments import RunName
from daq.cli.output import emit, options
from daq.cli.run_text import run_text
from daq.cli.stores import open_store
from daq.runs.summary import summary
from daq.store.runs import find_run


def command(run: RunName) -> None:
    """Show a run's outcome, results and checks."""
    with open_store() as store:
        found = find_run(store, run)
        emit(summary(store, found) if options.json else None, lambda: run_text(store, found))
