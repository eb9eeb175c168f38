"""The scales on which railways rate a bridge. Each has its own trains and dynamic factor."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, Protocol

from spanlife.files.units import MPH
from spanlife.traffic.dynamics import increment, real_train_factor
from spanlife.traffic.library import load_vehicle
from spanlife.traffic.vehicles import Vehicle

CATEGORIES = ("A", "B1", "B2", "C2", "C3", "C4", "D2", "D3", "D4", "D5", "E4", "E5")
"""The line categories of EN 15528, from the lightest."""
ScaleName = Literal["RA", "EN 15528", "Cooper E"]
FOOT_M = 0.3048


@dataclass(frozen=True)
class Vibrating:
    """What a dynamic factor needs to know of a member, in metres and hertz."""

    length: float
    determinant_length: float
    frequencies: tuple[float, ...]
    """Those that may apply. The worst counts."""
    ballasted: bool
    rocking: float
    """The rails' spacing over that of the two beams that carry them."""

    def worst_frequency(self, speed_mph: float) -> float:
        """Return the one of its `frequencies` that gives Network Rail's increment."""
        lengths = (self.length, self.determinant_length)
        return max(self.frequencies, key=lambda hertz: increment(speed_mph, *lengths, hertz))


Rule = Callable[[float, Vibrating], float]
"""Gives the factor on a train's static effect, at a speed in miles an hour."""
Utilisation = Callable[[Vehicle, Rule], float]
"""Gives the share of a bridge's capacity for live load that a train uses."""


def network_rail(speed_mph: float, member: Vibrating) -> float:
    """Return 1 + phi of NR/GN/CIV/025."""
    lengths = (member.length, member.determinant_length)
    return 1 + increment(speed_mph, *lengths, member.worst_frequency(speed_mph))


def annex_c(speed_mph: float, member: Vibrating) -> float:
    """Return 1 + phi of EN 1991-2, Annex C, for track with standard maintenance."""
    speed, length = speed_mph * MPH, member.determinant_length
    return max(real_train_factor(speed, length, hertz) for hertz in member.frequencies)


def arema(speed_mph: float, member: Vibrating) -> float:
    """Return 1 + AREMA's impact for equipment without hammer blow, with its rocking effect."""
    feet = member.length / FOOT_M
    vertical = 40 - 3 * feet**2 / 1600 if feet < 80 else 16 + 600 / (feet - 30)
    slowed = max(1 - 0.8 * max(60 - speed_mph, 0) ** 2 / 2500, 0.2)
    return 1 + (vertical / 100 * slowed + 0.2 * member.rocking) * (0.9 if member.ballasted else 1)


class Scale(Protocol):
    """A way to say what a bridge carries. RA is spanlife's own, and needs none."""

    source: str
    """Where its rules came from, and how well they are confirmed."""

    def rating(self, utilisation: Utilisation) -> str:
        """Return the bridge's class at one speed."""


class LineCategories:
    """The heaviest category of EN 15528 whose reference wagons may cross."""

    source = (
        "The reference wagons and the dynamic factor of EN 1991-2, Annex C, are from public pages. "
        "The procedure of EN 15528 was not found: a category is taken as met if its wagons may "
        "cross, with those of every category that is lighter both by the axle and by the metre."
    )

    def rating(self, utilisation: Utilisation) -> str:
        failed = [x for x in CATEGORIES if utilisation(load_vehicle(x), annex_c) > 1]
        met = (x for x in CATEGORIES if not any(self._covers(x, each) for each in failed))
        return ["below A", *met][-1]

    @staticmethod
    def _covers(category: str, other: str) -> bool:
        """The letter ranks the load of an axle, and the number that of a metre."""
        return category[0] >= other[0] and category[1:] >= other[1:]


class CooperE:
    """The greatest Cooper E loading that may cross."""

    source = (
        "Three public sources agree on the E80 loading. The impact is AREMA's as one public "
        "program gives it, and its least value at low speed is unconfirmed. Resistances and "
        "factors are the study's, and not AREMA's allowable stresses."
    )

    def rating(self, utilisation: Utilisation) -> str:
        return f"E{int(80 / utilisation(load_vehicle('E80'), arema))}"


SCALES: dict[ScaleName, Scale] = {"EN 15528": LineCategories(), "Cooper E": CooperE()}
