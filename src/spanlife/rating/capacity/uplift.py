"""Bearings that the train would make pull. Drawings seldom say whether anything holds them down.

So the bridge is pushed both ways, held and lifted, and the weaker counts. Elastic steel on
one-way supports has no memory: at any load it stands as if on just those that it then touches.
"""

from dataclasses import dataclass, replace

import numpy as np

from spanlife.calculix.linear import LinearSolver
from spanlife.rating.capacity.estimate import Demand, Estimate
from spanlife.rating.capacity.loading import train_load
from spanlife.rating.capacity.position import WORTH_PUSHING, Position, Search
from spanlife.structure.loads import downward

MOST_SHED = 1.7
"""Lifting a neighbour's end takes a span from nearly fixed to simple, which is less than this."""
LEVERAGE = 20
"""Nor does a stress gain more than this many times the pull's share of the train's weight."""


@dataclass(frozen=True)
class Uplift:
    """The load factor at which a bearing first pulls, and which."""

    load: float
    location: str


def first_uplift(search: Search, positions: list[Position]) -> Uplift:
    """Return the earliest uplift of any of these positions."""
    return earliest_uplift([(position, _estimate(search, position)) for position in positions])


def earliest_uplift(estimated: list[tuple[Position, Estimate]]) -> Uplift:
    """Do the same from an estimate of each."""
    lifts = np.min([estimate.lifts for _, estimate in estimated], axis=0)
    return Uplift(float(lifts.min()), estimated[0][0].rough.ends[lifts.argmin()].place.name)


def lifted_positions(search: Search, load: float) -> dict[Position, float]:
    """Return each position that matters, on the bearings that it touches at `load`.

    With each goes the load at which it first lifts, below which it cannot govern.
    """
    held = [(p, _estimate(search, p), search.expected(p).min()) for p in search.positions]
    return lifted_off(held, load, search.solver)


def lifted_off(
    held: list[tuple[Position, Estimate, float]], load: float, solver: LinearSolver
) -> dict[Position, float]:
    """Do the same from each position's estimate, and the load that it is expected to take."""
    found = {}
    for number, (position, estimate, expected) in enumerate(held):
        dead, live = estimate.reactions
        pulls = np.maximum(-dead - load * live, 0)
        shed = min(1 + LEVERAGE * pulls.sum() / max(load * live.sum(), 1), MOST_SHED)
        if pulls.any() and expected < WORTH_PUSHING * shed * load:
            pulling = frozenset(np.flatnonzero(pulls).tolist())
            lifted = settled(position, pulling, load, solver, f"lifted{number}")
            if lifted.rough.lifted:
                found[lifted] = float(estimate.lifts.min())
    return found


def _estimate(search: Search, position: Position) -> Estimate:
    return search.solved[position].estimate if position in search.solved else position.estimate


def settled(
    position: Position, lifted: frozenset[int], load: float, solver: LinearSolver, job: str
) -> Position:
    """Free the bearings that pull, and restore any that would sink, until none does either."""
    held = position.rough
    train = downward(train_load(held.study, held.mesh, position.placement))
    tried = set()
    while lifted not in tried:
        tried.add(lifted)
        model = replace(held, lifted=lifted)
        permanent, moving = solver.static(job, model.shells, [model.self_weight, train])
        reactions = model.reactions(permanent.plus(moving, load).displacement)
        lifted = frozenset(np.flatnonzero(reactions < 0).tolist())
    demands = Demand.of(model, permanent), Demand.of(model, moving)
    return Position.of(position.placement, model, *demands)
