"""report.xlsx, read back by openpyxl."""

import openpyxl
import pandas as pd

from spanlife.files.tables import write_table
from spanlife.report.workbook import write_workbook

NAMES = ["=1+1", "+44 20", "-x", "@SUM(A1)", "007", "1e3", "2030", "Pont y Pŵl", "#N/A"]


def test_users_text_stays_text_and_numbers_stay_numbers(tmp_path):
    write_table(pd.DataFrame({"scenario": NAMES, "capacity_bsu": -1.25}), tmp_path / "a.csv")
    write_workbook(tmp_path, {"Inputs": [("name", "=A1\x07")]}, ["a.csv", "absent.csv"])
    book = openpyxl.load_workbook(tmp_path / "report.xlsx")
    assert book.sheetnames == ["Inputs", "a"]
    names, numbers = (column[1:] for column in book["a"].columns)
    assert [(cell.value, cell.data_type) for cell in names] == [(name, "s") for name in NAMES]
    assert {cell.value for cell in numbers} == {-1.25}
    assert (book["Inputs"]["B1"].value, book["Inputs"]["B1"].data_type) == ("=A1 ", "s")
