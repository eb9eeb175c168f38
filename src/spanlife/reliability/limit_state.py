"""A limit state: random variables, and a margin that is negative where the structure fails."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy.special import log_ndtr, ndtr

from spanlife.probability.distributions import Array, Distribution, Gumbel, Lognormal, Normal

Values = Mapping[str, Array]
STEP = 1e-5  # Of a standard deviation, for central differences.


def at_score(variable: Distribution, score: Array) -> Array:
    """Return the quantile at a standard normal score, where 1 - p may be too small to hold."""
    if isinstance(variable, Normal):
        return variable.mean + variable.standard_deviation * score
    if isinstance(variable, Lognormal):
        return variable.median * np.exp(variable.sigma * score)
    if isinstance(variable, Gumbel):
        tail = np.where(score < 8, np.log(-log_ndtr(np.minimum(score, 8))), log_ndtr(-score))
        return np.asarray(variable.mode - variable.scale * tail)
    return variable.quantile(ndtr(score))


@dataclass(frozen=True)
class LimitState:
    """One component, which fails when any of its modes does."""

    variables: Mapping[str, Distribution]
    margin: Callable[[Values], Array]
    """From a sample of each variable to a row for each point, with a column for each mode."""
    together: Mapping[str, str] = field(default_factory=dict)
    """The common cause of variables that rise and fall as one. All others are independent."""

    @cached_property
    def causes(self) -> tuple[str, ...]:
        """The independent sources of scatter: the axes of the standard normal space."""
        random = (name for name, v in self.variables.items() if v.standard_deviation > 0)
        return tuple(dict.fromkeys(self.together.get(name, name) for name in random))

    def values(self, scores: Array, place: Callable[..., Array] = at_score) -> dict[str, Array]:
        """Return each variable at rows of standard normal scores."""
        columns = dict(zip(self.causes, scores.T, strict=True))
        zeros = np.zeros(len(scores))
        return {
            name: place(variable, columns.get(self.together.get(name, name), zeros))
            for name, variable in self.variables.items()
        }

    def margins(self, scores: Array, place: Callable[..., Array] = at_score) -> Array:
        """Return the margin of every mode at rows of standard normal scores."""
        # Searches try points far outside any physical range; their results are checked afterwards.
        with np.errstate(all="ignore"):
            return self.margin(self.values(scores, place)).reshape(len(scores), -1)

    def tangent(self, score: Array, place: Callable[..., Array] = at_score) -> tuple[Array, Array]:
        """Return the margins at one point, and their gradients as a row for each mode."""
        steps = STEP * np.eye(len(score))
        margins = self.margins(np.vstack([score, score + steps, score - steps]), place)
        ahead, behind = margins[1 : len(score) + 1], margins[len(score) + 1 :]
        return margins[0], (ahead - behind).T / (2 * STEP)
