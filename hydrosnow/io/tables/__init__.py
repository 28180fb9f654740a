"""One reader for every table: delimited text, workbooks, archives and agencies' exports."""

from hydrosnow.io.tables.options import TableOptions
from hydrosnow.io.tables.reader import read_table
from hydrosnow.io.tables.table import Station, Table

__all__ = ["Station", "Table", "TableOptions", "read_table"]
