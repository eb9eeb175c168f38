"""The part of a rating report that says what fails first, where, and why."""

import math
from collections import Counter
from dataclasses import dataclass

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from scipy.special import ndtri

from spanlife.rating.aiming.tables import POPULATION
from spanlife.rating.batch.capacities import POSITION
from spanlife.rating.batch.store import Results
from spanlife.rating.decisions.answer import Answer
from spanlife.rating.decisions.fitting import Fitted
from spanlife.rating.fragility.assessment import RA0_BSU, TOP_RA
from spanlife.rating.fragility.at_speed import Dynamic
from spanlife.rating.fragility.capacity_table import folded
from spanlife.report.page import COLOURS, PALE, Columns, Grid, Picture, grid_of, picture
from spanlife.report.rating import population
from spanlife.report.rating.charts import WIDTH, label
from spanlife.report.rating.governing import bridge_of
from spanlife.report.rating.tables import some

MOST_PLACES = 6
MOST_PATHS = 60
FEWEST_FOR_RANKS = 6


@dataclass(frozen=True)
class Damage:
    """The figures and tables that the results allow."""

    summary: str
    places: Grid | None = None
    modes: Picture | None = None
    model: Picture | None = None
    paths: Picture | None = None
    inputs: Picture | None = None
    capacities: Picture | None = None


def section(fitted: Fitted, results: Results | None) -> Damage:
    """Describe the damage of the baseline scenario."""
    table = fitted.capacities
    solves = table[(table["scenario"] == fitted.forecast.baseline) & (table["outcome"] != "error")]
    if solves.empty:
        return Damage("No solve gave a result.")
    solves = solves.assign(mode=_modes(solves))
    damaged = solves[solves["outcome"] != "survived"]
    places = _places(damaged)
    age = _telling_age(fitted, solves)
    at_age, bridges = solves[solves["age_years"] == age], _population(fitted, solves)
    return Damage(
        summary=_summary(fitted, solves, places),
        places=_place_table(places) if damaged["location"].any() else None,
        modes=_mode_bars(solves),
        model=_model(results, at_age, places) if results else None,
        paths=_paths(results, at_age) if results else None,
        inputs=_inputs(results, bridges) if results else None,
        capacities=population.capacities(fitted, bridges),
    )


def _population(fitted: Fitted, solves: pd.DataFrame) -> pd.DataFrame:
    if not fitted.forecast.is_aimed:
        return solves
    table = fitted.table(POPULATION)
    return table[table["scenario"] == fitted.forecast.baseline]


def _modes(solves: pd.DataFrame) -> list[str]:
    plain = {"survived": "no damage", "lower_bound": "a lower bound"}
    pairs = zip(solves["outcome"], solves["mode"], strict=True)
    return [plain.get(outcome) or mode.replace("_", " ") or "damage" for outcome, mode in pairs]


def _places(damaged: pd.DataFrame) -> pd.DataFrame:
    """Return the commonest places, each at the position of its weakest case."""
    groups = damaged.sort_values("capacity_bsu").groupby(["location", "mode"], as_index=False)
    places = groups.agg(
        cases=("outcome", "size"),
        first_age=("age_years", "min"),
        lowest=("capacity_bsu", "min"),
        **{axis: (axis, "first") for axis in POSITION},
    )
    places = places.sort_values(["cases", "lowest"], ascending=[False, True]).head(MOST_PLACES)
    return places.assign(mark=list("ABCDEF"[: len(places)]))


def _place_table(places: pd.DataFrame) -> Grid:
    names: Columns = {
        "mark": "Mark",
        "location": "Place",
        "mode": "Mode",
        "cases": "Cases",
        "first_age": "From age",
        "lowest": ("Lowest capacity, BSU", ".1f"),
    }
    return grid_of(places, names, "The commonest places of first damage, at rest.")


