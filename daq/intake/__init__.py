"""One reader for users' tables: delimited text, workbooks and LabVIEW files, as laboratories have them."""

from daq.intake.options import TableOptions
from daq.intake.reader import read_table
from daq.intake.selection import Column, Selection
from daq.intake.table import Table

__all__ = ["Column", "Selection", "Table", "TableOptions", "read_table"]
