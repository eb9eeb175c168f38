"""The train on the bridge, as ELC or ALC. A load factor of 1 is 25 BSU."""

import functools
from itertools import pairwise
from typing import Literal

from spanlife.files.sections import Section
from spanlife.rating.study import RatingStudy
from spanlife.structure.loads import track_load, trackbed
from spanlife.structure.mesh import Array, Mesh
from spanlife.traffic.dispersal import Strip
from spanlife.traffic.library import load_vehicle
from spanlife.traffic.vehicles import Vehicle

REFERENCE_BSU = 25.0
VEHICLE_BSU = 20.0


class Placement(Section):
    """Where ALC's train stands."""

    position_m: float
    """The distance of its first axle from the first support, along the centre line."""
    direction: Literal[1, -1] = 1
    """1 if it travels from the first span to the last."""
    layout: int = 0
    """0 for the train itself, and from 1 for its alternatives."""


def rating_train(study: RatingStudy) -> Vehicle:
    """Return the study's vehicle at a load factor of 1, with its partial factors."""
    factor = study.partial_factors.on_train * REFERENCE_BSU / VEHICLE_BSU
    return load_vehicle(study.loads.vehicle).scaled(factor)


def train_load(study: RatingStudy, mesh: Mesh, placement: Placement | None) -> Array:
    """Return the downward nodal forces of ALC at a placement, or of ELC without one."""
    bridge, train, bed = study.bridge, rating_train(study), trackbed(study.bridge)

    @functools.cache
    def strips(y: float) -> list[Strip]:
        if placement is not None:
            layout = train.layouts[placement.layout]
            return bed.train(layout, placement.position_m, placement.direction)
        ends = bridge.supports(y)
        spans = pairwise(ends)
        return [strip for start, end in spans for strip in bed.equivalent(train, start, end)]

    return track_load(bridge, mesh, strips)
