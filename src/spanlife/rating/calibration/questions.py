"""Holds a table of readings against the plates of its bridge."""

from collections.abc import Sequence
from pathlib import Path

from spanlife.corrosion.questions import first_question
from spanlife.corrosion.readings import Reading
from spanlife.corrosion.settings import Zone
from spanlife.errors import InputError
from spanlife.structure.drawing import Bridge


def question_readings(path: Path, readings: Sequence[Reading], bridge: Bridge) -> None:
    """Raise the first question about any zone's readings from any one year."""
    drawn = {zone: drawn_mm(bridge, zone) for zone in {reading.zone for reading in readings}}
    if question := first_question(readings, drawn):
        raise InputError(
            f"{path}, {question} If the readings are right as they stand, add --trust-readings."
        )


def drawn_mm(bridge: Bridge, zone: Zone) -> set[float]:
    """Return the thicknesses that a gauge could find in a zone when it was new."""
    if zone == "deck":
        beams = list(filter(None, (bridge.cross_girders, bridge.trimmers, bridge.rail_bearers)))
        found = {t for beam in beams for t in (beam.web_thickness_mm, beam.flange_thickness_mm)}
        found |= {beam.angles.thickness_mm for beam in beams if beam.angles}
        return (found | {bridge.t_bars.thickness_mm if bridge.t_bars else 0}) - {0}
    side = next(side for side in bridge.sides if zone.startswith(side))
    plate, girder = zone.partition("_")[2], bridge.girder(side)
    xs = [x + 1e-6 for x in (bridge.ends(side)[0], *bridge.thickness_changes(side))]
    found = {bridge.measurable_mm(plate, side, x) for x in xs}
    if plate == "web":
        return found | {girder.web_thickness_mm}
    flange = getattr(girder, plate)
    found |= {flange.thickness_mm, *(cover.thickness_mm for cover in flange.plates)}
    return (found | {girder.angles.thickness_mm if girder.angles else 0}) - {0}
