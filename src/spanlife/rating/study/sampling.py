"""The `sampling:` section of a study: the 38 random variables of Table 2 of Zhang et al."""

from itertools import product
from typing import Annotated, Literal

import numpy as np
from pydantic import Field, field_validator

from spanlife.corrosion.settings import CENTRE_ZONES, ZONES
from spanlife.files.sections import Count, NonNegative, Number, Positive, Section
from spanlife.probability.distributions import Array, Uniform

AXES = ("along", "across")
ZONE_VARIABLES = ("depth", "alpha_along", "beta_along", "alpha_across", "beta_across")
VARIABLES = (
    "yield",
    "modulus",
    "bearing",
    *(f"{zone}_{name}" for zone, name in product(ZONES, ZONE_VARIABLES)),
)
CENTRE_VARIABLES = tuple(f"{zone}_{name}" for zone, name in product(CENTRE_ZONES, ZONE_VARIABLES))
"""Those that a twin track adds."""

# A normal stiffness with more scatter than this could be drawn below zero.
StiffnessCov = Annotated[NonNegative, Field(le=0.14)]
Batch = Annotated[Count, Field(ge=1, le=100_000)]


class Sampling(Section):
    """How the realisations scatter about the nominal bridge. `corrosion.sigma` scatters depth."""

    strategy: Literal["plain", "aimed"] = "plain"
    """`plain` solves every realisation, as Zhang et al. do. `aimed` estimates them all, and solves
    only those that narrow the answer."""
    width_ra: Annotated[Number, Field(ge=0.1, le=10)] = 1
    """`aimed` stops once no rating's interval is wider than this."""
    budget_solves: Annotated[Count, Field(ge=4, le=5000)] = 96
    """It stops after this many solves by CalculiX in any case. `collapse` beside another limit
    state has as many again. With `solve.solver: builtin`, `budget_builtin` is the limit."""
    budget_builtin: Annotated[Count, Field(ge=0, le=15_000)] | None = None
    """The most solves by the built-in model alone, likewise. By default, three times
    `budget_solves`. With 0, there are `budget_solves` in all, each by `solve.solver`."""
    round_solves: Annotated[Count, Field(ge=4, le=1000)] = 24
    """The size of a round: three times this by the built-in model and half by CalculiX, or this
    many where CalculiX solves them all. Raise it to fill a cluster."""
    yield_sigma: Annotated[NonNegative, Field(le=0.5)] = 0.05
    """Standard deviation of ln(yield stress). The nominal yield stress is the median."""
    modulus_bias: Annotated[Positive, Field(ge=0.5, le=1.5)] = 0.987
    """Mean elastic modulus over the nominal one."""
    modulus_cov: StiffnessCov = 0.076
    """Coefficient of variation of the elastic modulus, which is normal."""
    bearing_cov: StiffnessCov = 0.076
    """Coefficient of variation of the bearings' stiffness, which is normal."""
    shape_along: Uniform = Uniform(lower=0.8, upper=1.5)
    """Range of the Beta parameters along the bridge. Below 1, loss gathers at the ends."""
    shape_across: Uniform = Uniform(lower=0.5, upper=1.2)
    """Range of the Beta parameters up a web, across a flange or across the deck."""
    shape_correlation: Annotated[Number, Field(gt=-1, lt=1)] = 0.8
    """Rank correlation of each alpha with its beta."""
    batches: Annotated[tuple[Batch, ...], Field(min_length=1, max_length=1000)] | None = None
    """Sizes of successive Latin hypercubes. Realisations beyond their sum form one more.
    Without it, all the realisations form one hypercube."""

    @field_validator("shape_along", "shape_across")
    @classmethod
    def _a_beta_density_exists(cls, shape: Uniform) -> Uniform:
        if shape.lower <= 0 or shape.upper > 100:
            raise ValueError("Beta parameters must be above 0 and at most 100")
        return shape

    @property
    def builtin_solves(self) -> int:
        """The most solves by the built-in model alone."""
        return 3 * self.budget_solves if self.budget_builtin is None else self.budget_builtin

    def batch_sizes(self, realisations: int) -> tuple[int, ...]:
        """Return the sizes of the hypercubes that hold the first `realisations` rows."""
        sizes: list[int] = []
        for size in self.batches or ():
            if sum(sizes) < realisations:
                sizes.append(size)
        rest = realisations - sum(sizes)
        return (*sizes, rest) if rest > 0 else tuple(sizes)

    def correlation(self) -> Array:
        """Return the rank correlations of `VARIABLES`."""
        matrix = np.eye(len(VARIABLES))
        for zone, axis in product(ZONES, AXES):
            alpha = VARIABLES.index(f"{zone}_alpha_{axis}")
            beta = VARIABLES.index(f"{zone}_beta_{axis}")
            matrix[alpha, beta] = matrix[beta, alpha] = self.shape_correlation
        return matrix
