"""The limit states side by side, and the hand check beside them."""

import pandas as pd

from spanlife.rating.decisions.answer import Answer, at_speed
from spanlife.rating.decisions.by_hand import at_speeds
from spanlife.rating.decisions.fitting import Fitted
from spanlife.rating.fragility.assessment import ra_name
from spanlife.report.page import Grid, grid
from spanlife.report.rating.tables import DASH, age_label, some

MOST_AGES = 12
UNLOADED_BSU = 1000
"""A member that would carry more takes next to none of the train, and is not listed."""


def side_by_side(fitted: Fitted) -> Grid | None:
    """Return the baseline's rating at each age, by each limit state and by hand."""
    forecast, speed = fitted.forecast, fitted.record.line_speed
    hand = _baseline(fitted)
    if hand is None and len(fitted.each) < 2:
        return None
    ages = some(sorted(forecast.studied["age_years"].unique()), MOST_AGES)
    table = {"Age": [age_label(forecast, age) for age in ages]}
    for each in fitted.each:
        outlook = each.forecast.outlook()
        table[each.state.capitalize() + " (screening)" * each.forecast.is_screening] = [
            ra_name(outlook.at(age, speed).value) for age in ages
        ]
    caption = f"Ratings {at_speed(speed)}, under the worse load configuration."
    if hand is not None:
        lowest = at_speeds(hand, (speed,)).groupby("age_years")["ra_continuous"].min()
        table["Hand check"] = [ra_name(lowest[age]) if age in lowest else DASH for age in ages]
        caption += " The hand check is of the median bridge, and the others of the weakest 5 %."
    return grid(pd.DataFrame(table), caption)


def hand_today(fitted: Fitted) -> pd.DataFrame | None:
    """Return the baseline's rows of hand_check.csv, at the studied age that is nearest to today."""
    if (hand := _baseline(fitted)) is None:
        return None
    age = hand["age_years"].iloc[(hand["age_years"] - Answer(fitted.forecast).age).abs().argmin()]
    return hand[hand["age_years"] == float(age)]


def hand_check(fitted: Fitted) -> Grid | None:
    """Return the weakest place of those rows under each effect."""
    if (hand := hand_today(fitted)) is None:
        return None
    age = hand["age_years"].iloc[0]
    caption = f"EN 1993-1-5, for the median bridge at age {age:g}. hand_check.csv has every member."
    caption += (
        " It can differ from spanlife assess, which takes its forces from beam theory under the"
        " train's axles: these come from the shell model, under each of the study's loads,"
        " including any equivalent one (ELC)."
    )
    return hand_grid(hand, caption)


def hand_grid(hand: pd.DataFrame, caption: str) -> Grid:
    """Return the weakest of some rows of a hand check, under each effect."""
    rows = hand.sort_values("capacity_bsu", kind="stable").drop_duplicates("effect")
    rows = rows[rows["capacity_bsu"] <= max(UNLOADED_BSU, rows["capacity_bsu"].min())]
    table = {
        "Effect": rows["effect"],
        "Static capacity, BSU": rows["capacity_bsu"],
        "Resistance": [
            f"{x:,.0f} {u}" for x, u in zip(rows["resistance"], rows["unit"], strict=True)
        ],
        "Load": rows["configuration"],
        "Weakest place": rows["location"],
    }
    return grid(pd.DataFrame(table), caption, {"Static capacity, BSU": ".1f"})


def _baseline(fitted: Fitted) -> pd.DataFrame | None:
    if (hand := fitted.hand_check) is None:
        return None
    own = hand[hand["scenario"] == fitted.forecast.baseline]
    return own if len(own) else None
