"""The page of the preliminary analyses, from their tables and ParaView files."""

import base64
from collections.abc import Callable
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from spanlife.files.atomic import replacing
from spanlife.files.tables import read_result
from spanlife.rating.preliminary.names import PAGES, TABLES, Analysis
from spanlife.rating.preliminary.results import TEXT_COLUMNS
from spanlife.rating.study import RatingStudy
from spanlife.report import page
from spanlife.report.rating import preliminary_figures as figures
from spanlife.traffic.library import load_vehicle

SEARCH_TOLERANCE = 0.15
"""A stress that differs by more than this from the search's may have been sought in vain."""
FILES = (*(f"{name}.html" for name in PAGES), *(f"{n}.png" for n in ("frequencies", *TABLES)))
"""Every file that `write` can make."""

_Section = tuple[dict[str, object], list[str]]
"""The template's values for one analysis, and its warnings."""


def write(path: Path, study: RatingStudy) -> None:
    """Write one of `PAGES`, and its figures, beside the tables."""
    sections: dict[str, object] = dict.fromkeys(TABLES)
    warnings = ["These analyses are linear and the webs are flat, so they cannot show buckling."]
    for analysis in PAGES[path.stem]:
        tables = [read_result(path.parent / name, TEXT_COLUMNS) for name in TABLES[analysis]]
        sections[analysis], cautions = _SECTIONS[analysis](study, path.parent, *tables)
        warnings += cautions
    page.write(
        path,
        "preliminary.html",
        title=study.name,
        subtitle="Preliminary analyses",
        warnings=list(dict.fromkeys(warnings)),
        provenance={"Seed": study.seed, "Settings": "resolved.yaml, in the folder above"},
        settings=study.preliminary,
        sections=sections,
    )


def _modes(_: RatingStudy, folder: Path, table: pd.DataFrame, _every: pd.DataFrame) -> _Section:
    built = table.query("age_years == 0")
    shapes, by_age = figures.mode_shapes(built, folder), figures.frequencies(table)
    caption = "The frequency of each span of the median bridge. Age 0 is the bridge as built."
    values = {
        "hertz": list(built["frequency_hz"]),
        "shapes": _saved(folder / "modes.png", shapes, "Each span's vertical mode, as built."),
        "picture": _saved(folder / "frequencies.png", by_age, caption),
        "table": _frequencies(table),
    }
    ages = ", ".join(f"{age:g}" for age in table["age_years"][table["perforated"]].unique())
    holed = (
        f"At {ages} years a plate has perforated. The model keeps it 1 mm thick, so those "
        "frequencies may be too high."
    )
    return values, [holed] if ages else []


def _sweep(study: RatingStudy, folder: Path, swept: pd.DataFrame, peaks: pd.DataFrame) -> _Section:
    caption = "The peak demands in each span on the search mesh, with self-weight."
    values = {
        "train": load_vehicle(study.loads.vehicle).name,
        "critical": peaks[peaks["critical"]].iloc[0],
        "picture": _saved(folder / "sweep.png", figures.sweep(swept, peaks), caption),
        "table": _demands(peaks),
        "locations": _locations(peaks),
    }
    warnings, stresses = _unconfirmed(study.loads.vehicle), peaks[peaks["unit"] == "MPa"]
    if stresses["value"].max() > study.bridge.steel.yield_mpa:
        warnings.append("The sweep passes the yield stress, so the bridge would not stay linear.")
    apart = (stresses["search_value"] / stresses["value"] - 1).abs().max()
    if apart > SEARCH_TOLERANCE and study.preliminary.sweep.search_mesh == "rough":
        warnings.append(
            f"Stresses on the rough search mesh differ by up to {apart:.0%} from those on the "
            "study's, so a worse position may have been missed. To be sure, set "
            "preliminary.sweep.search_mesh to study."
        )
    return values, warnings


def _history(study: RatingStudy, folder: Path, path: pd.DataFrame, peaks: pd.DataFrame) -> _Section:
    caption = "The crossing, and how it differs from one without inertia."
    values = {
        "reaction": peaks.iloc[0],
        "deepest": peaks.iloc[1:].sort_values("dynamic_peak").iloc[-1],
        "picture": _saved(folder / "history.png", figures.history(path, peaks), caption),
        "table": _crossing(peaks),
    }
    smooth = (
        "The amplification is for one speed and smooth track. It can be far below the dynamic "
        "increment that a rating uses, and is no reason to reduce that."
    )
    return values, [smooth, *_unconfirmed(study.preliminary.history.vehicle)]


