"""Moves the train over the bridge as built, and keeps each position that is some plate's worst."""

from pathlib import Path

import numpy as np

from spanlife.calculix.linear import LinearSolver
from spanlife.files.sections import Section
from spanlife.rating.capacity.estimate import Demand, Estimate, compression, panel_shares
from spanlife.rating.capacity.influence import Influence, placements
from spanlife.rating.capacity.loading import Placement, rating_train, train_load
from spanlife.rating.capacity.model import BridgeModel, build_model
from spanlife.rating.population.realisations import as_built
from spanlife.rating.study import RatingStudy
from spanlife.rating.study.limit_states import UNLIMITED
from spanlife.structure.loads import downward
from spanlife.structure.mesh import Array

JACK_N = 1e7


class Candidate(Section):
    """A load and its demand, at a load factor of 1."""

    placement: Placement | None
    """None for ELC."""
    demand: Demand


class Sweep(Section):
    """The demands on the bridge as built."""

    permanent: Demand
    elc: Candidate
    alc: tuple[Candidate, ...] = ()
    """The positions that are worst for some plate. The first is worst for the bridge."""
    jacks: tuple[Demand, ...] = ()
    """Those of JACK_N upwards at each bearing. There are none if no load could lift one."""


def sweep(study: RatingStudy, folder: Path, *, moving: bool = True) -> Sweep:
    """Return the demands of self-weight, of ELC and, if `moving`, of ALC's critical positions."""
    solver = LinearSolver(folder, study.solve.stall_minutes * 60)
    model = build_model(study, as_built(study), rough=True)
    standing = survey(model, solver)
    if not moving:
        return standing
    tried = _candidates(model, Influence.solve(model, solver))
    shares = np.array([_effects(model, each.demand) for each in tried])
    critical = [tried[i] for i in np.unique(shares.argmax(axis=0)[shares.max(axis=0) > 0])]
    critical.sort(key=lambda c: Estimate.of(model, standing.permanent, c.demand).first_damage)
    jacks = standing.jacks or _jacks(model, solver, standing.permanent, critical)
    return Sweep(permanent=standing.permanent, elc=standing.elc, alc=tuple(critical), jacks=jacks)


def survey(model: BridgeModel, solver: LinearSolver) -> Sweep:
    """Return the demands of self-weight and ELC alone."""
    train = downward(train_load(model.study, model.mesh, None))
    states = solver.static("survey", model.shells, [model.self_weight, train])
    permanent, elc = (Demand.of(model, state) for state in states)
    even = Candidate(placement=None, demand=elc)
    return Sweep(permanent=permanent, elc=even, jacks=_jacks(model, solver, permanent, [even]))


def _jacks(
    model: BridgeModel, solver: LinearSolver, permanent: Demand, trains: list[Candidate]
) -> tuple[Demand, ...]:
    every = np.reshape([each.demand.bearings for each in trains], (-1, len(permanent.bearings)))
    live = every.min(axis=0, initial=0.0)
    if (permanent.bearings + UNLIMITED * live).min() >= 0:
        return ()
    sizes = np.zeros((len(model.mesh.bearings), len(model.mesh.nodes)))
    for own, bearing in zip(sizes, model.mesh.bearings, strict=True):
        own[bearing.nodes] = -JACK_N * bearing.shares
    states = solver.static("jacks", model.shells, [downward(each) for each in sizes])
    return tuple(Demand.of(model, state) for state in states)


def _effects(model: BridgeModel, demand: Demand) -> Array:
    """Return all that a position can be the worst for."""
    reactions, flanges = np.array(demand.bearings), compression(model, demand).ravel()
    panels = panel_shares(model, demand)[0]
    return np.concatenate([demand.plates, panels, flanges, reactions, -reactions])


def _candidates(model: BridgeModel, influence: Influence) -> list[Candidate]:
    forces = np.array([model.forces_in_panels(state) for state in influence.states])
    readings = np.array([model.gauges.read(state.strain) for state in influence.states])
    reactions = np.array([model.reactions(state.displacement) for state in influence.states])
    sections = np.array([model.sections(state) for state in influence.states])
    layouts, found = rating_train(model.study).layouts, []
    for at in placements(model.study):
        weights = influence.weights(layouts[at.layout], at.position_m, at.direction)
        effects = (np.tensordot(weights, x, 1) for x in (forces, readings, reactions, sections))
        found.append(Candidate(placement=at, demand=Demand.from_readings(model, *effects)))
    return found
