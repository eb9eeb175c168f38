"""The result files that describe the S-N models."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from spanlife.fatigue.concrete.models import Candidate
from spanlife.fatigue.concrete.regression import deletions
from spanlife.fatigue.concrete.specimens import Specimens
from spanlife.files.tables import write_table


def write(out: Path, tests: Specimens, candidates: Sequence[Candidate], chosen: Candidate) -> None:
    """Write models.csv, coefficients.csv, deletion.csv and predictions.csv."""
    models = pd.DataFrame(
        [
            (c.form, len(c.fit.terms), c.fit.sigma, c.r_squared, c.held_out_error, c is chosen)
            for c in candidates
        ],
        columns=["model", "terms", "sigma", "r_squared", "held_out_error", "chosen"],
    )
    spare = len(tests) - models["terms"]
    models["adjusted_r_squared"] = 1 - (1 - models["r_squared"]) * (len(tests) - 1) / spare
    for name, summary in (("least", np.min), ("median", np.median), ("greatest", np.max)):
        models[f"held_out_{name}"] = [summary(c.repeats or c.held_out_error) for c in candidates]
    coefficients = pd.DataFrame(
        [
            (c.form, *term, mean, sd)
            for c in candidates
            for term, mean, sd in zip(
                c.fit.terms, c.fit.coefficients, c.fit.deviations, strict=True
            )
        ],
        columns=["model", "s_max_power", "s_min_power", "fc_mpa_power", "mean", "sd"],
    )
    steps = pd.DataFrame(
        [(len(step.terms), step.sigma, step.variations.max()) for step in deletions(tests)],
        columns=["terms", "sigma", "largest_cov"],
    )
    predictions = {
        "fc_mpa": tests.strength_mpa,
        "s_min": tests.s_min,
        "s_max": tests.s_max,
        "log_cycles": tests.log_cycles,
        "predicted_log_cycles": tests.log_cycles - chosen.fit.errors(tests),
        **{str(c.form): tests.log_cycles - c.fit.errors(tests) for c in candidates},
    }
    write_table(models, out / "models.csv")
    write_table(coefficients, out / "coefficients.csv")
    write_table(steps, out / "deletion.csv")
    write_table(pd.DataFrame(predictions), out / "predictions.csv")


def write_curves(out: Path, candidates: Sequence[Candidate], s_min: float, strength: float) -> None:
    """Write sn_curves.csv: each model's median and its uncertainty, at one Smin and strength."""
    s_min = min(s_min, 0.9)
    s_max = np.linspace(s_min + 0.01, 1, 100)
    curves = [
        pd.DataFrame(
            {
                "model": c.form,
                "s_min": s_min,
                "s_max": s_max,
                "log_cycles": c.fit.log_cycles(s_max, s_min, strength),
                "sd_of_median": c.fit.doubt(s_max, s_min, strength),
            }
        )
        for c in candidates
    ]
    write_table(pd.concat(curves), out / "sn_curves.csv")
