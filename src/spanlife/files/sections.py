"""The building blocks of study files."""

import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    ValidationInfo,
    model_validator,
)
from pydantic_core import InitErrorDetails

from spanlife.errors import InputError
from spanlife.files.inputs import named_file
from spanlife.files.problems import suggestion
from spanlife.files.units import DISTRIBUTION_KEYS, UnitError, measure, split_key


class Section(BaseModel):
    """A frozen part of a study file. Unknown keys, NaN and infinity are refused."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, use_attribute_docstrings=True
    )

    @classmethod
    def supplies(cls, keys: Mapping[str, Any]) -> dict[str, Any]:
        """Return the defaults that depend on other `keys`, as a yield stress does on a material."""
        return {}

    @classmethod
    def changed(cls, keys: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
        """Return `changes`, with a new value for each of `keys` that an old one had supplied."""
        before, after = cls.supplies(keys), cls.supplies({**keys, **changes})
        stale = (key for key, value in before.items() if keys.get(key) == value != after[key])
        return {**{key: after[key] for key in stale}, **changes}

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:
        """Return a copy with some keys changed. A key may be dotted, as `--set` takes it.

        An unknown key raises InputError. The values are checked when the study is run.
        """
        fields, changes = type(self).model_fields, dict[str, Any]()
        for dotted, value in (update or {}).items():
            key, *inner = key_parts(dotted) or [""]
            if key not in fields:
                raise InputError(f"{dotted}: unknown key. {suggestion(key, fields)}")
            changes[key] = _replaced(changes.get(key, getattr(self, key)), inner, value, dotted)
        return super().model_copy(update=self.changed(vars(self), changes), deep=deep)

    @model_validator(mode="before")
    @classmethod
    def _as_meant(cls, data: Any) -> Any:
        """A dimension may carry any unit of its kind, and a section keeps its default's `kind`."""
        if not isinstance(data, dict):
            return data
        meant = cls.supplies(data) | data
        for key in meant.keys() & cls.model_fields.keys():
            meant[key] = value = _converted(key, meant[key])
            kind = isinstance(value, dict) and getattr(cls.model_fields[key].default, "kind", None)
            if kind:
                meant[key] = {"kind": kind} | value
        return meant


def key_parts(dotted: str) -> list[str]:
    """Split a key such as `bridge.spans[0].length_m` into its names and places."""
    return re.findall(r"[^.\[\]]+", dotted.strip())


def _replaced(holder: Any, parts: list[str], value: Any, dotted: str) -> Any:
    """Return a copy of a section, list or mapping, with `value` at the key that `parts` spell."""
    if not parts:
        return value
    key, *inner = parts
    if isinstance(holder, Section):
        return holder.model_copy(update={".".join(parts): value})
    if isinstance(holder, dict) and (key in holder or not inner):
        return holder | {key: _replaced(holder.get(key), inner, value, dotted)}
    if isinstance(holder, tuple) and key.isdecimal() and (i := int(key)) < len(holder):
        return (*holder[:i], _replaced(holder[i], inner, value, dotted), *holder[i + 1 :])
    raise InputError(f"{dotted}: the study has no '{key}' there. Give the whole section instead.")


def _converted(key: str, value: Any) -> Any:
    if isinstance(value, dict) and split_key(key)[1]:
        return {k: _converted(key, x) if k in DISTRIBUTION_KEYS else x for k, x in value.items()}
    if isinstance(value, list) and any(isinstance(item, str) for item in value):
        return [_converted(key, item) for item in value]
    try:
        found = measure(key, value)
    except UnitError as error:
        cause = ValueError(f"{error}; write a number in {split_key(key)[1]}, or name its unit")
        problem = InitErrorDetails(
            type="value_error", loc=(key,), input=value, ctx={"error": cause}
        )
        raise ValidationError.from_exception_data("Section", [problem]) from None
    return value if found is None else found


def measures(data: Any, key: str = "", name: str = "") -> Iterator[str]:
    """Yield what each value with a unit was taken for, in the keys of a file that is valid."""
    if isinstance(data, dict):
        for own, value in data.items():
            unit_key = name if own in DISTRIBUTION_KEYS else str(own)
            yield from measures(value, f"{key}.{own}".lstrip("."), unit_key)
    elif isinstance(data, list):
        for index, value in enumerate(data):
            yield from measures(value, f"{key}[{index}]", name)
    elif (found := measure(name, data)) is not None:
        yield f"{key}: {data} is {found:.6g} {split_key(name)[1]}"


def beside_study(path: Path, info: ValidationInfo) -> Path:
    """Return a file that a study names, from the `folder` in the validation context."""
    folder = Path((info.context or {}).get("folder", "."))
    found = named_file(folder, path)
    if not found.is_file():
        raise ValueError(f"there is no file {found}; give its path from the study file's folder")
    return found


def spelt(value: Any) -> Any:
    """Return a choice such as `Twin-track` or `top_flange` in small letters, with spaces."""
    return (
        " ".join(re.split(r"[-_\s]+", value.strip().lower())) if isinstance(value, str) else value
    )


def _not_a_switch(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("this needs a number, not true or false")
    return value


UserFile = Annotated[Path, AfterValidator(beside_study)]
AnySpelling = BeforeValidator(spelt)

Number = Annotated[float, BeforeValidator(_not_a_switch)]
Count = Annotated[int, BeforeValidator(_not_a_switch)]
Positive = Annotated[float, Field(gt=0), BeforeValidator(_not_a_switch)]
NonNegative = Annotated[float, Field(ge=0), BeforeValidator(_not_a_switch)]
Name = Annotated[str, Field(min_length=1, max_length=200, coerce_numbers_to_str=True)]
Seed = Annotated[Count, Field(ge=0, lt=2**63)]
Assumptions = Annotated[tuple[Annotated[str, Field(max_length=1000)], ...], Field(max_length=50)]
