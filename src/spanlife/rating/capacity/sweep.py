"""Moves the train over the bridge as built, and keeps each position that is some plate's worst."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from spanlife.calculix.linear import LinearSolver
from spanlife.files.sections import Section
from spanlife.rating.capacity.estimate import Demand, Estimate, compression, panel_shares
from spanlife.rating.capacity.influence import Influence, placements
from spanlife.rating.capacity.loading import Placement, loaded_tracks, rating_train, train_load
from spanlife.rating.capacity.model import BridgeModel, build_model
from spanlife.rating.population.realisations import as_built
from spanlife.rating.study import RatingStudy
from spanlife.rating.study.limit_states import UNLIMITED
from spanlife.structure.loads import downward
from spanlife.structure.mesh import Array, Indices
from spanlife.structure.stations import Tracks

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
    one_track: tuple[Candidate, ...] = ()
    """ELC on each of twin tracks alone."""

    def of(self, configuration: str) -> tuple[Candidate, ...]:
        """Return the loads that a configuration tries."""
        return (self.elc, *self.one_track) if configuration == "ELC" else self.alc


def sweep(study: RatingStudy, folder: Path, *, moving: bool = True) -> Sweep:
    """Return the demands of self-weight, of ELC and, if `moving`, of ALC's critical positions."""
    solver = LinearSolver(folder, study.solve.stall_minutes * 60)
    model = build_model(study, as_built(study), rough=True)
    standing = survey(model, solver)
    if not moving:
        return standing
    influences = Influence.of_tracks(model, solver).items()
    tried = [each for tracks, own in influences for each in _candidates(model, own, tracks)]
    shares = np.array([_effects(model, each.demand) for each in tried])
    worst = [shares.argmax(axis=0)[shares.max(axis=0) > 0], *_rivals(model, tried)]
    critical = [tried[i] for i in np.unique(np.concatenate(worst))]
    critical.sort(key=lambda c: Estimate.of(model, standing.permanent, c.demand).first_damage)
    jacks = standing.jacks or _jacks(model, solver, standing.permanent, critical)
    return standing.model_copy(update={"alc": tuple(critical), "jacks": jacks})


def survey(model: BridgeModel, solver: LinearSolver) -> Sweep:
    """Return the demands of self-weight and ELC alone."""
    single = loaded_tracks(model.study)[1:]
    placed = [None, *(Placement(position_m=0, tracks=each, equivalent=True) for each in single)]
    trains = [downward(train_load(model.study, model.mesh, each)) for each in placed]
    states = solver.static("survey", model.shells, [model.self_weight, *trains])
    permanent, *demands = (Demand.of(model, state) for state in states)
    even = [Candidate(placement=p, demand=d) for p, d in zip(placed, demands, strict=True)]
    jacks = _jacks(model, solver, permanent, even)
    return Sweep(permanent=permanent, elc=even[0], jacks=jacks, one_track=tuple(even[1:]))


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


def _rivals(model: BridgeModel, tried: list[Candidate]) -> Iterator[Indices]:
    """Yield each layout's own worst position for every main panel that axles bear straight on."""
    if model.study.bridge.form == "deck type":
        main = [panel.place.member == "main girder" for panel in model.mesh.panels]
        shares = np.array([panel_shares(model, each.demand)[0, main] for each in tried])
        layouts = np.array([each.placement and each.placement.layout for each in tried])
        for layout in np.unique(layouts):
            yield (shares * (layouts == layout)[:, None]).argmax(axis=0)


def _effects(model: BridgeModel, demand: Demand) -> Array:
    """Return all that a position can be the worst for."""
    reactions, flanges = np.array(demand.bearings), compression(model, demand).ravel()
    panels = panel_shares(model, demand)[0]
    rivets = [np.hypot(*own.T).max() for own in model.on_rivets(demand.sections, train=True)]
    return np.concatenate([demand.plates, panels, flanges, reactions, -reactions, rivets])


def _candidates(model: BridgeModel, influence: Influence, tracks: Tracks) -> list[Candidate]:
    forces = np.array([model.forces_in_panels(state) for state in influence.states])
    readings = np.array([model.gauges.read(state.strain) for state in influence.states])
    reactions = np.array([model.reactions(state.displacement) for state in influence.states])
    sections = np.array([model.sections(state) for state in influence.states])
    layouts, found = rating_train(model.study).layouts, []
    for at in (each.model_copy(update={"tracks": tracks}) for each in placements(model.study)):
        weights = influence.weights(layouts[at.layout], at.position_m, at.direction)
        effects = (np.tensordot(weights, x, 1) for x in (forces, readings, reactions, sections))
        found.append(Candidate(placement=at, demand=Demand.from_readings(model, *effects)))
    return found
