"""The lowest level: one bridge by formula in each year, as it is and after each possible work."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from spanlife.files.sections import Section
from spanlife.rating.assessment.check import BeamCheck
from spanlife.rating.assessment.crossings import MOST_UTILISATION
from spanlife.rating.capacity.model.bridge import BridgeModel, build_model
from spanlife.rating.capacity.theory.hand_check import UNLOADED, Effects, HandCheck
from spanlife.rating.fragility.assessment import RA0_BSU
from spanlife.rating.population.realisations import Realisation, as_built, characteristic
from spanlife.rating.route.network.equivalent import equivalent_effects
from spanlife.rating.route.network.onset import first_damage
from spanlife.rating.route.work import Traffic, Works, title
from spanlife.rating.study import RatingStudy
from spanlife.rating.study.limit_states import LimitStateName
from spanlife.rating.study.scenarios import Scenario
from spanlife.structure.load_path import member_name
from spanlife.structure.mesh import Array
from spanlife.traffic.library import load_train, load_vehicle
from spanlife.traffic.scales import network_rail
from spanlife.traffic.statics import TYPE_RA1_BSU
from spanlife.traffic.vehicles import Vehicle

FORMULA_VERSION = 1
"""Raise this when a change of code changes a formula's ratings: they are then found again."""
AS_IT_IS = ""
"""The name of the course in which the programme does nothing to a bridge."""
_JUST_AFTER = 1e-3


class Question(Section):
    """All that the formulas are asked of one bridge, apart from its study."""

    limit_state: LimitStateName
    years: tuple[int, ...]
    speeds_mph: tuple[float, ...]
    trains: tuple[str, ...]
    margin: float
    keep: tuple[Traffic, ...] = ()
    works: tuple[Annotated[Works, Field(discriminator="action")], ...] = ()
    today: int = 0
    """The traffic of its line, the works that could keep it, and the first year for those."""

    def needed(self, bsu: Array, use: Array, limit_mph: float = math.inf) -> Array:
        """Return the greatest utilisation by the traffic to be kept, for each row of `Rated`."""
        found = np.zeros(len(bsu))
        for each in self.keep:
            speed = self.speeds_mph.index(min(each.speed_mph, limit_mph))
            if each.train:
                own = use[:, self.trains.index(each.train), speed]
            else:
                own = (RA0_BSU + (each.ra or 0)) / np.maximum(bsu[:, speed], 1e-9)
            found = np.maximum(found, own)
        return np.minimum(found, MOST_UTILISATION)

    def keeps(self, bsu: Array, use: Array) -> NDArray[np.bool_]:
        """Tell in which rows that traffic may pass."""
        return self.needed(bsu, use) <= 1


class Rated(Section):
    """One bridge in one year, by formula and with no margin."""

    year: int
    bsu: tuple[float, ...]
    """At each speed."""
    use: tuple[tuple[float, ...], ...]
    """Each train's utilisation at each speed."""
    members: tuple[str, ...]
    """What governs at the highest speed: under the rating load, and then under each train."""


class Screened(Section):
    """What the formulas say of one bridge."""

    train_bsu: tuple[float, ...]
    """The most units of the rating load that each train is worth at any site."""
    courses: dict[str, tuple[Rated, ...]]
    """By `AS_IT_IS`, and by the `course_name` of each work in each year."""


def course_name(work: Works, year: int) -> str:
    """Return the name of a bridge's future with one work, which is done as a year begins."""
    return f"{title(work)} in {year}"


def courses(question: Question) -> dict[str, tuple[Works, int]]:
    """Return each work and the year in which it could be done, by its `course_name`."""
    years = range(question.today, question.years[-1] + 1)
    return {course_name(work, year): (work, year) for work in question.works for year in years}


def bridge_in(study: RatingStudy, year: int, work: tuple[Works, int] | None = None) -> Realisation:
    """Return the bridge that is rated in a year, after any work that is done by then."""
    built, scenario = study.bridge.built_year or 0, study.scenarios[0]
    if not work:
        return characteristic(study, year - built, scenario)
    done = (*scenario.interventions, *work[0].work(study, work[1] - built))
    after = Scenario.model_construct(name="programme", interventions=done)
    return characteristic(study, year - built + _JUST_AFTER * (year == work[1]), after)


