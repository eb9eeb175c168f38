"""The building blocks of study files."""

from pathlib import Path
from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, ValidationInfo


class Section(BaseModel):
    """A frozen part of a study file. Unknown keys, NaN and infinity are refused."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, use_attribute_docstrings=True
    )


def _beside_study(path: Path, info: ValidationInfo) -> Path:
    folder = Path((info.context or {}).get("folder", "."))
    found = (folder / path.expanduser()).resolve()
    if not found.is_file():
        raise ValueError(f"there is no file {found}; give its path from the study file's folder")
    return found


def _not_a_switch(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("this needs a number, not true or false")
    return value


UserFile = Annotated[Path, AfterValidator(_beside_study)]
"""A file named in a study, found from the `folder` in the validation context."""

Number = Annotated[float, BeforeValidator(_not_a_switch)]
Count = Annotated[int, BeforeValidator(_not_a_switch)]
Positive = Annotated[float, Field(gt=0), BeforeValidator(_not_a_switch)]
NonNegative = Annotated[float, Field(ge=0), BeforeValidator(_not_a_switch)]
Name = Annotated[str, Field(min_length=1, max_length=200, coerce_numbers_to_str=True)]
