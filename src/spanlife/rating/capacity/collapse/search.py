"""The `collapse` limit state of a bridge: which panels are meshed finely, and in which position.

A mesh that can show a tension field is too dear for every panel, and a coarse panel is too strong.
So the hand check, which errs low, says which places could govern, and each of those is refined.
"""

from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from functools import cache, cached_property

import numpy as np

from spanlife.calculix.linear import LinearSolver
from spanlife.rating.capacity.collapse.imperfections import Bowed
from spanlife.rating.capacity.collapse.model import plastic_study
from spanlife.rating.capacity.collapse.push import push_to_collapse
from spanlife.rating.capacity.findings import Fields, Followed, placed
from spanlife.rating.capacity.hand_check import END_POST, SHEAR, SWAY, Checked, HandCheck
from spanlife.rating.capacity.journal import Journal
from spanlife.rating.capacity.loading import REFERENCE_BSU, train_load
from spanlife.rating.capacity.measures.bearing import CRUSHING, STRUT
from spanlife.rating.capacity.members import member_at
from spanlife.rating.capacity.model import build_model
from spanlife.rating.capacity.position import Position
from spanlife.rating.capacity.ranking import WORTH_PUSHING, Ranking
from spanlife.rating.capacity.reserves import by_member
from spanlife.rating.capacity.result import Cost
from spanlife.rating.capacity.uplift import earliest_uplift
from spanlife.structure.ends import End
from spanlife.structure.loads import downward
from spanlife.structure.mesh import Array, Place
from spanlife.structure.rivets import RIVETS, Seam
from spanlife.structure.sections import MOMENTS

SCREEN_MARGIN = 1.2
"""No push is needed if the code gives every panel this multiple of the load at which it ends."""
CLOSE, MOST_AT_ONCE = 1.05, 3
"""So many places within that factor of the weakest are refined with it."""
USUAL_GAIN, MOST_IN_ALL = 1.6, 5
"""So is the weakest of each other kind within that factor, to spare it a push of its own."""
MOST_GAIN = 2.0
"""A refined panel that outlasts the code by more has shed load to its coarse neighbours."""
MAY_SWAY = 2.0
"""A flange gets its bow if the code has it buckle within this multiple of the load expected."""


def collapse(held: list[Position], solver: LinearSolver, journal: Journal) -> Fields:
    """Return the least collapse load of these positions."""
    search = _Search(held, solver, journal)
    search.ranking.add(held)
    search.push_weakest()
    search.ranking.add_lifted(search.least, solver)
    search.push_weakest()
    return search.fields()


