"""The result files that both reliability studies write."""

import json
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import openturns as ot
import pandas as pd

from spanlife._version import __version__
from spanlife.files.atomic import write_text
from spanlife.files.sections import Section
from spanlife.files.tables import write_table
from spanlife.probability.life import Life, reliability_table
from spanlife.reliability import index
from spanlife.reliability.history import History

SUMMARY_FORMAT = 1
DISAGREEMENT = 0.25


def write_indices(out: Path, histories: Sequence[History], target: float) -> None:
    """Write reliability.csv, life.csv and importance.csv."""
    table = reliability_table([curve for history in histories for curve in history.curves()])
    statuses = [_statuses(history.at(age)) for history in histories for age in history.ages]
    write_table(table.join(pd.DataFrame(statuses)), out / "reliability.csv")
    lives = [history.life(method, target) for history in histories for method in history.methods]
    write_table(
        pd.DataFrame(lives, columns=[*Life.__dataclass_fields__, "reason"]), out / "life.csv"
    )
    rows = [row for history in histories for row in _importance(history)]
    columns = ["component", "age_years", "variable", "importance", "score", "design_value"]
    write_table(pd.DataFrame(rows, columns=columns), out / "importance.csv")


def _statuses(assessment: index.Assessment) -> dict[str, object]:
    indices = assessment.indices
    others = {f"status_{m.lower().replace(' ', '_')}": indices[m].status for m in list(indices)[1:]}
    cov = indices[index.SAMPLING].cov
    return {"status": indices[index.FORM].status, **others, "sampling_cov": cov}


def _importance(history: History) -> Iterator[tuple[object, ...]]:
    for age in history.ages:
        state, points = history.at(age).state, history.at(age).search.points
        if not points:
            continue
        values = state.values(points[0].score[None])
        for cause, share, score in zip(
            state.causes, points[0].importance, points[0].score, strict=True
        ):
            value = values[cause][0] if cause in values else None
            yield history.component, age, cause, share, score, value


def method_warnings(histories: Sequence[History], target: float, sample_key: str) -> list[str]:
    """Say where a method gave no index, or where sampling contradicts FORM near the target."""
    cases = [(h.component, age, h.at(age).indices) for h in histories for age in h.ages]
    remedies = {
        (index.FORM, index.NOT_CONVERGED): "The FORM search did not converge",
        (index.SAMPLING, index.TOO_SMALL): "The sample is too small for the probability sought",
    }
    warnings = []
    for (method, status), what in remedies.items():
        missing = Counter(name for name, _, found in cases if found[method].status == status)
        if missing:
            remedy = f"Raise {sample_key}." if method == index.SAMPLING else "Check the inputs."
            warnings.append(
                f"{what} in {missing.total()} of {len(cases)} cases ({', '.join(missing)}), "
                f"so no index by {method} is given for them. {remedy}"
            )
    gaps = [
        (found[index.FORM].beta - found[index.SAMPLING].beta, name, age)
        for name, age, found in cases
        if 0 < found[index.SAMPLING].beta < target + 1 and found[index.FORM].status == index.OK
    ]
    if gaps and max(gaps)[0] > DISAGREEMENT:
        gap, name, age = max(gaps)
        warnings.append(
            f"FORM is {gap:.2f} above sampling for {name} at {age:g} years. Trust the sampling."
        )
    return warnings


def write_summary(
    out: Path, study: Section, warnings: Sequence[str], facts: Mapping[str, Any]
) -> None:
    """Write summary.json: the study with its defaults filled in, and what no table holds."""
    summary = {
        "format": SUMMARY_FORMAT,
        "versions": {"spanlife": __version__, "OpenTURNS": ot.__version__},
        "warnings": list(warnings),
        **facts,
        "study": study.model_dump(mode="json"),
    }
    write_text(out / "summary.json", json.dumps(summary, indent=1) + "\n")
