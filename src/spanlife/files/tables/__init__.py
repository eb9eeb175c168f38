"""Users' tables, however they were saved, and our own."""

from spanlife.files.tables.columns import Column, row_error
from spanlife.files.tables.reader import read_result, read_table, write_table

__all__ = ["Column", "read_result", "read_table", "row_error", "write_table"]
