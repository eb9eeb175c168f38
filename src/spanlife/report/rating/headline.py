"""The first screen of a rating report: each rating, what it is for, and its value at each speed."""

from dataclasses import dataclass

import pandas as pd

from spanlife.probability.intervals import Bounded
from spanlife.rating.decisions.answer import Answer, at_speed
from spanlife.rating.decisions.by_hand import at_speeds
from spanlife.rating.decisions.fitting import Fitted
from spanlife.rating.fragility.assessment import RA0_BSU, ra_name
from spanlife.report.rating import tables
from spanlife.report.rating.governing import SUDDEN
from spanlife.report.rating.limit_states import hand_today
from spanlife.report.rating.tables import Tile

_PURPOSES = {
    "collapse": ("Safe rating (collapse)", "Use this to decide what may cross."),
    "onset": (
        "First buckling or yield (onset)",
        "Above it, plates buckle or yield under traffic, so use it to plan inspection and repair.",
    ),
    "paper": ("The measures of Zhang et al.", "Use this only to compare with that paper."),
}
_BY_HAND = "The code's formulas for the median bridge. Use it to check the shell model's ratings."


@dataclass(frozen=True)
class Headline:
    """One way of rating the bridge today."""

    name: str
    title: str
    purpose: str
    tile: Tile
    answer: str
    governs: str
    by_speed: list[Tile]
    screening: bool = False

    @property
    def is_marked(self) -> bool:
        """Whether its tiles carry a mark of doubt, which needs a key."""
        return any(not tile.text.isalnum() for tile in self.by_speed)


def headlines(fitted: Fitted, governs: dict[str, str]) -> list[Headline]:
    """Return the safe rating first and the hand check last. `governs` is by limit state."""
    states = sorted(fitted.each, key=lambda each: list(_PURPOSES).index(each.state))
    found = [_rated(each, governs[each.state]) for each in states]
    hand = hand_today(fitted)
    return found + ([] if hand is None else _by_hand(hand, Answer(fitted.forecast)))


def _rated(fitted: Fitted, governs: str) -> Headline:
    answer, (title, purpose) = Answer(fitted.forecast), _PURPOSES[fitted.state]
    if SUDDEN in governs:
        purpose = "Here that is a collapse, so keep all traffic within it."
    rating = answer.outlook.at(answer.age, answer.speed)
    if rating.value > -RA0_BSU:
        least = "at least " * (answer.row["status"] == "no_damage")
        title += f": {least}{rating.value + RA0_BSU:.1f} BSU {at_speed(answer.speed)}"
    words = (title, purpose, tables.tile(rating), answer.today(), governs)
    tiles = tables.by_speed(answer).rows[0][1]
    return Headline(fitted.state.capitalize(), *words, tiles, fitted.forecast.is_screening)


def _by_hand(hand: pd.DataFrame, answer: Answer) -> list[Headline]:
    speeds = tables.some(answer.outlook.speeds.tolist(), tables.MOST_SPEEDS)
    lowest = at_speeds(hand, tuple({*speeds, answer.speed})).drop_duplicates("speed_mph")
    rows = {row["speed_mph"]: row for row in lowest.to_dict("records")}
    if not rows:
        return []
    tiles = {v: tables.tile(Bounded(*[row["ra_continuous"]] * 3)) for v, row in rows.items()}
    row, speed = rows[answer.speed], at_speed(answer.speed)
    when = "" if row["age_years"] == answer.age else f" at age {row['age_years']:g}"
    said = f"By hand it is {ra_name(row['ra_continuous'])}{when} {speed}"
    if all(each["ra_continuous"] < 0 for v, each in rows.items() if v or len(rows) == 1):
        said += ", and no speed is safe" * (len(rows) > 1)
    title = f"Hand check: {row['ra_continuous'] + RA0_BSU:.1f} BSU {speed}"
    governs = f"Governed by {row['effect']}, in {row['location']}."
    words = (title, _BY_HAND, tiles[answer.speed], f"{said}.", governs)
    return [Headline("By hand", *words, [tiles[v] for v in speeds])]
