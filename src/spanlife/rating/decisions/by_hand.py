"""The hand check as a rating, and the caution where the finite elements give more."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from spanlife.rating.batch.capacities import MEMBER, OWN_FREQUENCY, factors
from spanlife.rating.decisions.answer import at_speed
from spanlife.rating.decisions.cautions import listed
from spanlife.rating.fragility.assessment import RA0_BSU, ra_name

WHY = {
    "onset": "The model's webs are nearly flat and its edges partly clamped, whereas the code "
    "allows for bows and residual stress, and lets buckling and yield interact.",
    "paper": "Those measures let a buckled web carry on until it yields, with no allowance for "
    "bows or residual stress, and they check no end post.",
    "collapse": "The code is a lower limit to tests, and takes no credit for clamped edges, for "
    "plastic bending or for load that passes to other members.",
}
_CASE = ["scenario", "configuration", "age_years"]


def at_speeds(hand: pd.DataFrame, speeds: tuple[float, ...]) -> pd.DataFrame:
    """Return the row that governs each case at each speed, with its `ra_continuous`."""
    rows = []
    for row in hand.dropna(subset=list(MEMBER[:3])).to_dict("records"):
        own = () if pd.isna(row[OWN_FREQUENCY]) else (row[OWN_FREQUENCY],)
        member = (*(row[name] for name in MEMBER[:3]), "bending", *own)
        ratings = row["capacity_bsu"] / factors(member, speeds) - RA0_BSU
        rows += [
            row | {"speed_mph": v, "ra_continuous": x} for v, x in zip(speeds, ratings, strict=True)
        ]
    table = pd.DataFrame(rows, columns=[*hand.columns, "speed_mph", "ra_continuous"])
    return table.sort_values("ra_continuous", kind="stable").drop_duplicates([*_CASE, "speed_mph"])


def above_hand_check(ratings: pd.DataFrame, hand: pd.DataFrame, limit_state: str) -> Iterator[str]:
    """Yield a caution if any rating has a higher RA number than the median bridge has by hand."""
    if hand.empty:
        yield "There is no hand check, because the survey of the bridge failed. Run again."
        return
    speeds = tuple(map(float, ratings["speed_mph"].unique()))
    both = ratings.astype({"age_years": float, "speed_mph": float}).merge(
        at_speeds(hand, speeds).astype({"age_years": float, "speed_mph": float}),
        on=[*_CASE, "speed_mph"],
        suffixes=("", "_hand"),
    )
    ours, theirs = (
        np.floor(both[name].astype(float).clip(-1, 10))
        for name in ("ra_continuous", "ra_continuous_hand")
    )
    if len(above := both[ours > theirs]):
        worst = both.to_dict("records")[int(np.nanargmax(ours - theirs))]
        ages = sorted(map(float, above["age_years"].unique()))
        yield (
            f"The rating exceeds the hand check at age{'s' * (len(ages) > 1)} {listed(ages)}. At "
            f"{worst['age_years']:g} it is {ra_name(worst['ra_continuous'])} "
            f"{at_speed(worst['speed_mph'])}, and EN 1993-1-5 gives the median bridge "
            f"{ra_name(worst['ra_continuous_hand'])} ({worst['effect']}, {worst['location']}). "
            f"{WHY[limit_state]} Unless you can justify the difference, take the lower."
        )
