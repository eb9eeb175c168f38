"""The one thing to do next. The cautions say what is in doubt, and only this says what to do."""

import math
from collections.abc import Iterator
from typing import Any

import pandas as pd

from spanlife.rating.decisions.answer import Answer
from spanlife.rating.decisions.cautions import USUAL_REALISATIONS
from spanlife.rating.decisions.forecast import Forecast
from spanlife.rating.decisions.measuring import to_measure
from spanlife.rating.fragility.assessment import MOST_REALISATIONS, TOP_RA, ra_name
from spanlife.rating.study.cautions import Kind

WIDE_RA, LARGE_RESERVE_RA = 1.5, 3


def next_step(
    forecasts: dict[str, Forecast], failed: bool, above_hand: bool, reserve_ra: float
) -> str:
    """Return the most pressing step, for the forecasts of a study's limit states.

    `reserve_ra` is how far the hand check rates above the onset of damage.
    """
    if failed:
        return "Correct the cause of the failed solves, and run again."
    stands = "collapse" in forecasts and Answer(forecasts["collapse"]).has_safe_speed
    steps = [
        step for name, each in forecasts.items() for step in _steps(name, each, above_hand, stands)
    ]
    if reserve_ra > LARGE_RESERVE_RA and "collapse" not in forecasts:
        advice = "Before restricting traffic, add collapse to limit_states"
        reason = "the hand check rates the bridge far above its first buckling or yield"
        steps.append((4, f"{advice}: {reason}."))
    return min(steps, key=lambda each: each[0])[1]


def _steps(
    state: str, forecast: Forecast, above_hand: bool, stands: bool
) -> Iterator[tuple[float, str]]:
    """Yield each with its rank. `stands` is whether collapse is rated, and has a safe speed."""
    answer, record = Answer(forecast), forecast.record
    now, row = answer.outlook.at(answer.age, answer.speed), answer.row
    doubtful = ra_name(now.low) != ra_name(now.high)
    if record.speeds_mph == (0,) and record.source:
        yield (
            0,
            "Add length_m, determinant_length_m and frequency_hz to the table, to rate at speed.",
        )
    today = record.age_today
    if today is not None and today >= 0 and not forecast.covers_today:
        again = (
            "Add capacities at that age to the table" if record.source else "Run the study again"
        )
        yield 1, f"Today's age, {today}, has not been solved. {again}."
    if answer.is_held:
        yield 2, "To prove a higher RA, apply more load: raise solve.max_load_factor."
    if forecast.is_aimed:
        wide = Kind.WIDE_INTERVAL.among(record.sampling_notes.get(state, ()))
        if wide and min(now.high, TOP_RA) - max(now.low, -1) > WIDE_RA:
            yield 3, f"Narrow the interval: raise {wide.data['key']}. The solves so far are kept."
    elif doubtful or row["realisations"] < USUAL_REALISATIONS:
        yield 3, _more_bridges(row, record.source is None)
    if above_hand:
        yield 4, "Account for the difference from the hand check, or else take its lower rating."
    if forecast.is_screening:
        yield 4, "Confirm the rating: set solve.solver to calculix, and run again."
    if answer.has_no_safe_speed and stands:
        advice = "Keep traffic within the collapse rating for its speed, and inspect and repair"
        yield 4.5, f"{advice} what governs {state}: trains may damage it at any speed."
    elif answer.has_no_safe_speed:
        yield 4.5, "Repair what governs, or keep trains off the bridge: no speed limit is enough."
    if advice := to_measure(record.worth_measuring.get(state, {}), record.measured):
        yield 5 if now.low < TOP_RA else 7, f"To learn most, {advice}."
    earliest = answer.loss(answer.ra, answer.speed).earliest if answer.ra is not None else math.nan
    if answer.age + 1 < earliest < math.inf:
        yield 6, f"Inspect and rate it again before {answer.calendar.date(earliest)}."
    yield 8, "Check the basis below against the drawings and the latest inspection."


def _more_bridges(row: dict[Any, Any], own_run: bool) -> str:
    if own_run:
        return "Narrow the interval: set sampling.strategy to aimed, and remove realisations."
    needed = row["realisations_to_settle"]
    if pd.isna(needed) or needed >= MOST_REALISATIONS:
        few = row["realisations"] < USUAL_REALISATIONS
        return f"Solve {USUAL_REALISATIONS} or more realisations." if few else "Take the lower RA."
    count = max(needed, USUAL_REALISATIONS)
    return f"Solve more bridges: about {count:.0f} realisations would settle the rating."
