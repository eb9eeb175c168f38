"""Reads the tables that `*NODE PRINT`, `*EL PRINT` and eigenvalue steps put in a .dat file."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from spanlife.errors import SolverError

Array = NDArray[np.float64]

_HEADING = re.compile(r"^ *((?:[A-Z] ){3}.*|[a-z].*for set.*)$", re.MULTILINE)
_ROW = re.compile(r"^ +\d+ +[-\dN]", re.MULTILINE)
_BARE_EXPONENT = re.compile(r"(\d)([-+]\d{3})")
_ORIENTATION = re.compile(r" +\S*_shell_\d+|[ ]+[LG]$", re.MULTILINE)


@dataclass(frozen=True)
class Output:
    """The tables of one .dat file, in the order printed, each under its heading."""

    path: Path
    blocks: tuple[tuple[str, str], ...]

    def tables(self, quantity: str, set_name: str = "", rows: int | None = None) -> list[Array]:
        """Return every table whose heading starts with `quantity`, such as "displacements".

        Each row starts with its node, element or mode number. If `rows` is given, a table of any
        other length is a SolverError.
        """
        wanted = f"forset{set_name}andtime".lower() if set_name else ""
        found = [
            self._numbers(body)
            for heading, body in self.blocks
            if heading.startswith(quantity.replace(" ", "").lower()) and wanted in heading
        ]
        if not found or any(rows not in (None, len(table)) for table in found):
            raise SolverError(f"{self.path} lacks all or part of its {quantity}.")
        return found

    def last(self, quantity: str, set_name: str = "", rows: int | None = None) -> Array:
        """Return the last of `tables`."""
        return self.tables(quantity, set_name, rows)[-1]

    def _numbers(self, body: str) -> Array:
        first = _ROW.search(body)
        if first is None:
            raise SolverError(f"{self.path} has an empty table.")
        text = body[first.start() :].split("\n\n", 1)[0]
        try:
            table = np.loadtxt(text.splitlines(), ndmin=2)
        except ValueError:
            text = _BARE_EXPONENT.sub(r"\1E\2", _ORIENTATION.sub("", text))
            try:
                table = np.loadtxt(text.splitlines(), ndmin=2)
            except ValueError as error:
                raise SolverError(f"{self.path} cannot be read: {error}") from error
        if not np.isfinite(table).all():
            raise SolverError(f"{self.path} holds results that are not numbers.")
        return table


def read_output(path: Path) -> Output:
    """Read a .dat file. A missing or cut-off file is a SolverError."""
    text = path.read_text(errors="replace") if path.is_file() else ""
    if not text.endswith("\n"):
        raise SolverError(f"{path} is missing or cut short. Is the disk full?")
    parts = _HEADING.split(text)
    headings = ["".join(heading.split()).lower() for heading in parts[1::2]]
    return Output(path, tuple(zip(headings, parts[2::2], strict=True)))
