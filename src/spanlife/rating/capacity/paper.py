"""The `paper` limit state: the four damage measures of Zhang et al., and none of ours."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from spanlife.rating.capacity.beyond import PushBeyond
from spanlife.rating.capacity.damage import Measures
from spanlife.rating.capacity.estimate import sites
from spanlife.rating.capacity.findings import Fields, Followed, placed
from spanlife.rating.capacity.loading import is_elc
from spanlife.rating.capacity.measures import PAPER
from spanlife.rating.capacity.measures.yielding import Yield
from spanlife.rating.capacity.onset import screen, stepper_for
from spanlife.rating.capacity.position import Position, Search
from spanlife.rating.capacity.ranking import WORTH_PUSHING, Ranking
from spanlife.rating.capacity.reserves import by_member
from spanlife.rating.capacity.steps import Sample, Stepper
from spanlife.rating.capacity.uplift import first_uplift
from spanlife.structure.mesh import Array

USUAL_GAIN = 1.6
"""A buckled web takes about this multiple of theory's load. It only orders the pushes."""
NEAR = 2.0
"""A plate's strain is extrapolated to yield no further than this multiple of a push's load."""


@dataclass
class Paper:
    """Its pushes, of which the first may be the one that found the onset."""

    search: Search
    held: list[Position]
    audit: bool
    paths: dict[Position, Followed] = field(default_factory=dict)
    pushes: int = 0

    @cached_property
    def _kinds(self) -> list[tuple[str, str]]:
        rough = self.held[0].rough
        panels, plates = len(rough.mesh.panels), len(rough.gauges.plates)
        counts = {
            "web": panels,
            "sway": 2 * panels,
            "yield": plates,
            "end": len(rough.ends) + len(rough.seams),
        }
        effects = [effect for effect, count in counts.items() for _ in range(count)]
        return [(p.member, effect) for p, effect in zip(sites(rough), effects, strict=True)]

    @cached_property
    def _ranking(self) -> Ranking:
        ranking = Ranking(
            lambda each: each.estimate.beyond_buckling(each.rough),
            self._kinds,
            weights=self._weights,
        )
        ranking.add(self.held)
        return ranking

    def _weights(self, position: Position) -> Array:
        """Theory is far out only for webs, whose sites come first."""
        weights = np.zeros(len(self._kinds))
        weights[: len(position.rough.mesh.panels)] = position.estimate.weights
        return weights

    def go_on(self, position: Position, stepper: Stepper, samples: list[Sample]) -> None:
        """Push one position, from any points that have been solved already."""
        linear, ranking = stepper.measures.linear, self._ranking
        path = screened = screen(stepper) if linear.first_buckling else None
        if path is None or self.audit:
            onset, stepper.measures = stepper.measures, Measures(linear, PAPER)
            push = PushBeyond(stepper, linear.model.study.solve)
            finding = push.go_on(samples)
            found = (push.path, push.utilisations, finding)
            path = Followed(stepper.measures, *found, screened is not None)
            stepper.measures = onset
            ranking.correct(position, self._seen(position, path))
        load, floor = path.finding.load, ranking.floors.get(position, 0.0)
        self.paths[position] = replace(path, finding=replace(path.finding, load=max(load, floor)))
        # On lifted bearings, theory's stresses are only a loose bound. The solve has the true ones.
        theory, yields = ranking.loads[position], np.array([k[1] == "yield" for k in self._kinds])
        theory[yields] = np.maximum(theory[yields], linear.estimate.yields)
        # A bridge that survives says only that theory's weakest site is no weaker than this.
        if path.finding.outcome == "survived":
            load = max(load, theory.min())
        ranking.learn(position, np.ones(len(ranking.kinds), dtype=bool), load)

    def _seen(self, position: Position, path: Followed) -> Array:
        """Return the load at each site that a push damaged, or brought near to yield."""
        rough, load = position.rough, path.finding.load
        reached = path.samples[path.finding.index].load
        seen, panels = np.full(len(self._kinds), np.inf), rough.mesh.panels
        first = [effect for _, effect in self._kinds].index("yield")
        for check in path.measures.checks if load else ():
            if isinstance(check, Yield):
                plate = rough.gauges.plates[check.plate]
                site = panels.index(plate) if plate.is_panel else first + check.plate
                seen[site] = max(check.reserve(path.ends, reached), load)
        seen[seen > NEAR * load] = np.inf
        if path.finding.outcome == "damage" and path.check and not isinstance(path.check, Yield):
            there = [place == path.check.place for place in sites(rough)]
            site = int(np.where(there, self._ranking.loads[position], np.inf).argmin())
            seen[site] = load
        return seen

    def find(self) -> Fields:
        """Push whatever else might be weaker, and return the least."""
        ranking, solver = self._ranking, self.search.solver
        if not self.paths:  # If the bridge is weaker lifted, that saves pushing it held down too.
            most = self.held[0].rough.study.solve.max_load_factor
            ranking.add_lifted(min(USUAL_GAIN * float(ranking.least().min()), most), solver)
        self._push_weakest()
        ranking.add_lifted(self._least, solver)
        self._push_weakest()
        position = min(self.paths, key=lambda each: self.paths[each].severity)
        path, elc, load = self.paths[position], is_elc(position.placement), self._least
        rough, check = position.rough, path.check
        left = [(p, False, x) for p, x in zip(sites(rough), self._ranking.least(), strict=True)]
        left += [(check.place, elc and check.in_shear(path.ends[1]), load)] if check else []
        plain = all(each.passed_screen for each in self.paths.values())
        return (
            path.fields(elc=elc)
            | placed(position.placement, first_uplift(self.search, self.held), load)
            | {"reserves": by_member(rough.study, left, load)}
            | {"screened": plain and not self.audit, "audited": plain and self.audit}
        )

    @property
    def _least(self) -> float:
        return min((path.finding.load for path in self.paths.values()), default=np.inf)

    def _push_weakest(self) -> None:
        while position := self._ranking.next(WORTH_PUSHING * self._least):
            self.pushes += 1
            name = f"paper{self.pushes}-step"
            stepper = stepper_for(self.search.linearised(position), self.search, name)
            self.go_on(position, stepper, [])
            stepper.keep_only()