@dataclass
class _Search:
    held: list[Position]
    solver: LinearSolver
    journal: Journal
    paths: dict[Position, Followed] = field(default_factory=dict)
    fine: dict[Position, frozenset[Place]] = field(default_factory=dict)
    pushes: int = 0

    def __post_init__(self) -> None:
        self.study, self.bridge = self.held[0].rough.study, self.held[0].rough.realisation
        self.hand = HandCheck.of(build_model(self.study, self.bridge))
        self.is_end = np.array([effect in (END_POST, RIVETS) for _, effect in self.hand.sites])
        weights = cache(lambda position: self._checked(position).weights)
        self.ranking = Ranking(self._of_panels, self._kinds(), MOST_GAIN, weights)

    @cached_property
    def _number(self) -> dict[Place, int]:
        return {panel.place: i for i, panel in enumerate(self.hand.model.mesh.panels)}

    def _kinds(self) -> list[Hashable]:
        girder = self.hand.girders[1]
        shapes = np.round(4 * np.log(girder.length / girder.depth))
        return [
            (
                place.member,
                effect,
                girder.anchored[self._number[place]],
                shapes[self._number[place]],
            )
            if effect == SHEAR
            else (place.member, effect)
            for place, effect in self.hand.sites
        ]

    def _checked(self, position: Position) -> Checked:
        permanent, train = position.demands
        return self.hand.under(permanent, train, position.rough.lifted)

    def _of_panels(self, position: Position) -> Array:
        return np.where(self.is_end, np.inf, self._checked(position).loads)

    def _ends(self) -> dict[Position, Array]:
        """End posts and rivets are judged by formula in any case, so they need no push."""
        return {
            p: np.maximum(self._checked(p).loads[self.is_end], self.ranking.floors.get(p, 0.0))
            for p in self.ranking.loads
        }

    @property
    def least(self) -> float:
        """The least load so far, or that at which a push would end."""
        ends = (loads.min() for loads in self._ends().values())
        pushed = (path.finding.load for path in self.paths.values())
        return float(min(self.study.collapse.reach, *ends, *pushed))

    def push_weakest(self) -> None:
        margin = SCREEN_MARGIN if self.study.solve.screening else np.inf
        while position := self.ranking.next(self.least * (WORTH_PUSHING if self.paths else margin)):
            fine = self.fine.get(position, frozenset()) | self._weakest_places(position)
            while (place := self._push(position, fine)) in self._number and place not in fine:
                fine |= {place}

    def _weakest_places(self, position: Position) -> frozenset[Place]:
        loads = self.ranking.untested(position)
        order, kinds = np.argsort(loads, kind="stable").tolist(), self.ranking.kinds
        close = (i for i in order if loads[i] <= CLOSE * loads.min())
        places = list(dict.fromkeys(self.hand.sites[i][0] for i in close))[:MOST_AT_ONCE]
        below = min(WORTH_PUSHING * self.least, USUAL_GAIN * loads.min())
        firsts = {kinds[i]: i for i in reversed(order) if loads[i] < below}.values()
        others = (self.hand.sites[i][0] for i in sorted(firsts, key=loads.__getitem__))
        places = list(dict.fromkeys([*places, *others]))[:MOST_IN_ALL]
        if self.study.mesh.grading == "uniform":
            places += [place for place in self._number if place.member == "main girder"]
        return frozenset(places) | self.hand.unheld_neighbours(places)

    def _push(self, position: Position, fine: frozenset[Place]) -> Place | None:
        """Push with these panels fine, and return where the bridge failed."""
        ranking, girder = self.ranking, self.hand.girders[1]
        panels = [self._number[place] for place in fine]
        study = plastic_study(self.study, float((girder.depth / girder.web)[panels].max()))
        settings = study.solve.model_copy(
            update={"max_load_factor": max(self._limit(position), 0.01)}
        )
        study = study.model_copy(update={"solve": settings})
        model = replace(build_model(study, self.bridge, fine), lifted=position.rough.lifted)
        load = downward(train_load(study, model.mesh, position.placement))
        expected, self.pushes = float(ranking.loads[position].min()), self.pushes + 1
        bounds = position.estimate.bounds
        slender = frozenset(p for p in fine if bounds[self._number[p]] < MAY_SWAY * expected + 0.1)
        shapes = (fine, slender, self._bowed(position, expected))
        name = f"collapse{self.pushes}-step"
        push, finding = push_to_collapse(
            name, model, load, expected, *shapes, self.solver, self.journal
        )
        finding = replace(finding, load=max(finding.load, ranking.floors.get(position, 0.0)))
        path = Followed(push.stepper.measures, push.path, push.utilisations, finding)
        self.paths[position], self.fine[position] = path, fine
        tested = np.array([place in fine for place, _ in self.hand.sites]) & ~self.is_end
        survived = finding.outcome == "survived"
        ranking.learn(position, tested, max(finding.load, expected * survived))
        return None if survived or path.check is None else path.check.place

    def _limit(self, position: Position) -> float:
        """A push need not pass what another position, an end post or a rivet carries."""
        others = (path.finding.load for p, path in self.paths.items() if p is not position)
        ends = (loads.min() for loads in self._ends().values())
        return float(min([self.study.collapse.reach, *others, *ends]))

    def _bowed(self, position: Position, expected: float) -> list[Bowed]:
        """Return the weakest panel of each flange that may sway. A main one runs for a span."""
        loads, live = self.ranking.loads[position], np.array(position.demands[1].sections)
        found: dict[Hashable, Bowed] = {}
        for site in np.argsort(loads, kind="stable").tolist():
            place, effect = self.hand.sites[site]
            if effect == SWAY and loads[site] < MAY_SWAY * expected:
                i = self._number[place]
                top = bool(live[i, MOMENTS].max() > -live[i, MOMENTS].min())
                line = (place.side, place.span, top) if place.member == "main girder" else place
                found.setdefault(line, Bowed(i, top, float(self.hand.struts.waves[i, int(top)])))
        return list(found.values())

    def fields(self) -> Fields:
        load, ends = self.least, self._ends()
        failed = [p for p, path in self.paths.items() if path.finding.outcome != "survived"]
        by_end = min(ends, key=lambda each: ends[each].min())
        position = min(failed, key=lambda each: self.paths[each].severity, default=by_end)
        if position in failed and self.paths[position].finding.load <= load:
            found, site = self._pushed(position)
        else:
            position = (
                by_end if load < self.study.collapse.reach else next(iter(self.paths), by_end)
            )
            found, site = self._not_pushed(position, ends[position], load)
        least = self.ranking.least()
        least[self.is_end] = np.min(list(ends.values()), axis=0)
        left = [(place, False, x) for (place, _), x in zip(self.hand.sites, least, strict=True)]
        uplift = earliest_uplift([(each, each.estimate) for each in self.held])
        return (
            found
            | placed(position.placement, uplift, load)
            | {"reserves": by_member(self.study, left, load), "buckling_bsu": None}
            | {"weight_bsu": min(self._checked(position).weights[site], 10) * REFERENCE_BSU}
            | {"stalled_bsu": self._stalled_below(load)}
        )

    def _stalled_below(self, load: float) -> float | None:
        """A push that does not govern counts too, since it would if it ended where it stalled."""
        floors = self.ranking.floors
        each = (max(path.finding.stalled, floors.get(p, 0.0)) for p, path in self.paths.items())
        least = min(each, default=np.inf)
        return least * REFERENCE_BSU if least < WORTH_PUSHING * load else None

    def _pushed(self, position: Position) -> tuple[Fields, int]:
        """Return a push's fields, with its peak named after the code's weakest effect there."""
        path, loads = self.paths[position], self.ranking.loads[position]
        found = path.fields(elc=False)
        there = [
            path.check is not None and place == path.check.place for place, _ in self.hand.sites
        ]
        site = int(np.where(there, loads, loads + 1e3).argmin())
        if path.finding.reason and path.finding.outcome == "damage":
            found["mode"] = f"collapse in {self.hand.sites[site][1]}"
        return found, site

    def _not_pushed(self, position: Position, ends: Array, load: float) -> tuple[Fields, int]:
        """Return the fields of a bridge that survives, or whose end post or rivets fail first."""
        model = self.hand.model
        found = self.paths[position].fields(elc=False) if position in self.paths else {}
        found |= {"capacity_bsu": load * REFERENCE_BSU, "perforated": model.thickness.perforated}
        found |= {"cost": found.get("cost", Cost()), "panel": None}
        if load >= self.study.collapse.reach:
            site = int(self._checked(position).loads.argmin())
            return found | {"outcome": "survived", "screened": not self.paths}, site
        details: list[End | Seam] = [*model.ends, *model.seams]
        weakest = details[int(ends.argmin())]
        if isinstance(weakest, End):
            mode = CRUSHING if weakest.crushing <= weakest.strut else STRUT
            location = f"{weakest.place.name}, over the bearing"
        else:
            mode, location = RIVETS, weakest.name
        return found | {
            "outcome": "damage",
            "mode": mode,
            "location": location,
            "position_m": weakest.point.round(3).tolist(),
            "member": member_at(self.study, weakest.place, shear=False),
        }, int(np.flatnonzero(self.is_end)[ends.argmin()])
