"""From capacities.csv to the tables of fragilities, ratings, BDEs and years of loss."""

from pathlib import Path

from spanlife.rating.study import RatingStudy

OUTPUTS = ("fragility.csv", "ratings.csv", "bde.csv", "loss.csv", "scenarios.csv", "fit.json")


def fit_folder(out: Path, study: RatingStudy) -> list[str]:
    """Read `out`/capacities.csv, write `OUTPUTS` beside it, and return the answer as lines.

    Of the study, only `name`, `fit`, `speeds_mph`, `scenarios` and `bridge.built_year` count.
    """
    raise NotImplementedError
