"""One comparison with an outside answer."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Case:
    """A computed value beside the expected one. Tolerances are shares of the expected value."""

    name: str
    source: str
    expected: float
    computed: float
    tolerance: float
    most_high: float | None = None
    """A tighter limit on the high side, where that is the unsafe one."""

    @property
    def error(self) -> float:
        """The computed value's excess over the expected one, as a share of it."""
        return self.computed / self.expected - 1

    @property
    def passed(self) -> bool:
        high = self.tolerance if self.most_high is None else self.most_high
        return bool(-self.tolerance <= self.error <= high)
