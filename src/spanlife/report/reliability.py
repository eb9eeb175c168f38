"""The files that every companion report reads, and the figure that it draws from them."""

import json
import math
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from spanlife.errors import InputError
from spanlife.files.tables import read_result
from spanlife.report import page
from spanlife.report.page import DASHES

_MARKERS = "os^Dv"


def read_results(out: Path) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the tables reliability.csv and life.csv of a results folder."""
    text = ("component", "method", "status")
    return read_result(out / "reliability.csv", text), read_result(out / "life.csv", text)


def read_summary(out: Path) -> dict[str, Any]:
    """Return summary.json of a results folder: the study, its cautions and what no table holds."""
    path = out / "summary.json"
    try:
        return dict(json.loads(path.read_text(encoding="utf-8")))
    except (OSError, ValueError) as error:
        raise InputError(f"{path} cannot be read ({error}). Run the study again.") from None


@page.style()
def index_figure(reliability: pd.DataFrame, targets: Iterable[float] = ()) -> Figure:
    """Draw each component's index by age, with markers for the other methods' indices."""
    figure = Figure(figsize=(7.5, 3.8))
    axes = figure.subplots()
    checks = [name for name in reliability.columns if name.startswith("beta_")]
    handles, labels = [], []
    finite = reliability.replace([np.inf, -np.inf], np.nan)
    for i, (component, rows) in enumerate(finite.groupby("component", sort=False)):
        dash, which = divmod(i, len(page.COLOURS))
        colour, lone = page.COLOURS[which], "o" if rows["beta"].count() == 1 else ""
        handles += axes.plot(rows["age_years"], rows["beta"], lone + DASHES[dash % 4], c=colour)
        labels.append(str(component))
        for name, marker in zip(checks, _MARKERS, strict=False):
            known = rows.dropna(subset=name)
            some = known.iloc[:: max(1, len(known) // 15)]
            axes.plot(some["age_years"], some[name], marker, c=colour, ms=4, mfc="none")
    for name, marker in zip(checks, _MARKERS, strict=False):
        handles += axes.plot([], [], marker, c="#555555", ms=4, mfc="none")
        labels.append(name.removeprefix("beta_").replace("_", " "))
    for target in sorted({t for t in targets if math.isfinite(t)}):
        axes.axhline(target, color=page.GREY, lw=0.8, ls="--")
        place = axes.get_yaxis_transform()
        axes.text(0.005, target, f"target {target:g}", transform=place, va="bottom", size=8)
    axes.set(xlabel="Age, years", ylabel="Reliability index")
    figure.legend(handles, [label[:40] for label in labels], loc="outside right upper")
    return figure


def life_text(life_years: float, status: str, last_age_years: float) -> str:
    """Return a life in words, such as "84 years" or "over 200 years"."""
    if status == "not_reached":
        return f"over {last_age_years:g} years"
    if status == "below_at_start":
        return "below the target from the start"
    # Rounded down, because a life must never read longer than it is.
    digits = 0 if life_years >= 10 else 1
    return f"{math.floor(life_years * 10**digits + 1e-9) / 10**digits:g} years"
