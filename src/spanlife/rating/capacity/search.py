"""Finds the load case in which a bridge is weakest, for any limit state, by the built-in model.

A site is one failure mode at one place. Formulas give each site a cautious capacity in each load
case, and cases are analysed until none of those is below the least capacity found. A force that a
site has resisted in one case also counts in similar cases. It proves nothing about other sites.
"""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from spanlife.fe.builtin.solver import Builtin
from spanlife.rating.capacity.analysis import Analysis, Case, analyse, finer_when_buckled
from spanlife.rating.capacity.buckling.refinement import panels_at
from spanlife.rating.capacity.measures.flange import LocalBuckling
from spanlife.rating.capacity.model.bridge import BridgeModel
from spanlife.rating.capacity.model.influence import worst_placement
from spanlife.rating.capacity.model.loading import is_elc
from spanlife.rating.capacity.sweep import Candidate, Sweep
from spanlife.rating.capacity.theory.demand import NEVER
from spanlife.rating.capacity.theory.hand_check import HandCheck
from spanlife.rating.capacity.theory.sites import (
    END,
    PANEL,
    RESTRAINT,
    SWAY_DOUBT,
    YIELD,
    Site,
    Theory,
    compression,
    sites,
)
from spanlife.rating.study.limit_states import ONSET, LimitStateName
from spanlife.rating.study.settings import Configuration
from spanlife.structure.mesh import Array, Place
from spanlife.structure.rivets import RIVETS

WORTH_ANALYSING = 0.98
"""A case is analysed if it may carry less than this share of the least capacity so far."""
USUAL_GAIN = 1.4
"""A bridge collapses at about this multiple of the code's load. That only sizes the steps."""
MOST_RESTRAINT = 2.5
"""No panel is expected to take more than this multiple of its simply supported buckling load."""
CLOSE = 1.1
"""The first analysis to collapse refines the sites within this factor of the weakest."""
FEW_PANELS, MOST_PANELS = 2, 12
"""The most panels that start finely meshed: in the first collapse analysis, and in later ones."""
ALIKE = 2.0
"""An analysis proves nothing for a case that loads the site this many times as heavily."""
MOST_MOVES = 3
SWAY_CHANGED, MOST_FLANGE_POSITIONS = 0.5, 6
"""Once eq. 10 is this near its threshold, so many positions of the train are each analysed."""


