"""Every reader gives the same result in any unit or dialect, and accounts for all of its table."""

import dataclasses
import re
from contextlib import suppress

import numpy as np
import pandas as pd
import pytest

from spanlife.corrosion.readings import read_survey
from spanlife.errors import InputError
from spanlife.fatigue.concrete.demand import read_cycles
from spanlife.fatigue.concrete.record import read_record
from spanlife.fatigue.concrete.specimens import read_specimens
from spanlife.fatigue.concrete.traffic import read_traffic
from spanlife.fatigue.steel.records import read_histogram, read_history, read_influence_line
from spanlife.files.reading import recording
from spanlife.files.units import split_key
from spanlife.rating.fragility.capacity_table import read_capacities
from spanlife.reliability.service.weighed import read_passages
from spanlife.traffic.vehicle_file import read_vehicle

KSI, N = 6.894757293168, np.arange(60)
CAPACITIES = {"configuration": "ELC", "age_years": 100, "realisation": [1, 2], "outcome": "damage"}
MEMBER = {"length_m": 10, "determinant_length_m": 12, "frequency_hz": 9}
TRAIN = {"train": "A", "trains_per_day": 5, "vehicles": 9, "length_m": 200, "weight_kn": 4800}

# The reader, its table, a column's stem and unit, another unit, and that unit's size in the first.
READERS = {
    "readings": (
        lambda path: read_survey(path, 1905, 8).readings,
        {"zone": "deck", "age_years": 100, "original_mm": 10, "measured_mm": [9, 8]},
        ("measured", "mm", "in", 25.4),
    ),
    "capacities": (
        read_capacities,
        {**CAPACITIES, "capacity_bsu": 20, **MEMBER},
        ("age", "years", "months", 1 / 12),
    ),
    "vehicle": (read_vehicle, {"position_m": [0, 2], "load_kn": 200}, ("load", "kn", "t", 9.80665)),
    "history": (read_history, {"stress_mpa": [0, 60, 10]}, ("stress", "mpa", "ksi", KSI)),
    "histogram": (
        read_histogram,
        {"range_mpa": [10, 60], "cycles": 5},
        ("range", "mpa", "ksi", KSI),
    ),
    "influence line": (
        read_influence_line,
        {"position_m": [0, 1, 2], "stress_mpa_per_kn": [0, 0.1, 0]},
        ("stress", "mpa_per_kn", "MPa/t", 1 / 9.80665),
    ),
    "weighed": (
        read_passages,
        {"train": N // 2, "position_m": N % 2 * 2, "load_kn": 150 + N},
        ("load", "kn", "kg", 0.00980665),
    ),
    "traffic": (read_traffic, {**TRAIN, "speed_kmh": [160]}, ("speed", "kmh", "mph", 1.609344)),
    "deflection": (
        read_record,
        {"time_s": N / 100, "deflection_mm": np.sin(N / 19)},
        ("time", "s", "ms", 0.001),
    ),
    "cycles": (
        lambda path: read_cycles(path, 40),
        {"stress_min_mpa": [2], "stress_max_mpa": 20, "cycles_per_year": 1000},
        ("stress_max", "mpa", "psi", KSI / 1000),
    ),
    "specimens": (
        read_specimens,
        {"fc_mpa": 40, "s_min": 0.1, "s_max": 0.6 + N / 200, "cycles": 1000 - N},
        ("fc", "mpa", "ksi", KSI),
    ),
}


def numbers(result):
    if isinstance(result, pd.DataFrame):
        result = result.select_dtypes("number").fillna(0).to_numpy()
    if dataclasses.is_dataclass(result):
        result = [value for name, value in vars(result).items() if name != "row"]
    if isinstance(result, list | tuple | np.ndarray):
        return [number for part in result for number in numbers(part)]
    return [result] if isinstance(result, int | float) else []


def read(tmp_path, name, place=None, unit=None):
    reader, columns, (stem, own, _, size) = READERS[name]
    table = pd.DataFrame(columns)
    if place:
        table = table.rename(columns={f"{stem}_{own}": stem})
        table[stem] /= size
    if place == "heading":
        table = table.rename(columns={stem: f"{stem} ({unit})"})
    elif place == "row":
        table = pd.concat([pd.DataFrame({stem: [unit]}), table.astype(str)])[table.columns]
    elif place:
        table[place.format(stem)] = unit
    table.to_csv(tmp_path / "t.csv", index=False)
    return numbers(reader(tmp_path / "t.csv"))


@pytest.mark.parametrize("place", ["heading", "row", "unit", "{}_unit"])
@pytest.mark.parametrize("name", READERS)
def test_a_unit_is_used_or_refused_by_name(tmp_path, name, place):
    clean, other = read(tmp_path, name), READERS[name][2][2]
    assert any(clean)
    assert read(tmp_path, name, place, other) == pytest.approx(clean)
    with pytest.raises(InputError, match=r"t.csv, row .*'mV'"):
        read(tmp_path, name, place, "mV")


@pytest.mark.parametrize(
    ("change", "said"),
    [
        ({"capacity_bsu": [20, 999]}, "row 3: capacity_bsu .* mark for a missing value"),
        ({"capacity_bsu": 20, **MEMBER, "frequency_hz": 999}, "row 2: .* mark for a missing"),
        ({"Capacity (kN)": 20}, "row 1: capacity_bsu: 'kN' is not a unit of capacity"),
        ({"capacity_bsu": 20, "unit": "RA"}, "row 2: the unit is given as 'RA'"),
    ],
)
def test_a_capacity_is_in_bsu_and_is_no_mark(tmp_path, change, said):
    pd.DataFrame(CAPACITIES | change).to_csv(tmp_path / "t.csv", index=False)
    with pytest.raises(InputError, match=said):
        read_capacities(tmp_path / "t.csv")


def clean_rows(name):
    table = pd.DataFrame(READERS[name][1]).round(4)
    return [list(table.columns), *table.astype(str).to_numpy().tolist()]


def outcome(path, name, rows, separator=",", encoding="utf-8"):
    """Return a reader's numbers, and its line on what it read."""
    path.write_text("".join(separator.join(row) + "\n" for row in rows), encoding=encoding)
    with recording() as files:
        return numbers(READERS[name][0](path)), files.lines[0]


def each_cell(change):
    return lambda rows: [[change(cell) for cell in row] for row in rows]


SAVINGS = {
    "semicolons": (list, ";", "utf-8"),
    "tabs, UTF-16": (list, "\t", "utf-16"),
    "spaces, a byte-order mark": (list, "  ", "utf-8-sig"),
    "decimal commas": (each_cell(lambda cell: cell.replace(".", ",")), ";", "utf-8"),
    "capitals": (each_cell(str.upper), ",", "utf-8"),
    "a title, Windows-1252": (lambda rows: [["Pont Léon, 2024"], [], *rows], ",", "cp1252"),
    "empty rows": (lambda rows: [x for row in rows for x in (row, [""] * len(row))], ",", "utf-8"),
    "a comment mark": (lambda rows: [["# " + rows[0][0], *rows[0][1:]], *rows[1:]], "\t", "utf-8"),
}


@pytest.mark.parametrize("name", READERS)
def test_a_table_reads_the_same_however_it_was_saved(tmp_path, name):
    rows = clean_rows(name)
    clean, _ = outcome(tmp_path / "t.csv", name, rows)
    for way, (change, *dialect) in SAVINGS.items():
        assert outcome(tmp_path / "t.csv", name, change(rows), *dialect)[0] == clean, way


@pytest.mark.parametrize("name", READERS)
def test_an_added_column_or_row_is_never_unremarked(tmp_path, name):
    """An added column changes no number and is named. An added row is counted or named."""
    random, path, rows = np.random.default_rng(27), tmp_path / "t.csv", clean_rows(name)
    clean, _ = outcome(path, name, rows)
    stems = [split_key(heading)[0] for heading in rows[0]]
    headings = ["", "#", "Actual", "value (mm)", "Weight (t)", "notes", "unit", "Total", *rows[0]]
    headings += [f"{stem}{end}" for stem in stems for end in ("", " 2", " (in)", " (kN)", "_max")]
    read = 0
    for _ in range(20):
        heading, at = random.choice(headings), random.integers(len(rows[0]) + 1)
        values = random.choice([1, 10, 300]) * random.uniform(0.5, 2, len(rows) - 1)
        cells = [heading, *(f"{value:.2f}" for value in values)]
        wider = [[*row[:at], cell, *row[at:]] for row, cell in zip(rows, cells, strict=True)]
        with suppress(InputError):
            found, line = outcome(path, name, wider)
            used, _, unused = line.partition("Not used")
            named = repr(str(heading)) if heading else f"{at + 1} (no heading)"
            assert (found == clean and named in unused) or named in used, line
            read += 1
    for _ in range(20):
        like, at = rows[random.integers(len(rows))], random.integers(len(rows) + 1)
        added = [random.choice([cell, cell, cell, "", "7.5", "Total", "mm"]) for cell in like]
        with suppress(InputError):
            found, line = outcome(path, name, [*rows[:at], added, *rows[at:]])
            counted = f", {len(rows)} in all." in line
            remarked = re.search(r"Not used: .*rows? \d| in mm as ", line)
            assert counted or remarked or (found == clean and "7.5" not in added), (added, line)
    assert read
