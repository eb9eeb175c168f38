"""What the reports of both reliability studies say about their indices."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import pandas as pd
from matplotlib.figure import Figure

from spanlife.errors import InputError
from spanlife.files.tables import read_result
from spanlife.report import page
from spanlife.report.reliability import index_figure, life_text, read_results, read_summary

NEWEST_FORMAT = 1
DECIDING = ("FORM", "SORM", "sampling")
"""The methods whose lowest answer leads a report. Second moments ignore the distributions."""
SHOWN_VARIABLES = 8


@dataclass(frozen=True)
class Results:
    """The files that both studies write."""

    reliability: pd.DataFrame
    life: pd.DataFrame
    importance: pd.DataFrame
    summary: dict[str, Any]

    @classmethod
    def read(cls, out: Path) -> Self:
        """Read a results folder."""
        path, summary = out / "summary.json", read_summary(out)
        if summary["format"] > NEWEST_FORMAT:
            raise InputError(f"{path} was written by a newer spanlife. Upgrade to read it.")
        importance = read_result(out / "importance.csv", ("component", "variable"))
        return cls(*read_results(out), importance, summary)

    @property
    def study(self) -> dict[str, Any]:
        """The study, with its defaults filled in."""
        return dict(self.summary["study"])

    @property
    def provenance(self) -> dict[str, object]:
        """What the results were made with."""
        versions = ", ".join(f"{name} {v}" for name, v in self.summary["versions"].items())
        return {"Analysed by": versions, "Seed": self.study["seed"]}

    def governing(self) -> str:
        """Return the component that falls below the target first, or else ends lowest."""
        deciding = self.life[self.life["method"].isin(DECIDING)]
        order = pd.DataFrame(
            {
                "life": deciding.groupby("component")["life_years"].min(),
                "beta": self.reliability.groupby("component")["beta"].min(),
            }
        )
        return str(order.sort_values(["life", "beta"]).index[0])

    def verdict(self) -> str:
        """Return the answer in a sentence, which claims no more than the methods found."""
        target, name = f"the target index of {self.study['target_beta']:g}", self.governing()
        deciding = self.life[self.life["method"].isin(DECIDING)]
        known = deciding["status"] != "unresolved"
        unknown = [n for n, found in known.groupby(deciding["component"]) if not found.any()]
        caveat = f" No life could be found for {', '.join(map(str, unknown))}." if unknown else ""
        ends = deciding[deciding["component"] == name].dropna(subset="life_years")
        ages = self.study["ages_years"]
        if ends.empty:
            return caveat.strip() or f"Every component meets {target} up to {ages[-1]:g} years."
        first = ends.sort_values("life_years").iloc[0]
        if first["status"] == "below_at_start":
            when = f"is already below {target} at {ages[0]:g} years"
        else:
            when = f"falls below {target} at {life_text(first['life_years'], 'reached', ages[-1])}"
        governs = f"{name[0].upper()}{name[1:]} governs{' those with an index' if unknown else ''}"
        return f"{governs}. It {when}, by {first['method']}.{caveat}"

    def overview(self) -> page.Grid:
        """Return each component's first and last index, and its life by each method."""
        ages, by_name = self.study["ages_years"], self.reliability.groupby("component", sort=False)
        table = pd.DataFrame({"Component": list(by_name.groups)})
        for age in dict.fromkeys((ages[0], ages[-1])):
            rows = self.reliability[self.reliability["age_years"] == age]
            table[f"FORM at {age:g} years"] = _indices(rows, "")
        for method, rows in self.life.groupby("method", sort=False):
            ends = zip(rows["life_years"], rows["status"], rows["last_age_years"], strict=True)
            table[f"Life by {method!s}"] = [_life(*end) for end in ends]
        return page.grid(table, "Reliability indices, and the age at which the target is crossed.")

    def every_index(self) -> page.Grid:
        """Return every index, or the reason why there is none."""
        rows = self.reliability
        table = pd.DataFrame({"Component": rows["component"], "Age, years": rows["age_years"]})
        for method in self.life["method"].unique():
            suffix = "" if method == "FORM" else "_" + method.lower().replace(" ", "_")
            table[method[0].upper() + method[1:]] = _indices(rows, suffix)
        table["Failure probability by FORM"] = rows["failure_probability"]
        table["CoV of sampling"] = rows["sampling_cov"]
        return page.grid(
            table, "", {"Failure probability by FORM": ".1e", "CoV of sampling": ".2f"}
        )

    def index_picture(self, ceiling: float = math.inf) -> page.Picture:
        """Draw FORM by age with sampling as markers, up to an index of `ceiling`."""
        shown = self.reliability[["component", "age_years", "beta", "beta_sampling"]]
        figure = index_figure(shown, [self.study["target_beta"]])
        caption = "Reliability index by age: FORM as lines, and importance sampling as circles."
        if shown["beta"].min() + 3 < ceiling < shown["beta"].max():
            lowest = min(shown["beta"].min(), self.study["target_beta"])
            figure.axes[0].set_ylim(lowest - 0.7, ceiling)
            caption += f" Indices above {ceiling:g} are off the scale."
        return page.picture(figure, caption)

    def importance_picture(self, component: str) -> page.Picture | None:
        """Draw the variables that matter to a component, at its first and last ages."""
        rows = self.importance[self.importance["component"] == component]
        if rows.empty:
            return None
        shares = rows.pivot(index="variable", columns="age_years", values="importance").fillna(0)
        shares = shares[list(dict.fromkeys(shares.columns[[0, -1]]))]
        shares = shares.loc[shares.max(axis=1).nlargest(SHOWN_VARIABLES).index]
        caption = f"The variables that matter most to {component}, by FORM's squared sensitivities."
        return page.picture(_importance_figure(shares), caption)


def _indices(rows: pd.DataFrame, suffix: str) -> list[str]:
    pairs = zip(rows[f"beta{suffix}"], rows[f"status{suffix}"], strict=True)
    return [f"{beta:.2f}" if status == "ok" else status for beta, status in pairs]


def _life(life_years: float, status: str, last_age_years: float) -> str:
    if status != "unresolved":
        return life_text(life_years, status, last_age_years)
    return "unknown" if math.isnan(last_age_years) else f"unknown after {last_age_years:g} years"


@page.style()
def _importance_figure(shares: pd.DataFrame) -> Figure:
    figure = Figure(figsize=(7.5, 3.2))
    axes = figure.subplots()
    height = 0.8 / shares.shape[1]
    for k, age in enumerate(shares.columns):
        places = [row - 0.4 + height * (k + 0.5) for row in range(len(shares))]
        axes.barh(places, 100 * shares[age], height, label=f"{age:g} years")
    axes.set_yticks(range(len(shares)), shares.index)
    axes.invert_yaxis()
    axes.grid(axis="y", visible=False)
    axes.set_xlabel("Share of the margin's variance, %")
    axes.legend(loc="lower right")
    return figure
