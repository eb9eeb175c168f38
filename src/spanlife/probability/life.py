"""Reliability indices by age, the lives that they give, and the two files that hold both."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from scipy.special import ndtr, ndtri

from spanlife.files.tables import write_table

Array = NDArray[np.float64]
Status = Literal["reached", "below_at_start", "not_reached"]


def reliability_index(probability: ArrayLike) -> Array:
    """Return beta for a probability of failure. It is infinite for 0 and 1."""
    return np.asarray(-ndtri(np.asarray(probability, dtype=float)))


def failure_probability(beta: ArrayLike) -> Array:
    """Return the probability of failure for a reliability index."""
    return np.asarray(ndtr(-np.asarray(beta, dtype=float)))


@dataclass(frozen=True)
class Life:
    """A row of life.csv. A method that has no target index gives NaN for it."""

    component: str
    method: str
    target_beta: float
    life_years: float
    """NaN if the target still holds at the last age, and 0 if it fails at the first."""
    status: Status
    last_age_years: float
    """The last age that was examined."""

    @classmethod
    def at(cls, component: str, method: str, target: float, age: float, last: float) -> "Life":
        """Return the life that ends at `age`, which is NaN or infinite if it was not found."""
        if not age <= last:
            return cls(component, method, target, math.nan, "not_reached", last)
        return cls(component, method, target, age, "reached" if age > 0 else "below_at_start", last)


@dataclass(frozen=True, eq=False)
class Curve:
    """One component's index by one method, at rising ages. Sampling may give infinite indices."""

    component: str
    method: str
    ages: ArrayLike
    beta: ArrayLike

    def life(self, target: float) -> Life:
        """Return the age at which the index first falls to `target`."""
        last = float(np.max(np.asarray(self.ages, dtype=float)))
        age = first_crossing(self.ages, self.beta, target)
        return Life.at(self.component, self.method, target, age, last)


def first_crossing(ages: ArrayLike, beta: ArrayLike, target: float) -> float:
    """Return the age at which `beta` first falls below `target`: NaN if never, 0 if at once.

    The index is taken as straight between ages. Where it is infinite or unknown on either side,
    the earlier age is returned, which errs on the safe side.
    """
    years, index = np.asarray(ages, dtype=float), np.asarray(beta, dtype=float)
    failing = np.flatnonzero(~(index >= target))
    if not len(failing):
        return math.nan
    i = failing[0]
    if i == 0:
        return 0.0
    if not np.isfinite(index[i - 1 : i + 1]).all():
        return float(years[i - 1])
    share = (index[i - 1] - target) / (index[i - 1] - index[i])
    return float(years[i - 1] + share * (years[i] - years[i - 1]))


def reliability_table(curves: Sequence[Curve]) -> pd.DataFrame:
    """Return one row for each component and age.

    A component's first curve gives `beta`. Each later one adds a column `beta_METHOD`.
    """
    tables: dict[str, pd.DataFrame] = {}
    for curve in curves:
        ages, beta = np.asarray(curve.ages, dtype=float), np.asarray(curve.beta, dtype=float)
        if curve.component in tables:
            table = tables[curve.component]
            name = "beta_" + re.sub(r"\W+", "_", curve.method.lower())
            table[name] = table["age_years"].map(dict(zip(ages, beta, strict=True)))
        else:
            tables[curve.component] = pd.DataFrame(
                {
                    "component": curve.component,
                    "age_years": ages,
                    "beta": beta,
                    "failure_probability": failure_probability(beta),
                    "method": curve.method,
                }
            )
    return pd.concat(tables.values(), ignore_index=True)


def write_results(
    out: Path, curves: Sequence[Curve], targets: Iterable[float] = (), lives: Iterable[Life] = ()
) -> None:
    """Write reliability.csv, and life.csv with every curve at each of `targets`, then `lives`."""
    wanted = tuple(targets)
    rows = [*(curve.life(target) for curve in curves for target in wanted), *lives]
    write_table(reliability_table(curves), out / "reliability.csv")
    table = pd.DataFrame(map(asdict, rows), columns=list(Life.__dataclass_fields__))
    write_table(table, out / "life.csv")
