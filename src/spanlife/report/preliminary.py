"""The page of the preliminary analyses, from their tables and ParaView files."""

import base64
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from spanlife.files.atomic import replacing
from spanlife.files.tables import read_result
from spanlife.rating.preliminary.jobs import TABLES
from spanlife.rating.preliminary.results import TEXT_COLUMNS
from spanlife.rating.study import RatingStudy
from spanlife.report import page
from spanlife.report import preliminary_figures as figures
from spanlife.traffic.library import load_vehicle

SEARCH_TOLERANCE = 0.15
"""A stress that differs by more than this from the search's may have been sought in vain."""


def write(folder: Path, study: RatingStudy) -> list[Path]:
    """Write report.html and its figures beside the tables, and name them."""
    names = [name for own in TABLES.values() for name in own]
    tables = {Path(name).stem: read_result(folder / name, TEXT_COLUMNS) for name in names}
    drawn = _figures(tables, folder)
    pictures = {name: _saved(folder / f"{name}.png", *each) for name, each in drawn.items()}
    peaks, crossing = tables["sweep_peaks"], tables["history_peaks"]
    page.write(
        folder / "report.html",
        "preliminary.html",
        title=study.name,
        subtitle="Preliminary analyses",
        warnings=_warnings(study, tables),
        provenance={"Seed": study.seed, "Settings": "resolved.yaml, in the folder above"},
        settings=study.preliminary,
        train=load_vehicle(study.loads.vehicle).name,
        pictures=pictures,
        built=tables["fields"].iloc[0],
        built_hertz=list(tables["frequencies"].query("age_years == 0")["frequency_hz"]),
        critical=peaks[peaks["critical"]].iloc[0],
        reaction=crossing.iloc[0],
        deepest=crossing.iloc[1:].sort_values("dynamic_peak").iloc[-1],
        frequencies=_frequencies(tables["frequencies"]),
        demands=_demands(peaks),
        locations=_locations(peaks),
        crossing=_crossing(crossing),
        files=_files(tables["fields"]),
    )
    return [folder / "report.html", *(folder / f"{name}.png" for name in drawn)]


def _figures(tables: dict[str, pd.DataFrame], folder: Path) -> dict[str, tuple[Figure, str]]:
    frequencies, last = tables["frequencies"], tables["fields"]["file"].iloc[-1]
    return {
        "modes": (
            figures.mode_shapes(frequencies.query("age_years == 0"), folder),
            "The first vertical mode of each span, as built.",
        ),
        "frequencies": (
            figures.frequencies(frequencies),
            "The frequency of each span of the typical bridge. Age 0 is the bridge as built.",
        ),
        "sweep": (
            figures.sweep(tables["sweep"], tables["sweep_peaks"]),
            "The peak demands in each span on the search mesh, with self-weight.",
        ),
        "history": (
            figures.history(tables["history"], tables["history_peaks"]),
            "The crossing at speed, and the same crossing without inertia.",
        ),
        "fields": (figures.fields(folder / last), f"Thickness and stress in {last}."),
    }


def _saved(path: Path, figure: Figure, caption: str) -> page.Picture:
    picture = page.picture(figure, caption)
    with replacing(path) as partial:
        partial.write_bytes(base64.b64decode(picture.source.partition(",")[2]))
    return picture


def _warnings(study: RatingStudy, tables: dict[str, pd.DataFrame]) -> list[str]:
    found = ["These analyses are linear and the webs are flat, so they cannot show buckling."]
    train, peaks, files = load_vehicle(study.loads.vehicle), tables["sweep_peaks"], tables["fields"]
    if train.standing == "unconfirmed":
        found.append(f"The layout of {train.name} has not been confirmed. {train.source}")
    stresses = peaks[peaks["unit"] == "MPa"]
    if stresses["value"].max() > study.bridge.steel.yield_mpa:
        found.append("The sweep passes the yield stress, so the bridge would not stay linear.")
    if yielded := ", ".join(files["file"][files["stress_mpa"] > files["yield_mpa"]]):
        found.append(f"The stress passes yield in {yielded}.")
    apart = (stresses["search_value"] / stresses["value"] - 1).abs().max()
    if apart > SEARCH_TOLERANCE and study.preliminary.sweep.search_mesh == "rough":
        found.append(
            f"Stresses on the rough search mesh differ by up to {apart:.0%} from those on the "
            "study's, so a worse position may have been missed. To be sure, set "
            "preliminary.sweep.search_mesh to study."
        )
    return found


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
    headings |= {"value": "Solved directly", "search_value": "In the search"}
    return _grid(peaks, headings, "", dict.fromkeys(("value", "search_value"), ".2f"))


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
    return _grid(named, headings, caption, dict.fromkeys(headings, ".2f"))


def _files(fields: pd.DataFrame) -> page.Grid:
    headings = {
        "file": "File",
        "configuration": "Load",
        "mass_t": "Mass (t)",
        "thinnest_mm": "Thinnest (mm)",
        "deflection_mm": "Deflection (mm)",
        "stress_mpa": "Peak stress (MPa)",
    }
    return _grid(fields, headings, "Under self-weight and 20 BSU", dict.fromkeys(headings, ".1f"))


def _grid(
    table: pd.DataFrame, headings: dict[str, str], caption: str, formats: dict[str, str]
) -> page.Grid:
    shown = table[list(headings)].rename(columns=headings)
    return page.grid(shown, caption, {headings[name]: spec for name, spec in formats.items()})
