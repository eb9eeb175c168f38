"""Each flange as a strut on its U-frames, by EN 1993-2, 6.3.4.2 and table D.3."""

import math

import numpy as np

from spanlife.structure.beam import girder_section
from spanlife.structure.drawing import Bridge
from spanlife.structure.drawing.riveted import plain_beam, plain_flat
from spanlife.structure.forms.base import Struts
from spanlife.structure.forms.half_through.joints import holds_top_flange
from spanlife.structure.forms.half_through.looseness import looseness
from spanlife.structure.mesh import Array, Mesh, Plate
from spanlife.structure.resistances import stiffener_inertia
from spanlife.structure.stations import frame_spacing, longest_bay


def struts(bridge: Bridge, mesh: Mesh, thickness: Array) -> Struts:
    """Return the struts, given the thinnest section of each plate on the last axis."""
    own = dict(zip(mesh.plates, np.moveaxis(thickness, -1, 0), strict=True))
    frames: dict[tuple[object, int], Array] = {}
    inertias, waves = [], []
    for web, flanges in zip(mesh.panels, mesh.flanges, strict=True):
        place = web.place
        bottom, top = (own[flange] * flange.across[-1] ** 3 / 12 for flange in flanges)
        free = np.full_like(top, web.along[-1])
        if place.member == "main girder":
            if (key := (place.side, place.span)) not in frames:
                frames[key] = _frame_stiffness(bridge, web, own)
            pairs = zip(flanges, (bottom, top), strict=True)
            low, high = (_half_wave(bridge, *pair, frames[key]) for pair in pairs)
            held = np.full_like(top, longest_bay(bridge, place.span))
            waves.append([low if bridge.track_on_girders else held, high])
        else:
            decked = holds_top_flange(bridge, place.member)
            waves.append([free, free / 100 if decked else free])
        inertias.append([bottom, top])
    inertia, wave = (np.moveaxis(np.array(x), (0, 1), (-2, -1)) for x in (inertias, waves))
    places, none = (web.place for web in mesh.panels), np.zeros(thickness.shape[:-1])
    stiffnesses = [frames[p.side, p.span] if p.member == "main girder" else none for p in places]
    return Struts(math.pi**2 * inertia / wave**2, wave, np.stack(stiffnesses, axis=-1))


def end_restraint(bridge: Bridge, span: int, *, on_support: bool) -> float:
    """Return the moment with which the main girder resists a radian at a cross girder's end.

    The free flange spans between the next frames, and holds the upright. Over a support the
    bearing resists too.
    """
    modulus, beam = bridge.steel.modulus_gpa * 1e9, bridge.cross_girders.depth_mm / 1000
    bay, held = longest_bay(bridge, span), []
    for side in bridge.sides:
        girder, middle = bridge.girder(side), sum(bridge.supports()[span - 1 : span + 1]) / 2
        section, flat = girder_section(bridge, side, middle), plain_flat(girder, bearing=on_support)
        upright = stiffener_inertia(flat, np.array(flat.thickness_mm / 1000), np.array(section.web))
        flange = section.top[1] * section.top[0] ** 3 / 12
        bent = (section.depth - beam) ** 3 / (3 * float(upright)) * (not bridge.has_knees)
        frame = modulus * (section.depth - beam / 2) ** 2 / (1.5 * bent + bay**3 / (12 * flange))
        springs = bridge.bearings.vertical_kn_per_m * section.bottom[0] ** 2 / 12
        springs += bridge.bearings.lateral_kn_per_m * (beam / 2) ** 2
        held.append(frame + 1000 * springs * on_support)
    return 1 / (1 / max(held) + 1 / (bridge.joint_stiffness or math.inf))


def _half_wave(bridge: Bridge, flange: Plate, inertia: Array, frame: Array) -> Array:
    """Return the length of the pinned strut that buckles under the same force."""
    span = flange.place.span
    bay, length = frame_spacing(bridge, span), bridge.spans[span - 1].length_m
    bedded = math.pi * (inertia * bay / (4 * np.maximum(frame, 1e-30))) ** 0.25
    # Both girders twist together as one beam: Yura, Helwig, Herman and Zhou, "Global lateral
    # buckling of I-shaped girder systems".
    together = length * math.sqrt(flange.across[-1] / (math.sqrt(3) * bridge.girder_spacing_m))
    return np.asarray(np.clip(bedded, max(bay, together), length))


def _frame_stiffness(bridge: Bridge, web: Plate, own: dict[Plate, Array]) -> Array:
    """Return the force at the top of a span's weakest U-frame that moves it a metre, over E."""

    def thinnest(member: str, *parts: str, quantile: float = 0.0) -> Array | None:
        side = web.place.side if member == "main girder" else None
        wanted = (member, web.place.span, side)
        found = [
            thickness
            for plate, thickness in own.items()
            if (plate.place.member, plate.place.span, plate.place.side) == wanted
            and plate.part in parts
        ]
        return np.quantile(found, quantile, axis=0) if found else None

    flat, sheet = thinnest("main girder", "stiffener"), thinnest("main girder", "web")
    flange = thinnest("cross girder", "top flange", "bottom flange")
    if flat is None or sheet is None or flange is None:
        return np.zeros_like(own[web])
    girders, beam = bridge.girder(web.place.side), plain_beam(bridge.cross_girders)
    upright = stiffener_inertia(plain_flat(girders), flat, sheet)
    depth, deck = girders.depth_mm / 1000, beam.depth_mm / 1000
    cross = flange * beam.flange_width_mm / 1000 * deck**2 / 2
    bending = bridge.girder_spacing_m * (depth - deck / 2) ** 2 / (2 * cross)
    # A buckle spans several stiffeners that stand apart, so the median one counts.
    part = "top flange" if bridge.track_on_girders else "bottom flange"
    held = thinnest("main girder", part, quantile=0.5)
    loose = looseness(bridge, web.place, flat if held is None else held, 0.5)
    return np.asarray(1 / ((depth - deck) ** 3 / (3 * upright) + bending + loose))
