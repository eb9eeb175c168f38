"""The register: a table with a row for each bridge, whose columns may change its study's keys."""

import contextlib
import functools
import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from spanlife.errors import InputError
from spanlife.files.inputs import named_file
from spanlife.files.overrides import every_key, full_key, override, validate_overridden
from spanlife.files.problems import suggestion
from spanlife.files.sections import key_parts
from spanlife.files.tables import Column
from spanlife.files.tables.columns import listed, plain, quoted
from spanlife.files.tables.headings import any_unit
from spanlife.files.tables.sheet import Sheet
from spanlife.files.units import split_key
from spanlife.files.yaml_parsing import parse
from spanlife.rating.decisions.inputs import input_cautions
from spanlife.rating.route.network.records import Record, read_records
from spanlife.rating.route.study import RouteBridge, RouteStudy, folder_names, read_bridge
from spanlife.rating.study import RatingStudy
from spanlife.rating.study.cautions import holders
from spanlife.rating.study.cautions import listed as in_words
from spanlife.rating.study.limit_states import LimitStateName

MOST_BRIDGES = 10_000
LATITUDE, LONGITUDE = "latitude_deg", "longitude_deg"
COLUMNS = (
    Column("name", "text", aliases=("bridge",)),
    Column("study", "text"),
    Column("line", "text", required=False),
    Column(LATITUDE, required=False, minimum=-90, maximum=90, aliases=("latitude", "lat")),
    Column(LONGITUDE, required=False, minimum=-180, maximum=180, aliases=("longitude", "lon")),
    Column("scenario", "text", required=False),
    Column("cost_factor", required=False, above=0, maximum=1000),
)
_OWN = {column.name for column in COLUMNS}
_OF_THE_ROUTE = ("ages_years", "speeds_mph", "trains", "limit_states")
_DOTTED = re.compile(r"[a-z_]{4,}(\.\w{2,}|\[\d+\]|\.\d+)+")
_LONGEST_NAME = 200


@dataclass(frozen=True, eq=False)
class Entry:
    """One bridge of the register."""

    row: int
    line: str
    study: RatingStudy
    """As the route runs it, with one scenario."""
    file: Path
    changes: dict[str, Any]
    """The study's keys that its row replaces."""
    position: tuple[float, float] | None
    """Its longitude and latitude."""
    cost_factor: float
    work_cautions: list[str]

    @property
    def name(self) -> str:
        return self.study.name

    @functools.cached_property
    def cautions(self) -> list[str]:
        """What is doubtful in its inputs."""
        return [*map(str, input_cautions(self.study, of_mesh=False)), *self.work_cautions]


@dataclass(frozen=True, eq=False)
class Register:
    """The bridges of a route, checked."""

    route: RouteStudy
    entries: list[Entry]
    limit_state: LimitStateName

    @functools.cached_property
    def lines(self) -> dict[str, list[int]]:
        """The places in `entries` of each line's bridges."""
        found: dict[str, list[int]] = {}
        for place, entry in enumerate(self.entries):
            found.setdefault(entry.line, []).append(place)
        return found

    @functools.cached_property
    def pages(self) -> list[str]:
        """Each bridge's own report, from the results folder."""
        return [f"bridges/{x}.html" for x in folder_names(each.name for each in self.entries)]

    def may_confirm(self, place: int) -> bool:
        """Tell whether both the route and a bridge's own study let CalculiX solve it."""
        return self.route.level == self.entries[place].study.solve.solver == "calculix"

    @property
    def reaches_calculix(self) -> bool:
        return any(map(self.may_confirm, range(len(self.entries))))

    def cautions(self) -> list[str]:
        """Return the cautions on the route and on its bridges, with each said once."""
        names = holders((entry.name, entry.cautions) for entry in self.entries)
        found = [*self.route.cautions(), *(f"{in_words(x)}: {text}" for text, x in names.items())]
        if others := {x for e in self.entries for x in e.study.limit_states} - {self.limit_state}:
            found.append(
                f"A register is rated by one limit state, here {self.limit_state}. For "
                f"{in_words(sorted(others))}, name it in the route's limit_states."
            )
        spelt = Counter(map(plain, self.lines))
        if alike := [line for line in self.lines if spelt[plain(line)] > 1]:
            found.append(f"{in_words(map(quoted, alike))} are rated as separate lines.")
        return found


def read_register(route: RouteStudy) -> Register:
    """Read a route's register. One InputError tells of every bad row, by its number and column."""
    path = route.bridges
    assert isinstance(path, Path)
    design, entries, faults = functools.cache(read_bridge), [], dict[str, list[int]]()
    records, first = read_records(path, COLUMNS, _key_columns, MOST_BRIDGES), dict[str, int]()
    on_lines = any("line" in record.values for record in records)
    for record in records:
        found = [*record.faults, *_own_faults(record, first, on_lines=on_lines)]
        try:
            if "study" in record.values:
                entries.append(_entry(route, path, record, design))
        except InputError as error:
            found += str(error).splitlines()
        for fault in found:
            faults.setdefault(fault, []).append(record.row)
    if faults:
        said = (f"{path}, {listed('row', rows, len(rows))}: {x}" for x, rows in faults.items())
        raise InputError("\n".join(said))
    register = Register(route, entries, route.shared_states([e.study for e in entries])[0])
    for i, traffic in enumerate(route.programme.keep if route.programme else ()):
        if traffic.line and traffic.line not in register.lines:
            raise InputError(
                f"{route.name}: programme.keep[{i}].line: {path} has no line "
                f"{quoted(traffic.line)}. {suggestion(traffic.line, register.lines)}"
            )
    return register


