"""The report of a steel-fatigue study."""

import math
from datetime import date
from pathlib import Path
from typing import Any

import pandas as pd

from spanlife.files.tables import read_result
from spanlife.report import page
from spanlife.report.names import REPORT
from spanlife.report.reliability import index_figure, life_text, read_results, read_summary
from spanlife.report.steel import figures

_METHODS = {
    "closed_form": "Closed form",
    "monte_carlo": "Monte Carlo",
    "both_slopes": "Both slopes",
    "counted_cycles": "Counted cycles",
    "miner": "Miner's rule",
    "damage_stress": "Damage stress model",
    "partial_factors": "Miner's rule with partial factors",
}
_MOST_AGES = 8
_PERIODS: page.Columns = {
    "component": "Member set",
    "from_year": "From",
    "cycles_per_year": ("Cycles a year", ",.0f"),
    "max_range_mpa": "Greatest range, MPa",
    "equivalent_counted_mpa": "Equivalent range, counted",
    "equivalent_lognormal_mpa": "Equivalent range, lognormal",
    "damage_per_year": ("Miner's sum a year", ".2e"),
}


def write(out: Path) -> None:
    """Write report.html from the result files in `out`."""
    summary = read_summary(out)
    study = summary["study"]
    reliability, life = read_results(out)
    life["text"] = list(map(life_text, life["life_years"], life["status"], life["last_age_years"]))
    tables = {
        name: read_result(out / f"{name}.csv", ["component"])
        for name in ("periods", "spectra", "damage", "influence")
    }
    provenance = {
        "Analysed by": f"spanlife {summary['spanlife']}",
        "Structure solved by": summary["calculix"] and f"CalculiX {summary['calculix']}",
        "Rating study": summary.get("rating_study"),
        "Monte Carlo": f"{study['realisations']:,} samples, seed {study['seed']}",
        "Method": "Adasooriya (2016), Fatigue reliability assessment of ageing railway truss "
        "bridges, with its equations 3 and 11 corrected",
    }
    page.write(
        out / REPORT,
        "steel.html",
        title=study["name"],
        subtitle=f"Fatigue of steel details. Built in {study['built_year']}.",
        warnings=summary["warnings"],
        provenance={name: value for name, value in provenance.items() if value},
        study=study,
        answer=_answer(life, study["built_year"]),
        lives=_lives(life),
        code_check=_code_check(out, life) if study.get("partial_factors") else None,
        members=_members(summary["members"]),
        periods=page.grid_of(
            tables["periods"],
            _PERIODS,
            "Stress cycles by period, on the section as built. Ranges are in MPa.",
        ),
        pictures=_pictures(summary, reliability, tables),
    )


def _answer(life: pd.DataFrame, built: int) -> dict[str, Any]:
    """Return the first set to reach the highest target, by the shortest of its exact lives."""
    target = life["target_beta"].max()
    rows = life[(life["target_beta"] == target) & (life["method"] != "monte_carlo")]
    ended = rows.dropna(subset="life_years").sort_values("life_years", kind="stable")
    answer = {"target": target, "last_age": life["last_age_years"].max(), "component": None}
    if ended.empty:
        return answer
    first = ended.iloc[0]
    own = life[life["component"] == first["component"]]
    paper = own[(own["method"] == "closed_form") & (own["target_beta"] == target)]
    year = built + math.floor(first["life_years"])
    past = ended[built + ended["life_years"] < date.today().year]
    return answer | {
        "component": first["component"],
        "life": first["text"],
        "method": first["method"],
        "year": year,
        "years_left": year - date.today().year,
        "closed_form": paper["text"].iloc[0],
        "others_past": list(past["component"].unique()[1:]),
        **{m: own[own["method"] == m]["text"].iloc[0] for m in ("miner", "damage_stress")},
    }


def _lives(life: pd.DataFrame) -> page.Grid:
    headings = [
        _METHODS[method] + ("" if math.isnan(target) else f", index {target:g}")
        for method, target in zip(life["method"], life["target_beta"], strict=True)
    ]
    short = life["text"].str.removesuffix(" years").replace("below the target from the start", "0")
    table = life.assign(heading=headings, text=short).pivot_table(
        index="component", columns="heading", values="text", aggfunc="first", sort=False
    )
    table = table.rename_axis("Member set").reset_index()
    return page.grid(table, "Life in years from new. Subtract the age for the life that remains.")


def _code_check(out: Path, life: pd.DataFrame) -> dict[str, Any]:
    """Return the first set to fail the check with partial factors, and the check at some ages."""
    ends = life[life["method"] == "partial_factors"].sort_values("life_years", kind="stable")
    table = read_result(out / "code_check.csv", ["component"])
    ages = table["age_years"].unique()[::-1]
    shown = table[table["age_years"].isin(ages[:: math.ceil(len(ages) / _MOST_AGES)])]
    sums = shown.pivot_table(
        index="component", columns="age_years", values="design_damage", sort=False
    )
    sums = sums.rename(columns="{:g} years".format)
    caption = "Design damage by age. The check is passed up to 1."
    formats = dict.fromkeys(sums.columns, ".3g")
    grid = page.grid(sums.rename_axis("Member set").reset_index(), caption, formats)
    return {"first": ends.iloc[0], "grid": grid}


def _members(members: list[dict[str, Any]]) -> page.Grid:
    rows = [
        {
            "Member set": member["name"],
            "Critical place, or file": member["place"],
            "S-N curve": "{name}: A1 {a1:.4g}, slopes {m1:g} and {m2:g}".format(**member["curve"]),
            "Knee, MPa": member["curve"]["knee_mpa"],
            "Cut-off, MPa": member["curve"].get("cut_off_mpa") or None,
            "Taken as": member["curve_is"],
            "Mean A1 over this": member["mean_over_curve"],
            "Corrosion's last factor on stress": member["last_thinning_factor"],
            "Stress over that of simple beams": member.get("over_beam_theory"),
        }
        for member in members
    ]
    return page.grid(pd.DataFrame(rows).dropna(axis="columns", how="all"), "What was assessed.")


def _pictures(
    summary: dict[str, Any], reliability: pd.DataFrame, tables: dict[str, pd.DataFrame]
) -> dict[str, page.Picture]:
    study = summary["study"]
    pictures = {
        "index": page.picture(
            index_figure(reliability, study["target_betas"]),
            "Reliability index by age. Lines are the closed form.",
        ),
        "damage": page.picture(
            figures.damage(tables["damage"]), "Miner's sum by age, on the S-N curve as given."
        ),
    }
    if "thinning_factor" in tables["damage"] and tables["damage"]["thinning_factor"].max() > 1.001:
        pictures["thinning"] = page.picture(
            figures.thinning(tables["damage"]), "The factor by which corrosion raises the stresses."
        )
    if not tables["spectra"].empty:
        pictures["spectra"] = page.picture(
            figures.spectra(tables["spectra"], tables["periods"], study["small_range_mpa"]),
            "Stress ranges in a year of the last period with traffic, and their lognormal fit. "
            f"Ranges under {study['small_range_mpa']:g} MPa are not drawn.",
        )
    if not tables["influence"].empty:
        pictures["influence"] = page.picture(
            figures.influence(tables["influence"], list(reliability["component"].unique())),
            "Static stress at each critical place, for an axle of 1 kN.",
        )
    if summary["truss"]:
        critical = {member["place"].split(",")[0] for member in summary["members"]}
        pictures["truss"] = page.picture(
            figures.truss(summary["truss"], critical),
            "The truss. Each set's critical bar is drawn heavier.",
        )
    return pictures
