"""The store that `--store` or the environment names."""

from daq.cli.output import options
from daq.store.database import Store


def open_store(*, existing: bool = False) -> Store:
    """`existing` is for commands to which a new, empty store would be a misleading answer."""
    return Store(options.store, existing=existing)
