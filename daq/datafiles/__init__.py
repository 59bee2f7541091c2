"""One reader for users' tables: delimited text, workbooks and LabVIEW files, as laboratories have them."""

from importlib import import_module
from typing import TYPE_CHECKING

from daq.datafiles.options import TableOptions

__all__ = ["DataColumn", "DataTable", "Selection", "TableOptions", "read_table"]

# These are imported when first used, so that a command can offer the options without loading the reader.
_MODULES = {"DataColumn": "selection", "DataTable": "table", "Selection": "selection", "read_table": "reader"}

if TYPE_CHECKING:
    from daq.datafiles.reader import read_table
    from daq.datafiles.selection import DataColumn, Selection
    from daq.datafiles.table import DataTable
else:

    def __getattr__(name: str) -> object:
        if name not in _MODULES:
            raise AttributeError(f"module 'daq.datafiles' has no attribute {name!r}")
        return getattr(import_module(f"daq.datafiles.{_MODULES[name]}"), name)