def _fields(study: RatingStudy, folder: Path, files: pd.DataFrame) -> _Section:
    last = files["file"].iloc[-1]
    drawn = figures.fields(folder / last)
    values = {
        "built": files.iloc[0],
        "picture": _saved(folder / "fields.png", drawn, f"Thickness and stress in {last}."),
        "table": _files(files),
    }
    warnings = _unconfirmed(study.loads.vehicle)
    if yielded := ", ".join(files["file"][files["stress_mpa"] > files["yield_mpa"]]):
        warnings.append(f"The stress passes yield in {yielded}.")
    return values, warnings


_SECTIONS: dict[Analysis, Callable[..., _Section]] = {
    "modes": _modes,
    "sweep": _sweep,
    "history": _history,
    "fields": _fields,
}


def _saved(path: Path, figure: Figure, caption: str) -> page.Picture:
    picture = page.picture(figure, caption)
    with replacing(path) as partial:
        partial.write_bytes(base64.b64decode(picture.source.partition(",")[2]))
    return picture


def _unconfirmed(name: str) -> list[str]:
    vehicle = load_vehicle(name)
    caution = f"The layout of {vehicle.name} has not been confirmed. {vehicle.source}"
    return [caution] if vehicle.standing == "unconfirmed" else []


def _by_span(table: pd.DataFrame, cells: "pd.Series[str]", rows: str, heading: str) -> pd.DataFrame:
    wide = table.assign(cell=cells).pivot(index=rows, columns="span", values="cell")
    wide = wide.reindex(table[rows].unique()).add_prefix("Span ")
    return wide.rename_axis(heading).reset_index()


def _frequencies(table: pd.DataFrame) -> page.Grid:
    change = table["change_percent"].map(" ({:+.1f} %)".format).where(table["age_years"] > 0, "")
    cells = table["frequency_hz"].map("{:.2f} Hz".format) + change
    wide = _by_span(table, cells, "age_years", "Age (years)")
    return page.grid(wide, "Frequencies, and their change from the bridge as built")


def _demands(peaks: pd.DataFrame) -> page.Grid:
    def text(row: "pd.Series[float]") -> str:
        size = f"{row['value']:.0f} MPa"
        if pd.notna(row["percent_of_span"]):
            size = f"{row['value']:.2f} mm ({row['percent_of_span']:.3f} % of the span)"
        layout = f", alternative {row['layout']}" if row["layout"] else ""
        return f"{size} at {row['travel_m']:g} m {row['direction']}{layout}"

    wide = _by_span(peaks, peaks.apply(text, axis=1), "demand", "Demand")
    return page.grid(wide, "Peak demands with self-weight, and how far the first axle has come")


def _locations(peaks: pd.DataFrame) -> page.Grid:
    headings = {"span": "Span", "demand": "Demand", "location": "Where", "unit": "Unit"}
    values = {"value": ("Solved directly", ".2f"), "search_value": ("In the search", ".2f")}
    return page.grid_of(peaks, {**headings, **values})


def _crossing(peaks: pd.DataFrame) -> page.Grid:
    spans = (f"Span {n}, deflection (mm)" for n in range(1, len(peaks)))
    headings = {
        "response": "Response",
        "permanent": "Permanent",
        "static_peak": "Static peak",
        "dynamic_peak": "Dynamic peak",
        "amplification_percent": "Amplification (%)",
    }
    named = peaks.assign(response=["Total reaction (kN)", *spans])
    caption = "Peaks include the permanent part. Amplification is of the vehicle's part alone."
    return page.grid_of(named, {key: (x, ".2f") for key, x in headings.items()}, caption)


def _files(fields: pd.DataFrame) -> page.Grid:
    headings = {
        "file": "File",
        "configuration": "Load",
        "mass_t": "Mass (t)",
        "thinnest_mm": "Thinnest (mm)",
        "deflection_mm": "Deflection (mm)",
        "stress_mpa": "Peak stress (MPa)",
    }
    columns = {key: (heading, ".1f") for key, heading in headings.items()}
    return page.grid_of(fields, columns, "Under self-weight and 20 BSU")
