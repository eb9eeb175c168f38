"""Users' tables, however they were saved, and our own."""

from spanlife.files.tables.columns import Column, row_error
from spanlife.files.tables.marks import left_out
from spanlife.files.tables.reader import Table, read_export, read_table
from spanlife.files.tables.results import read_result, write_table
from spanlife.files.tables.stamps import TIME_LABELS

__all__ = [
    "TIME_LABELS",
    "Column",
    "Table",
    "left_out",
    "read_export",
    "read_result",
    "read_table",
    "row_error",
    "write_table",
]
