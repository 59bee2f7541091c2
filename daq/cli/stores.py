"""The store that `--store` or the environment names."""

from daq.cli.output import options
from daq.store.database import Store


def open_store() -> Store:
    return Store(options.store)
