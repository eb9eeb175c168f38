"""What a reader must know before relying on a set of ratings."""

import re
from collections.abc import Iterable, Iterator

import pandas as pd

from spanlife.probability.fragility import failure_bound
from spanlife.rating.batch.capacities import STALLED
from spanlife.rating.decisions.answer import Answer
from spanlife.rating.decisions.forecast import Forecast
from spanlife.rating.fragility.assessment import TOP_RA, ra_name
from spanlife.rating.study.plausible import lax_settings

USUAL_REALISATIONS = 30
LONG_GAP_YEARS = 20
ONLY_ELC = (
    "Only ELC was studied. It loads the deck less than real axles do, and leaves no span "
    "empty, so the ratings may be too high. Add ALC to configurations."
)
_CASE = ["scenario", "configuration", "age_years"]


def cautions(forecast: Forecast, capacities: pd.DataFrame, bde: pd.DataFrame) -> list[str]:
    """Return the cautions, the gravest first."""
    found = [
        *_failed_solves(forecast, capacities),
        *forecast.record.cautions,
        *lax_settings(forecast.record.fit),
        *_untested_deck(forecast),
        *_uplift(capacities),
        *_stalled(capacities),
        *_fits(forecast),
        *_sample_size(forecast),
        *_long_gap(forecast),
        *_unseen_work(forecast),
        *_solves(capacities),
        *_equations(bde),
    ]
    return list(dict.fromkeys(found))


def ranked(found: Iterable[str]) -> list[str]:
    """Return each once: failed solves, then whatever may make a rating too high, then the rest."""
    grave = ("solves failed, at", "too high|exceeds the hand|can rate higher|far below|is usual")
    return sorted(dict.fromkeys(found), key=lambda text: [not re.search(x, text) for x in grave])


def listed(items: Iterable[object], most: int = 6) -> str:
    """Return "a, b and c", cut short if there are many."""
    words = [f"{item:g}" if isinstance(item, float) else str(item) for item in items]
    if len(words) > most:
        words[most - 1 :] = [f"{len(words) - most + 1} more"]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def _ages(rows: pd.DataFrame) -> str:
    ages = sorted(map(float, rows["age_years"].unique()))
    return f"age{'s' * (len(ages) > 1)} {listed(ages)}"


def _failed_solves(forecast: Forecast, capacities: pd.DataFrame) -> Iterator[str]:
    failed = capacities[capacities["outcome"] == "error"]
    if len(failed):
        marked = (forecast.ratings["status"] == "incomplete").any()
        fate = "rest on the other solves and may be too high" if marked else "are withheld"
        yield (
            f"{len(failed)} of {len(capacities)} solves failed, at {_ages(failed)}. "
            f"The ratings concerned {fate}."
        )
    sizes = capacities.groupby(_CASE).size()
    if sizes.min() < sizes.max() and not forecast.is_aimed:
        yield (
            f"The samples differ in size, from {sizes.min()} to {sizes.max()}. If failed solves "
            "were left out, put them back as `error` or `lower_bound`: they may be the weakest."
        )
    if forecast.record.speeds_mph == (0,):
        yield "These ratings include no dynamic increment, so they are too high for a moving train."


def _untested_deck(forecast: Forecast) -> Iterator[str]:
    if set(forecast.ratings["configuration"]) == {"ELC"}:
        yield ONLY_ELC


def _uplift(capacities: pd.DataFrame) -> Iterator[str]:
    if "uplift_bsu" in capacities and (lifts := capacities["uplift_bsu"].notna()).any():
        first = capacities[lifts].sort_values("uplift_bsu").iloc[0]
        yield (
            f"Uplift: a bearing lifts in {lifts.sum()} of {len(capacities)} cases, first under "
            f"{first['uplift_bsu']:.1f} BSU static ({first['uplift_at'] or 'place not given'}). "
            "Each capacity is the lower of the bridge held down and lifted off. Check the bearing "
            "itself, and any bolts that hold it down."
        )


