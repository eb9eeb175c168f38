"""Moves the train over the bridge as built, and keeps each position that is some plate's worst.

Drawings seldom say whether a bearing is held down. So a position that would make one pull is kept
twice: held down, and free to lift.
"""

import numpy as np

from spanlife.errors import InputError
from spanlife.fe.builtin.solver import Builtin
from spanlife.files.sections import Section
from spanlife.rating.capacity.model.bridge import BridgeModel, build_model
from spanlife.rating.capacity.model.influence import Influence, placements
from spanlife.rating.capacity.model.loading import (
    Placement,
    loaded_tracks,
    rating_train,
    train_load,
)
from spanlife.rating.capacity.model.uplift import Uplift
from spanlife.rating.capacity.theory.demand import NEVER, Demand
from spanlife.rating.capacity.theory.hand_check import HandCheck
from spanlife.rating.capacity.theory.sites import Theory, compression, panel_shares
from spanlife.rating.population.realisations import as_built
from spanlife.rating.study import RatingStudy
from spanlife.rating.study.limit_states import ONSET, UNLIMITED
from spanlife.structure.loads import downward
from spanlife.structure.mesh import Array
from spanlife.structure.stations import Tracks

WELL_LIFTED = 2.0
"""The bearings that lift are first sought at this multiple of the load that lifts one."""


class Candidate(Section):
    """A load and its demand, at a load factor of 1."""

    placement: Placement | None
    """None for ELC."""
    demand: Demand
    lifts_at: float = NEVER
    """The load factor at which a bearing would first pull."""
    first_to_lift: int = 0
    lifted: tuple[int, ...] = ()
    """The bearings that it has lifted off, if it is free to."""
    permanent: Demand | None = None
    """The demand of self-weight without those."""


class Sweep(Section):
    """The demands on the bridge as built."""

    permanent: Demand
    elc: Candidate
    alc: tuple[Candidate, ...] = ()
    """The positions that are worst for some plate. The first is worst for the bridge."""
    one_track: tuple[Candidate, ...] = ()
    """ELC on each of twin tracks alone."""
    lifted: tuple[Candidate, ...] = ()
    """Any of those again, on the bearings that they leave down."""

    def of(self, configuration: str) -> tuple[Candidate, ...]:
        """Return the loads that a configuration tries, with every bearing held down."""
        return (self.elc, *self.one_track) if configuration == "ELC" else self.alc

    def cases(self, study: RatingStudy, configuration: str) -> list[Candidate]:
        """Return those that a study tries on each bridge, both held down and lifted."""
        one = configuration == "ALC" and study.loads.alc_search == "as_built"
        held = self.of(configuration)[: 1 if one else None]
        if not held:
            raise InputError(
                "loads.alc_position_m: the train is off the bridge. Move it, or omit this."
            )
        placed = {each.placement for each in held}
        return [*held, *(each for each in self.lifted if each.placement in placed)]


def sweep(study: RatingStudy, *, moving: bool = True) -> Sweep:
    """Return the demands of self-weight, of ELC and, if `moving`, of ALC's critical positions."""
    model, solver = build_model(study, as_built(study)), Builtin()
    single = loaded_tracks(study)[1:]
    placed = [None, *(Placement(position_m=0, tracks=each, equivalent=True) for each in single)]
    trains = [downward(train_load(study, model.mesh, each)) for each in placed]
    states = solver.static("survey", model.shells, [model.self_weight, *trains])
    permanent, *demands = (Demand.of(model, state) for state in states)
    even = [_held(at, demand, permanent) for at, demand in zip(placed, demands, strict=True)]
    axles = _critical(model, solver, permanent) if moving else []
    lifting = (each for each in (*even, *axles) if each.lifts_at < UNLIMITED)
    uplift = Uplift(model, solver.elastic(model.shells))
    lifted = (_lifted(uplift, each) for each in lifting)
    return Sweep(
        permanent=permanent,
        elc=even[0],
        one_track=tuple(even[1:]),
        alc=tuple(axles),
        lifted=tuple(each for each in lifted if each.lifted),
    )


def _held(placement: Placement | None, demand: Demand, permanent: Demand) -> Candidate:
    dead, live = np.array(permanent.bearings), np.array(demand.bearings)
    loads = np.where(dead < 0, 0.0, np.where(live < 0, dead / np.maximum(-live, 1), NEVER))
    first = int(loads.argmin())
    return Candidate(placement=placement, demand=demand, lifts_at=loads[first], first_to_lift=first)


def _critical(model: BridgeModel, solver: Builtin, permanent: Demand) -> list[Candidate]:
    influences = Influence.of_tracks(model, solver).items()
    tried = [each for tracks, own in influences for each in _demands(model, own, tracks)]
    if not tried:
        return []
    shares = np.array([_effects(model, demand) for _, demand in tried])
    worst = np.unique(shares.argmax(axis=0)[shares.max(axis=0) > 0])
    hand = HandCheck.of(model)

    def first_damage(each: Candidate) -> float:
        loads = Theory(model, permanent, (each.demand,)).loads_by(hand, ONSET)
        return min(float(own.min()) for own in loads.values())

    return sorted((_held(*tried[i], permanent) for i in worst), key=first_damage)


def _effects(model: BridgeModel, demand: Demand) -> Array:
    """Return all that a position can be the worst for."""
    reactions, flanges = np.array(demand.bearings), compression(model, demand).ravel()
    panels = panel_shares(model, demand)[0]
    rivets = [np.hypot(*own.T).max() for own in model.on_rivets(demand.sections, train=True)]
    return np.concatenate([demand.plates, panels, flanges, reactions, -reactions, rivets])


def _demands(
    model: BridgeModel, influence: Influence, tracks: Tracks
) -> list[tuple[Placement, Demand]]:
    forces = np.array([model.forces_in_panels(state) for state in influence.states])
    readings = np.array([model.gauges.read(state.strain) for state in influence.states])
    reactions = np.array([model.reactions(state.displacement) for state in influence.states])
    sections = np.array([model.sections(state) for state in influence.states])
    layouts, found = rating_train(model.study).layouts, []
    for at in (each.model_copy(update={"tracks": tracks}) for each in placements(model.study)):
        weights = influence.weights(model.study, layouts, at)
        effects = (np.tensordot(weights, x, 1) for x in (forces, readings, reactions, sections))
        found += [(at, Demand.from_readings(model, *effects))] if weights.any() else []
    return found


def _lifted(uplift: Uplift, candidate: Candidate) -> Candidate:
    """Return a candidate on the bearings that it leaves down."""
    held, factor = uplift.model, max(WELL_LIFTED * candidate.lifts_at, 1.0)
    train = downward(train_load(held.study, held.mesh, candidate.placement))
    lifted = uplift.lifted_by(held.self_weight + factor * train, candidate.first_to_lift)
    permanent, moving = (
        Demand.of(held.lifted_off(lifted), uplift.state(load, lifted))
        for load in (held.self_weight, train)
    )
    changes = {"permanent": permanent, "demand": moving, "lifted": tuple(sorted(lifted))}
    return candidate.model_copy(update=changes)
