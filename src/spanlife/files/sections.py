"""The building blocks of study files."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any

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

from spanlife.files.units import UnitError, measure, split_key


class Section(BaseModel):
    """A frozen part of a study file. Unknown keys, NaN and infinity are refused."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, use_attribute_docstrings=True
    )

    @model_validator(mode="before")
    @classmethod
    def _in_their_own_units(cls, data: Any) -> Any:
        """A dimension may carry any unit of its kind, as in `depth_mm: 4 ft`."""
        if not isinstance(data, dict):
            return data
        known = cls.model_fields
        return {key: _converted(key, x) if key in known else x for key, x in data.items()}


def _converted(key: str, value: Any) -> Any:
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
            yield from measures(value, f"{key}.{own}".lstrip("."), str(own))
    elif isinstance(data, list):
        for index, value in enumerate(data):
            yield from measures(value, f"{key}[{index}]", name)
    elif (found := measure(name, data)) is not None:
        yield f"{key}: {data} is {found:.6g} {split_key(name)[1]}"


def beside_study(path: Path, info: ValidationInfo) -> Path:
    """Return a file that a study names, from the `folder` in the validation context."""
    folder = Path((info.context or {}).get("folder", "."))
    found = (folder / path.expanduser()).resolve()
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
