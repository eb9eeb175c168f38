"""The two reliability examples, with changes."""

from pathlib import Path

from spanlife.kinds import load_study

EXAMPLES = Path(__file__).parents[1] / "config" / "examples"


def portal(*changes):
    return load_study(EXAMPLES / "overhead-portal" / "study.yaml", changes)


def service(*changes):
    return load_study(EXAMPLES / "service-load" / "study.yaml", changes)


def windy_portal(*changes):
    return load_study(EXAMPLES / "overhead-portal" / "wind-speed.yaml", changes)


def case(name, *changes):
    return load_study(Path(__file__).parent / "cases" / "companions" / f"{name}.yaml", changes)


def changed(section, **values):
    """Return a copy of part of a study with some values replaced. A dict changes a subsection."""
    update = {
        key: changed(getattr(section, key), **value) if isinstance(value, dict) else value
        for key, value in values.items()
    }
    return section.model_copy(update=update)