def out_of_scope(study: RatingStudy) -> str:
    """Return why the formulas can clear nothing on a bridge, or nothing if they can."""
    bridge = study.bridge
    bay = max(span.mean_bay for span in bridge.spans)
    if not bridge.track_on_girders and not all(span.cross_girders() for span in bridge.spans):
        what = "a span with no cross girder between its supports"  # Its girders would seem idle.
    elif bridge.deck.stiffens and bay > bridge.girder_spacing_m:
        what = "a deck plate that works with the girders over bays longer than they are wide"
    else:
        return ""
    return f"the formulas do not model {what}. Raise the route's level."


def work_years(study: RatingStudy) -> list[int]:
    """Return the last year before each work of the study's own scenario takes effect."""
    built = study.bridge.built_year or 0
    return [math.floor(built + work.age_years) for work in study.scenarios[0].interventions]


@dataclass(frozen=True, eq=False)
class Formulas:
    """Rates any state of one bridge. Its mesh and the trains' effects are found once."""

    study: RatingStudy
    question: Question

    @cached_property
    def _trains(self) -> list[Vehicle]:
        """The rating load, and then the named trains."""
        return [load_vehicle(self.study.loads.vehicle), *map(load_train, self.question.trains)]

    @cached_property
    def _new(self) -> BeamCheck:
        model = build_model(self.study, as_built(self.study))
        return BeamCheck(HandCheck.of(model))

    def train_bsu(self) -> list[float]:
        """Return `Screened.train_bsu`."""
        if not self.question.trains:
            return []
        check = self._new.of_state(self._new.hand, weightless=True)
        rated, *own = (check.under(each).checked.loads for each in self._trains)
        return [TYPE_RA1_BSU * float((rated / each)[rated < UNLOADED].max()) for each in own]

    def rate(self, bridge: Realisation, year: int) -> Rated:
        """Return what the hand check gives, and no more than plate theory for an onset."""
        hand = HandCheck.of(BridgeModel(self.study, bridge, self._new.hand.model.mesh))
        check = self._new.of_state(hand)
        crossed = map(check.under, self._trains)
        loads = np.array([self._loads(check, x.checked.loads, x.envelope.effects) for x in crossed])
        if "ELC" in self.study.configurations:
            live = self._equivalent
            even = hand.check(check.weight.beside(live), live).loads[0]
            loads[0] = np.minimum(loads[0], self._loads(check, even, live))
        factors = np.array([check.factors(network_rail, x) for x in self.question.speeds_mph])
        at_speed = loads[:, None] / factors
        least = at_speed.min(axis=-1)
        return Rated(
            year=year,
            bsu=(np.floor(1e4 * TYPE_RA1_BSU * least[0]) / 1e4).tolist(),
            use=(np.ceil(1e5 / np.maximum(least[1:], 1 / MOST_UTILISATION)) / 1e5).tolist(),
            members=[member_name(hand.all_sites[i][0].name) for i in at_speed[:, -1].argmin(-1)],
        )

    @cached_property
    def _equivalent(self) -> Effects:
        return equivalent_effects(self._new, self._trains[0])

    def _loads(self, check: BeamCheck, loads: Array, live: Effects) -> Array:
        """Hold the hand check's loads to those of first damage, unless collapse is asked for."""
        if self.question.limit_state == "collapse":
            return loads
        return np.minimum(loads, first_damage(check.hand, check.weight.beside(live), live))


def screen(study: RatingStudy, question: Question) -> Screened:
    """Rate a bridge in the question's years.

    If that does not clear the traffic to be kept, rate it in every year, and after each work.
    """
    formulas = Formulas(study, question)

    def rate(year: int, work: tuple[Works, int] | None = None) -> Rated:
        return formulas.rate(bridge_in(study, year, work), year)

    def clears(rated: Rated) -> bool:
        bsu, use = np.array([rated.bsu]), np.reshape(rated.use, (1, -1, len(rated.bsu)))
        kept = question.keeps(bsu / question.margin, use * question.margin)[0]
        return bool(kept) and not (question.keep and out_of_scope(study))

    first, last = question.years[0], question.years[-1]
    dips = [year for year in work_years(study) if first < year < last]
    years = sorted({*question.years, *dips})
    own = {year: rate(year) for year in years}
    found: dict[str, list[Rated]] = {}
    if not all(clears(rated) for year, rated in own.items() if year >= question.today):
        own |= {year: rate(year) for year in range(question.today, last) if year not in own}
        for name, work in courses(question).items():
            end = rate(last, work)
            earlier = (year for year in years[:-1] if year >= work[1])
            found[name] = [*(rate(x, work) for x in earlier if x in dips or not clears(end)), end]
    found[AS_IT_IS] = [own[year] for year in sorted(own)]
    return Screened(train_bsu=formulas.train_bsu(), courses=found)