def _summary(fitted: Fitted, solves: pd.DataFrame, places: pd.DataFrame) -> str:
    damaged = solves["outcome"] != "survived"
    record = fitted.record
    dynamic = Dynamic(solves, (record.line_speed,), weakest=record.fit.weakest_at_speed)
    late = Counter(filter(None, dynamic.of(solves[~damaged]).overtaken_by))
    at_speed = "".join(
        f" At {record.line_speed:g} mph {late.total()} that survived count as damaged, in a "
        f"member with a larger dynamic increment, most often: {name}."
        for name, _ in late.most_common(1)
    )
    if not damaged.any():
        return f"None of the {len(solves)} solves ended in damage.{at_speed}"
    text = f"Damage ended {damaged.sum()} of {len(solves)} solves."
    if (top := places.iloc[0])["location"]:
        which = "commonest" if top["cases"] > 1 else "weakest"
        text += f" The {which} is {top['mode']} ({top['location']})."
    if others := Counter(filter(None, dynamic.of(solves[damaged]).overtaken_by)):
        text += (
            f" At {record.line_speed:g} mph a member with a larger dynamic increment governs in "
            f"{others.total()} of them, most often: {others.most_common(1)[0][0]}."
        )
    return text + at_speed


def _telling_age(fitted: Fitted, solves: pd.DataFrame) -> float:
    """Return the first studied age at which today's RA has been lost, or else the last."""
    answer, ages = Answer(fitted.forecast), np.unique(solves["age_years"])
    lost = answer.age if answer.ra is None else answer.loss(answer.ra, answer.speed).age
    return float(ages[ages >= lost].min(initial=ages[-1]))


def _mode_bars(solves: pd.DataFrame) -> Picture:
    common = [mode for mode in solves["mode"].value_counts().index if mode != "no damage"][:6]
    colours = dict(zip(common, COLOURS, strict=False)) | {
        "other": "#555555",
        "no damage": "#d9dfe4",
    }
    solves = solves.assign(mode=solves["mode"].where(solves["mode"].isin(list(colours)), "other"))
    modes = [mode for mode in colours if (solves["mode"] == mode).any()]
    groups = list(solves.groupby("configuration", sort=False))[:4]
    figure = Figure(figsize=(WIDTH, 2.7))
    panels = figure.subplots(1, len(groups), sharey=True, squeeze=False)[0]
    for (name, rows), axes in zip(groups, panels, strict=True):
        shares = pd.crosstab(rows["age_years"], rows["mode"], normalize="index")
        shares = 100 * shares.reindex(some(list(shares.index), 12), columns=modes, fill_value=0)
        ages, below = [f"{age:g}" for age in shares.index], shares.cumsum(axis=1) - shares
        for mode in modes:
            axes.bar(ages, shares[mode], bottom=below[mode], color=colours[mode], label=label(mode))
        axes.set(title=label(str(name)), xlabel="Age, years")
        axes.grid(visible=False, axis="x")
    panels[0].set_ylabel("Share of bridges, %")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside right upper")
    return picture(figure, "How the solves ended. A solve may go well beyond the load of RA10.")


def _model(results: Results, at_age: pd.DataFrame, places: pd.DataFrame) -> Picture:
    from spanlife.report.rating.model import model_figure  # Needs the mesher, which a fit does not.

    study, weakest = results.study, at_age.sort_values("capacity_bsu").iloc[0]
    index, age = int(weakest["realisation"]), float(weakest["age_years"])
    located = places.dropna(subset=list(POSITION)).to_dict("records")
    marks = [(row["mark"], (row["x_m"], row["y_m"], row["z_m"])) for row in located]
    figure = model_figure(study, bridge_of(study, weakest.to_dict()), marks)
    caption = f"Plate thickness of bridge {index}, the weakest that was solved at age {age:g}."
    return picture(figure, caption + " Letters mark the places in the table." * bool(marks))


