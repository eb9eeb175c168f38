"""The two reliability examples, with changes."""

from pathlib import Path

from spanlife.kinds import load_study

EXAMPLES = Path(__file__).parents[1] / "config" / "examples"


def portal(*changes):
    return load_study(EXAMPLES / "overhead-portal" / "study.yaml", changes)


def service(*changes):
    return load_study(EXAMPLES / "service-load" / "study.yaml", changes)