def _own_faults(record: Record, first: dict[str, int], *, on_lines: bool) -> Iterator[str]:
    values, faulty = record.values, " ".join(record.faults)
    name = values.get("name", "")
    if name and (row := first.setdefault(name.casefold(), record.row)) != record.row:
        yield f"name {quoted(name)} is that of row {row} too. Give each bridge its own."
    if len(name) > _LONGEST_NAME:
        yield f"name is over {_LONGEST_NAME} characters. Shorten it."
    if on_lines and "line" not in values:
        yield "line is empty, so this bridge would limit no line. Fill it in."
    if (LATITUDE in values or LATITUDE in faulty) != (LONGITUDE in values or LONGITUDE in faulty):
        yield "latitude and longitude go together. Give both, or neither."


def _entry(
    route: RouteStudy, path: Path, record: Record, design: Callable[[Path], dict[str, Any]]
) -> Entry:
    values, name = record.values, record.values["study"]
    if (
        "\0" in name
        or len(name) > _LONGEST_NAME
        or not (file := named_file(path.parent, name)).is_file()
    ):
        raise InputError(f"study: there is no file {quoted(name)} in {path.parent}. Correct it.")
    typed = design(file)
    data, changes = dict(typed), {k: _value(x, k) for k, x in values.items() if k not in _OWN}
    if "bridge.survey" in changes:  # A file that the register names is beside the register.
        changes["bridge.survey"] = str(named_file(path.parent, str(changes["bridge.survey"])))
    origins = {override(data, k, x, f"column {k}"): f"column {k}" for k, x in changes.items()}
    study = validate_overridden(RatingStudy, typed, data, file, origins)
    if problem := study.bridge.too_long_for_beams():
        raise InputError(f"{file}: {problem}.")
    bridge = RouteBridge.model_construct(
        study=file, name=values.get("name"), scenario=values.get("scenario")
    )
    placed = LATITUDE in values and LONGITUDE in values
    return Entry(
        row=record.row,
        line=values.get("line", route.name),
        study=route.as_run(bridge, study),
        file=file,
        changes=changes,
        position=(values[LONGITUDE], values[LATITUDE]) if placed else None,
        cost_factor=values.get("cost_factor", 1.0),
        work_cautions=route.work_cautions(bridge, study, "its row"),
    )


@functools.lru_cache(maxsize=4096)
def _value(cell: float | str, key: str) -> Any:
    if isinstance(cell, str):
        return parse(cell, f"column {key}").value
    return int(cell) if cell.is_integer() else float(f"{cell:.12g}")


def _key_columns(sheet: Sheet) -> list[Column]:
    """Return a column for each heading that is a study's key. One that is nearly so is refused."""
    found, faults = dict[str, str](), []
    for heading in (each.strip() for each in sheet.headings):
        try:
            if (key := _key(heading)) in found:
                raise InputError(f"{quoted(found[key])} gives the same key. Keep one of them.")
            found |= {key: heading} if key else {}
        except InputError as error:
            faults.append(str(sheet.error(f"column {quoted(heading)}: {error}")))
    if faults:
        raise InputError("\n".join(faults))
    return [Column(key, "number" if split_key(key)[1] else "text", required=False) for key in found]


def _key(heading: str) -> str:
    """Return the study's key that a heading names, without any unit of its own, or nothing."""
    name = re.split(r"\s*(?:\(|\[(?!\d+\]))", heading)[0].lower()
    first = next(iter(key_parts(name)), "")
    if not first or name in (*_OWN, "bridge", "kind"):
        return ""
    if first in _OF_THE_ROUTE:
        raise InputError("the route gives this to every bridge. Remove it.")
    if first in RatingStudy.model_fields or _DOTTED.fullmatch(name):
        with contextlib.suppress(InputError):
            return full_key(RatingStudy, name)
        with contextlib.suppress(InputError):
            bare = name.removesuffix(any_unit(name)).rstrip(" _,")
            if split_key(key := full_key(RatingStudy, bare))[1]:
                return key
        return full_key(RatingStudy, name)
    if keys := _short_keys().get(plain(name)):
        raise InputError(
            f"this would not be used. If it is a study's key, head it in full, as {keys[0]}. "
            "Otherwise rename it."
        )
    return ""


@functools.cache
def _short_keys() -> dict[str, list[str]]:
    """Return the keys of the bridge and its corrosion, by each way to shorten them."""
    found: dict[str, list[str]] = {}
    for key in sorted(every_key(RatingStudy), key=len):
        parts = [part for part in key_parts(key) if not part.isdigit()]
        # A single word such as "type" or "year" is more likely the owner's own.
        for end in ("_".join(parts[i:]) for i in range(len(parts))):
            if parts[0] in ("bridge", "corrosion") and "_" in end:
                for short in {plain(end), plain(split_key(end)[0])}:
                    found.setdefault(short, []).append(key)
    return found