def _paths(results: Results, at_age: pd.DataFrame) -> Picture | None:
    weakest = at_age.sort_values("capacity_bsu").iloc[0]
    cases = results.cases[results.cases["message"] == ""]
    cases = cases[cases["scenario"].map(folded) == folded(weakest["scenario"])]
    for key in ("configuration", "age_years"):
        cases = cases[cases[key] == weakest[key]]
    pushed = [
        found for name in cases["solve"] if (found := results.result(name)) and len(found.path) > 1
    ]
    if not pushed:
        return None
    figure = Figure(figsize=(WIDTH, 3.1))
    panels = figure.subplots(1, 3, sharey=True)
    names = {
        "deflection_mm": "Deflection under the train, mm",
        "lateral_mm": "Largest sideways movement, mm",
        "utilisation": "Largest damage measure (1 is damage)",
    }
    for axes, (key, name) in zip(panels, names.items(), strict=True):
        for result in some(sorted(pushed, key=lambda each: each.capacity_bsu), MOST_PATHS):
            colour = COLOURS[result.outcome != "survived"]
            path = np.array([(getattr(point, key), point.load_bsu) for point in result.path])
            axes.plot(*path.T, ".-", color=colour, linewidth=0.9, markersize=3, alpha=0.75)
            if result.outcome != "survived":
                at = np.interp(result.capacity_bsu, np.maximum.accumulate(path[:, 1]), path[:, 0])
                axes.plot(at, result.capacity_bsu, "x", color="#1b2730", markersize=5, zorder=3)
        axes.axhspan(RA0_BSU, RA0_BSU + TOP_RA, color=PALE, zorder=0)
        axes.set_xlabel(name)
    panels[2].axvline(1, color="#1b2730", linewidth=0.8, linestyle=":")
    panels[0].set_ylabel("Train load, BSU")
    caption = (
        f"Load paths under {weakest['configuration']} at age {weakest['age_years']:g}. "
        "Orange ones end in damage, at the cross, and blue ones do not. The dotted line is the "
        "threshold of damage, and the grey band is RA0 to RA10, at rest."
    )
    return picture(figure, caption)


def rank_correlations(samples: pd.DataFrame, solves: pd.DataFrame) -> "pd.Series[float]":
    """Return each input's rank correlation with a bridge's mean rank in capacity, largest first."""
    strength = solves["capacity_bsu"].where(solves["outcome"] != "survived", np.inf)
    cases = strength.groupby([solves["configuration"], solves["age_years"]])
    centred = (cases.rank() - 0.5) / cases.transform("size")
    score = centred.groupby(solves["realisation"].astype(int)).mean()
    inputs = samples.loc[score.index]
    if len(score) < FEWEST_FOR_RANKS or score.nunique() < 2:
        return pd.Series(dtype=float)
    found = inputs.loc[:, inputs.nunique() > 1].rank().corrwith(score.rank())
    return found.sort_values(key=abs, ascending=False)


def _inputs(results: Results, solves: pd.DataFrame) -> Picture | None:
    found = rank_correlations(results.samples, solves)
    if found.empty:
        return None
    size = solves["realisation"].nunique()
    chance = math.tanh(-ndtri(0.025 / len(found)) * math.sqrt(1.06 / (size - 3)))
    top = found.head(8)[::-1]
    figure = Figure(figsize=(WIDTH, 2.6))
    axes = figure.subplots()
    axes.axvspan(-chance, chance, color=PALE, zorder=0)
    names = [_input_name(str(name)) for name in top.index]
    axes.barh(names, top, color=[COLOURS[0] if abs(r) > chance else "#9aa7b1" for r in top])
    axes.set(xlim=(-1, 1), xlabel="Rank correlation with capacity; to the left, more of it weakens")
    caption = (
        f"The sampled inputs that correlate most with capacity, over all ages. Among "
        f"{len(found)} inputs and {size} bridges, a bar within the grey band could be chance."
    )
    return picture(figure, caption)


def _input_name(column: str) -> str:
    plain = {
        "yield_mpa": "yield stress",
        "modulus_gpa": "elastic modulus",
        "bearing_factor": "bearing stiffness",
    }
    name = column.replace("_depth_score", ": depth of corrosion")
    name = name.replace("_alpha", ": pattern alpha").replace("_beta", ": pattern beta")
    return plain.get(column, name.replace("_", " "))