@dataclass
class Search:
    """One limit state of one bridge, whose `coarse` model has no fine panel."""

    coarse: BridgeModel
    sweep: Sweep
    configuration: Configuration
    limit_state: LimitStateName
    limit: float
    """The load factor beyond which the capacity need not be known."""
    builtin: Builtin
    analyses: list[Analysis] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.candidates = self.sweep.cases(self.coarse.study, self.configuration)
        self.sites, self._hand = sites(self.coarse, self.limit_state), HandCheck.of(self.coarse)
        self._yielding: set[Place] = set()
        """Webs that have yielded, whose strength needs a mesh fine enough for a tension field."""
        self._theories = theories = [
            Theory(self.coarse, each.permanent or self.sweep.permanent, (each.demand,))
            for each in self.candidates
        ]
        self.formulas = np.array([each.bounds(self._hand, self.limit_state) for each in theories])
        self._wholes = np.array(
            [t.weightless().bounds(self._hand, self.limit_state) for t in theories]
        )
        floors = [each.lifts_at if each.lifted else -NEVER for each in self.candidates]
        self.bounds = np.maximum(self.formulas, np.array(floors)[:, None])
        """The load that each site (columns) is known to carry in each case (rows)."""

    @property
    def least(self) -> float:
        """The least capacity so far."""
        return min([self.limit, *(each.load for each in self.analyses)])

    @property
    def governing(self) -> Analysis:
        """The analysis with the least capacity so far."""
        return min(self.analyses, key=lambda a: (a.path.finding.outcome == "survived", a.load))

    def weakest(self) -> Analysis:
        """Analyse each case that could govern, and return the governing analysis."""
        while not self.analyses or self.bounds.min() < WORTH_ANALYSING * self.least > 0:
            number = int(self.bounds.min(axis=1).argmin())
            candidate, least = self.candidates[number], self.least
            found = self.analysed(self._case(number), self._expected(number), candidate)
            self._note(number, found)
            if found.load < least:
                self._move_train(found, candidate)
        self._try_flange_positions()
        return self.governing

    def _try_flange_positions(self) -> None:
        """Analyse the other positions that press a top flange hardest, if its sway is in doubt.

        Eq. 10 looks for a reversal of sway, so a position that loads it less may reach that first.
        """
        sways = (
            utilisation
            for path in (each.path for each in self.analyses)
            for check, utilisation in zip(path.measures.checks, path.utilisations[-1], strict=True)
            if isinstance(check, LocalBuckling)
        )
        if self.configuration == "ELC" or max(sways, default=0) < SWAY_CHANGED or not self.least:
            return
        main = [panel.place.member == "main girder" for panel in self.coarse.mesh.panels]
        pressed = np.array(
            [compression(self.coarse, c.demand)[main, 1].max() for c in self.candidates]
        )
        tried = {(each.case.placement, bool(each.case.lifted)) for each in self.analyses}
        for number in np.argsort(-pressed, kind="stable")[:MOST_FLANGE_POSITIONS].tolist():
            own = self.candidates[number]
            applies = own.lifts_at < self.least or not own.lifted
            if applies and (own.placement, bool(own.lifted)) not in tried:
                self.analysed(self._case(number), self.least, own)

    def analysed(self, case: Case, expected: float, candidate: Candidate) -> Analysis:
        """Analyse one case of a candidate, no further than the least capacity so far."""
        found = analyse(self.coarse, case, self.limit_state, self.least, expected, self.builtin)
        if case.lifted and found.load < candidate.lifts_at:  # It had not lifted by then.
            finding = replace(found.path.finding, load=min(candidate.lifts_at, self.least))
            found = replace(found, path=replace(found.path, finding=finding))
        self.analyses.append(found)
        return found

    def _expected(self, number: int) -> float:
        if self.limit_state != "collapse" or self.least < self.limit:
            return self.least
        theory = self._theories[number]
        loads, wholes = (
            min(own.min() for own in each.loads_by(self._hand, "collapse").values())
            for each in (theory, theory.weightless())
        )
        return float(min(max(USUAL_GAIN * loads, wholes / 5), self.limit))

    def _case(self, number: int) -> Case:
        """Return a candidate with the fine panels to start with. Its analysis may add more."""
        own, candidate = self.bounds[number], self.candidates[number]
        case = Case(candidate.placement, frozenset(candidate.lifted))
        if self.limit_state != "collapse":
            webs, others = (own[each].min() for each in (self._of_webs, ~self._of_webs))
            buckled = MOST_RESTRAINT * max(webs, 0.0) if self.limit_state == ONSET else NEVER
            ends = min(self.least, buckled, SWAY_DOUBT * others)
            risky = np.flatnonzero(self._of_webs & (own <= ends))
            fine = self.coarse.marked | {self.sites[i].place for i in risky}
            return replace(case, fine=fine, finer=self._finer(number))
        places, folds = self._later_panels(number) if self.analyses else self._first_panels(number)
        fine = panels_at(self.coarse.mesh, places) | self._hand.unheld_neighbours(places)
        return replace(case, fine=fine, folds=folds)

    def _finer(self, number: int) -> float:
        """Return `Case.finer` by plate theory. Only `paper` goes on past buckling."""
        if self.limit_state == ONSET:
            return 1.0
        theory = self._theories[number]
        whole, weights = theory.buckling(self._hand.left)
        expected = min(own.min() for own in theory.loads_by(self._hand, "paper").values())
        reached = np.clip(expected, 0, self.least) + weights
        return finer_when_buckled(float((reached / (RESTRAINT * whole)).max()))

    def _first_panels(self, number: int) -> tuple[list[Place], bool]:
        """Return the places where the code expects collapse, and whether a web may fold."""
        loads = self._theories[number].loads_by(self._hand, "collapse")
        own = np.concatenate(list(loads.values()))
        shells = np.where(self._by_formula, NEVER, own)
        close = shells.min() + (CLOSE - 1) * abs(shells.min())
        places = self._places(own, shells <= min(close, own[self._by_formula].min()))[:FEW_PANELS]
        webs = self._webs_in_doubt(number)
        if webs and not set(webs) & set(places):  # A web may fail before a flange does.
            places.append(self._places(own, self._of_webs)[0])
        return places, bool(set(webs) & set(places))

    def _later_panels(self, number: int) -> tuple[list[Place], bool]:
        """Return the places that may be below the least capacity, and whether a web may fold."""
        own, webs = self.bounds[number], set(self._webs_in_doubt(number))
        below = min(WORTH_ANALYSING * self.least, own[self._by_formula].min())
        # A site that another case loads more is left for that case.
        worst = own <= self.bounds.min(axis=0) + 0.01 * abs(own)
        places = self._places(own, ~self._by_formula & (own <= below) & worst)
        if len(places) <= FEW_PANELS:
            return places, bool(webs & set(places))
        if places[0] in self._yielding & webs:
            return [place for place in places if place in self._yielding][: 2 * FEW_PANELS], True
        return places[:MOST_PANELS], False  # Most will prove elastic, as a cheaper mesh can show.

    def _webs_in_doubt(self, number: int) -> list[Place]:
        own = self.bounds[number]
        highest = max(WORTH_ANALYSING * self._expected(number), own.min())
        return self._places(own, self._of_webs & (own <= highest))

    def _places(self, loads: Array, chosen: NDArray[np.bool_]) -> list[Place]:
        """Return the places of the chosen sites, from the weakest."""
        return list(dict.fromkeys(self.sites[i].place for i in np.argsort(loads) if chosen[i]))

    @cached_property
    def _by_formula(self) -> NDArray[np.bool_]:
        return np.array([site.effect in (END, RIVETS) for site in self.sites])

    @cached_property
    def _of_webs(self) -> NDArray[np.bool_]:
        return np.array([site.effect == PANEL for site in self.sites])

    def _note(self, number: int, found: Analysis) -> None:
        """Raise the bounds of the sites that an analysis has tested, in every case."""
        path, reserves = found.path, dict[Site, float]()
        for check in path.measures.checks:
            if check.site:
                reserve = check.reserve(path.ends, path.samples[path.finding.index].load)
                reserves[check.site] = min(reserves.get(check.site, NEVER), reserve)
        known = np.array([max(reserves.get(site, 0.0), found.load) for site in self.sites])
        case, tested = found.case, np.ones(len(self.sites), dtype=bool)
        if self.limit_state == "collapse":
            model = found.linear.model
            strained = zip(model.gauges.plates, path.ends[1].membrane, strict=True)
            yielded = {
                p.place for p, strain in strained if p.is_panel and strain > model.yield_strain
            }
            unsure = set() if case.folds else yielded & case.fine
            self._yielding |= unsure
            fine = [
                s.place in case.fine - unsure or (s.place in unsure and s.effect != PANEL)
                for s in self.sites
            ]
            tested = fine | self._by_formula
        wholes, weights = self._wholes, self._wholes - self.formulas
        gain = (known + weights[number]) / np.maximum(wholes[number], 1e-9)
        alike = tested & (wholes[number] < ALIKE * wholes)
        self.bounds = np.where(alike, np.maximum(self.bounds, gain * wholes - weights), self.bounds)
        self.bounds[number, tested] = np.maximum(self.bounds[number], known)[tested]

    def _move_train(self, found: Analysis, candidate: Candidate) -> None:
        """Try the train where it does most work on the way that the bridge has just failed.

        By virtual work that is its worst position, even where an axle bears on the failing plate.
        """
        loads = self.coarse.study.loads
        if is_elc(candidate.placement) or loads.alc_search == "as_built":
            return
        tried = {candidate.placement}
        for _ in range(MOST_MOVES):
            path, site = found.path, found.path.check.site if found.path.check else None
            linear = site is not None and site.effect in (END, RIVETS, YIELD)
            if linear or path.finding.index == 0 or found.case.placement is None:
                return
            before, after = path.samples[path.finding.index - 1 : path.finding.index + 1]
            moved = after.step.state.displacement - before.step.state.displacement
            moved -= (after.load - before.load) * found.linear.train.displacement
            placement, share = worst_placement(found.linear.model, moved, found.case.placement)
            if placement in tried or share > WORTH_ANALYSING:
                return
            tried.add(placement)
            least = self.least
            found = self.analysed(replace(found.case, placement=placement), least, candidate)
            if found.load >= least:
                return
