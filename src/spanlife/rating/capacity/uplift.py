"""Bearings that the train would make pull. Drawings seldom say whether anything holds them down.

So the bridge is pushed both ways, held and lifted, and the weaker counts. Elastic steel on
one-way supports has no memory: at any load it stands as if on just those that it then touches.
"""

from dataclasses import dataclass, replace

import numpy as np

from spanlife.calculix.linear import LinearSolver
from spanlife.rating.capacity.estimate import NEVER, Demand, Estimate
from spanlife.rating.capacity.loading import train_load
from spanlife.rating.capacity.model import BridgeModel
from spanlife.rating.capacity.position import WORTH_PUSHING, Position, Search
from spanlife.rating.capacity.sweep import JACK_N
from spanlife.structure.loads import downward
from spanlife.structure.mesh import Array
from spanlife.structure.sections import MOMENTS, SHEARS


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
    return lifted_off([(p, _estimate(search, p)) for p in search.positions], load, search.solver)


def lifted_off(
    held: list[tuple[Position, Estimate]], load: float, solver: LinearSolver
) -> dict[Position, float]:
    """Do the same from each position's best estimate."""
    found, models = {}, dict[frozenset[int], BridgeModel]()
    for number, (position, estimate) in enumerate(held):
        if estimate.lifts.min() < WORTH_PUSHING * load:
            pulling = frozenset(np.flatnonzero(estimate.lifts < load).tolist())
            if position.jacks:
                lifted, demands = _jacked(position, pulling, load)
                model = models.setdefault(lifted, replace(position.rough, lifted=lifted))
                free = Position.of(position.placement, model, *demands)
            else:
                free = settled(position, pulling, load, solver, f"lifted{number}")
            if free.rough.lifted:
                found[free] = float(estimate.lifts.min())
    return found


def _jacked(
    position: Position, lifted: frozenset[int], load: float
) -> tuple[frozenset[int], tuple[Demand, Demand]]:
    """Do what `settled` does by superposition: a jack at each bearing cancels its spring's pull."""
    springs = np.array([each.bearings for each in position.jacks]).T
    held, tried = np.array([each.bearings for each in position.demands]).T, []
    while lifted not in tried:
        tried.append(lifted)
        free, forces = sorted(lifted), np.zeros_like(held)
        both = JACK_N * np.eye(len(free)) + springs[np.ix_(free, free)]
        forces[free] = np.linalg.lstsq(both, -held[free], rcond=1e-9)[0]
        lifted = frozenset(np.flatnonzero((held + springs @ forces) @ [1, load] < 0).tolist())
    dead, live = (
        _with_jacks(position, *each) for each in zip(position.demands, forces.T, strict=True)
    )
    return tried[-1], (dead, live)


def _with_jacks(position: Position, held: Demand, forces: Array) -> Demand:
    """Peak stresses do not add, so each follows the moment or shear at its place."""
    added = {
        name: getattr(held, name)
        + np.tensordot(forces, [getattr(each, name) for each in position.jacks], 1)
        for name in ("panels", "bearings", "sections")
    }
    sections, jacks = np.array(added["sections"]), position.jacks
    # The jacks' effects largely cancel, which their section forces show and their peaks do not.
    peaks = np.abs(forces)[:, None] * [each.plates for each in jacks]
    together = np.array([_scaled(position, each, sections - held.sections) for each in jacks])
    chief = np.take_along_axis(together, peaks.argmax(axis=0)[None], axis=0)[0]
    most = held.plates + np.minimum(peaks.sum(axis=0), chief)
    added["plates"] = np.minimum(_scaled(position, held, sections), most)
    return Demand(**{name: values.tolist() for name, values in added.items()})


def _scaled(position: Position, known: Demand, sections: Array) -> Array:
    """Return each plate's peak under these section forces, in proportion to a known demand's."""
    before, after = np.abs(known.sections), np.abs(sections)
    growth = [
        after[:, own].max(axis=1) / (before[:, own].max(axis=1) + 1) for own in (MOMENTS, SHEARS)
    ]
    places = (panel.place for panel in position.rough.mesh.panels)
    ratios = dict(zip(places, np.max(growth, axis=0), strict=True))
    scaled = [ratios.get(plate.place, NEVER) for plate in position.rough.gauges.plates]
    return np.asarray(np.multiply(known.plates, scaled))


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