def _stalled(capacities: pd.DataFrame) -> Iterator[str]:
    if STALLED in capacities and len(rows := capacities[capacities[STALLED].notna()]):
        yield (
            f"In {len(rows)} of {len(capacities)} cases, at {_ages(rows)}, a push went round a "
            f"state from which it found no way on, first under {rows[STALLED].min():.1f} BSU "
            "static. If the bridge is unstable there, its capacity is too high. Rely on no more "
            f"than {STALLED} in capacities.csv, unless the hand check gives more."
        )


def _fits(forecast: Forecast) -> Iterator[str]:
    ratings = forecast.studied
    beyond = ratings[
        (ratings["status"] == "extrapolated") & ratings["ra_continuous"].between(0, TOP_RA)
    ]
    if len(beyond):
        yield f"At {_ages(beyond)} the ratings lie outside the range of the solves."
    if len(poor := ratings[ratings["status"] == "poor_fit"]):
        yield (
            f"The lognormal curve fits poorly at {_ages(poor)}. Those ratings rest on the lower of "
            "the curve and the weakest of the sample."
        )
    unproven = ratings[(ratings["status"] == "no_damage") & (ratings["ra_continuous"] < TOP_RA)]
    if len(unproven):
        yield (
            f"At {_ages(unproven)} no bridge was damaged, but the load applied was too low to "
            "prove RA10 at every speed. It is set by solve.max_load_factor."
        )


def _sample_size(forecast: Forecast) -> Iterator[str]:
    size = int(forecast.ratings["realisations"].min())
    if size < USUAL_REALISATIONS:
        yield (
            f"The sample has a size of only {size}. Even with none damaged, the "
            f"chance of damage could be {100 * failure_bound(0, size):.0f} %."
        )


def _long_gap(forecast: Forecast) -> Iterator[str]:
    answer = Answer(forecast)
    before, after = _studied_around(answer, answer.age)
    names = {ra_name(answer.outlook.at(age, answer.speed).value) for age in (before, after)}
    if after - before > LONG_GAP_YEARS and len(names) > 1:
        yield (f"Today's rating lies on a straight line between ages {before:g} and {after:g}.")
    elif answer.ra is not None:
        loss = answer.loss(answer.ra, answer.speed)
        before, after = _studied_around(answer, loss.age) if loss.status == "lost" else (0, 0)
        if after - before > LONG_GAP_YEARS:
            yield (
                f"The date on which RA{answer.ra} is lost lies on a straight line between ages "
                f"{before:g} and {after:g}, and may be years out."
            )


def _studied_around(answer: Answer, age: float) -> tuple[float, float]:
    ages = answer.outlook.ages
    return float(ages[ages <= age][-1]), float(ages[ages >= age][0])


def _unseen_work(forecast: Forecast) -> Iterator[str]:
    for name in forecast.scenarios:
        if name not in forecast.record.works and len(forecast.scenarios) > 1:
            yield (
                f"The dates of the work in '{name}' are unknown, so a dip between two ages would "
                "be missed. Name its study with --study."
            )
        ages = forecast.outlook(name).ages
        for work in forecast.record.works.get(name, ()):
            if ages[0] < work.age_years < ages[-1] and work.age_years not in ages:
                yield (
                    f"'{name}' has work at age {work.age_years:g}, which was not studied, so the "
                    "rating before it may be lower than is shown. Add that age to ages_years."
                )


def _solves(capacities: pd.DataFrame) -> Iterator[str]:
    outcome = capacities["outcome"]
    findings = {
        "passed the linear screen but were damaged when pushed, so other screened bridges may be "
        "rated too high; set solve.screening to false": capacities["audited"]
        & outcome.isin(("damage", "lower_bound")),
        "ended early, and their last load, a lower bound, counts as damage": outcome
        == "lower_bound",
        "failed under self-weight alone": (capacities["capacity_bsu"] == 0) & (outcome != "error"),
        "had a plate corroded through, which the model keeps 1 mm thick": capacities["perforated"],
    }
    counted = [f"{rows.sum()} {text}" for text, rows in findings.items() if rows.any()]
    if counted:
        yield f"Of {len(capacities)} cases, {'; '.join(counted)}."


def _equations(bde: pd.DataFrame) -> Iterator[str]:
    if (bde["status"] == "rates_higher").any():
        yield (
            "A BDE in bde.csv rates higher than the fragilities at some speeds. Use the table of "
            "ratings."
        )
