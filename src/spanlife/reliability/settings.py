"""The parts of a study file that both reliability studies use."""

from collections.abc import Callable
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field

from spanlife.files.sections import Count, Number
from spanlife.probability.distributions import Distribution


def _number_is_fixed(value: Any) -> Any:
    if isinstance(value, int | float | str):
        return {"distribution": "fixed", "value": value}
    return value


Quantity = Annotated[
    Distribution, BeforeValidator(_number_is_fixed, json_schema_input_type=Distribution | float)
]
"""A distribution, or a plain number for a value that is known exactly."""


def between(lowest: float, highest: float) -> AfterValidator:
    """Refuse a quantity whose mean is out of range, as a slip in its unit would leave it."""

    def check(variable: Distribution) -> Distribution:
        if not lowest <= variable.mean <= highest:
            raise ValueError(
                f"the mean is {variable.mean:g} but must be from {lowest:g} to {highest:g}; "
                "check its unit"
            )
        if variable.standard_deviation > variable.mean:
            raise ValueError(
                "the standard deviation is above the mean; write a cov as a fraction, such as 0.1"
            )
        return variable

    return AfterValidator(check)


def distinct(what: str, key: Callable[[Any], object] = lambda item: item) -> AfterValidator:
    """Refuse a list in which two items share a key."""

    def check(items: tuple[Any, ...]) -> tuple[Any, ...]:
        if len({key(item) for item in items}) < len(items):
            raise ValueError(f"{what} is given twice; change or remove one")
        return items

    return AfterValidator(check)


Ages = Annotated[
    tuple[Annotated[Number, Field(ge=0, le=500)], ...],
    Field(min_length=1, max_length=200),
    distinct("an age"),
    AfterValidator(lambda ages: tuple(sorted(ages))),
]
Samples = Annotated[Count, Field(ge=1, le=1_000_000)]
Target = Annotated[Number, Field(ge=0, le=10)]
