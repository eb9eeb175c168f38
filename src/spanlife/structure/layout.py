"""Where the model puts the regions, stiffeners and T-bars that a study gives."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from spanlife.structure.drawing import SHORTEST_PANEL_M, Bridge, Region, Side
from spanlife.structure.girders import add_main_girder
from spanlife.structure.mesh import MeshBuilder
from spanlife.structure.settings import MeshSettings
from spanlife.structure.sizing import Sizing
from spanlife.structure.stations import ALIGNED_M, crossing, is_trimmed, stiffeners

SIDES: tuple[Side, ...] = ("left", "right")
PLATES = ("web", "top_flange", "bottom_flange")
UNMOVED_M = 0.005
_REGIONS = "bridge.main_girders.regions"

Length = tuple[float, float]


@dataclass(frozen=True)
class Laid:
    """A region on one girder. Lengths are those of the mesh, along the centre line."""

    index: int
    region: Region
    side: Side
    covers: Length | None
    sets: dict[str, list[Length]]
    """For each plate that it names, the lengths that no later region overrides."""


def laid_regions(bridge: Bridge) -> list[Laid]:
    """Return each region on each girder that it names, as the mesh has it."""
    regions = bridge.main_girders.regions
    found = [each for side in SIDES for each in _laid_on(bridge, side)] if regions else []
    return sorted(found, key=lambda each: each.index)


def _laid_on(bridge: Bridge, side: Side) -> Iterator[Laid]:
    builder = MeshBuilder()
    add_main_girder(builder, Sizing(bridge, MeshSettings(), rough=True), side)
    webs = (plate for plate in builder.mesh().plates if plate.part == "web")
    columns = [ends for web in webs for ends in pairwise(web.points[::2, 0, 0].tolist())]
    taken: dict[str, set[Length]] = {plate: set() for plate in PLATES}
    for index, region in reversed(list(enumerate(bridge.main_girders.regions))):
        if region.girder in (side, "both"):
            own = [each for each in columns if bridge.within(region, sum(each) / 2)]
            named = [plate for plate in PLATES if getattr(region, f"{plate}_thickness_mm")]
            sets = {plate: _joined([c for c in own if c not in taken[plate]]) for plate in named}
            for plate in named:
                taken[plate].update(own)
            yield Laid(index, region, side, (own[0][0], own[-1][1]) if own else None, sets)


def _joined(columns: list[Length]) -> list[Length]:
    joined: list[Length] = []
    for start, end in columns:
        touching = joined and start - joined[-1][1] < UNMOVED_M
        joined.append((joined.pop()[0] if touching else start, end))
    return joined


def idle_region(bridge: Bridge) -> str | None:
    """Return why the first region that touches no element does not, by its key in `bridge`."""
    laid = laid_regions(bridge)
    for index, region in enumerate(bridge.main_girders.regions):
        own, key = [each for each in laid if each.index == index], f"main_girders.regions[{index}]"
        if not own[0].sets:
            return f"{key} sets no thickness; give it one, such as web_thickness_mm, or remove it"
        if not any(each.covers for each in own):
            return f"{key} touches no element. {_why_missed(bridge, region, own[0].side)}"
        if not any(lengths for each in own for lengths in each.sets.values()):
            return f"{key} is wholly overridden by later regions; put it after them, or remove it"
    return None


def _why_missed(bridge: Bridge, region: Region, side: Side) -> str:
    first, last = bridge.ends(side)
    if min(region.to_m, last) - max(region.from_m, first) < min(region.to_m - region.from_m, 0.1):
        return _measured_from(bridge, side)
    return "It is too short for the mesh: make it at least 0.1 m long."


def _measured_from(bridge: Bridge, side: Side) -> str:
    first, last = bridge.ends(side)
    shift = f"{'add' if first > 0 else 'subtract'} {abs(first):.3f} m"
    return (
        "Positions are measured along the bridge's centre line from the first support, and the "
        f"{side} girder runs from {first:z.3f} to {last:z.3f} m."
        + (f" If you measured from its own first bearing, {shift}." if first else "")
    )


def layout_cautions(bridge: Bridge) -> list[str]:
    """Return whatever the model leaves out, or puts elsewhere than it was typed."""
    laid = laid_regions(bridge)
    moved = [caution for each in laid for caution in _moved(bridge, each)]
    return [*moved, *_overridden(laid), *_crowded_out(bridge)]


def _moved(bridge: Bridge, laid: Laid) -> Iterator[str]:
    key, region = f"{_REGIONS}[{laid.index}]", laid.region
    if laid.covers is None:
        yield f"{key} misses the {laid.side} girder. {_why_missed(bridge, region, laid.side)}"
        return
    (start, end), (first, last) = laid.covers, bridge.ends(laid.side)
    whole = region.from_m == 0 and abs(region.to_m - bridge.length) < UNMOVED_M
    shifts = ((start - region.from_m, start - first), (end - region.to_m, end - last))
    at_ends = [abs(gap) < UNMOVED_M for shift, gap in shifts if abs(shift) > UNMOVED_M]
    if at_ends and not whole:
        reason = (
            _measured_from(bridge, laid.side)
            if any(at_ends)
            else "An edge very near a stiffener, or another region's edge, is moved to it."
        )
        yield (
            f"{key} is given from {region.from_m:g} to {region.to_m:g} m, and covers "
            f"{start:z.3f} to {end:z.3f} m of the {laid.side} girder. {reason}"
        )


def _overridden(laid: list[Laid]) -> Iterator[str]:
    for each in laid:
        for plate, lengths in each.sets.items():
            if each.covers and not lengths:
                yield (
                    f"{_REGIONS}[{each.index}].{plate}_thickness_mm has no effect on the "
                    f"{each.side} girder, because later regions override it."
                )


def _crowded_out(bridge: Bridge) -> Iterator[str]:
    t_bars = 0
    for number, (span, start) in enumerate(zip(bridge.spans, bridge.supports(), strict=False), 1):
        built = {side: stiffeners(bridge, number, side) for side in bridge.sides}
        for at in span.stiffeners():
            lacking = [
                s for s, xs in built.items() if all(abs(start + at - x) > ALIGNED_M for x in xs)
            ]
            t_bars += not lacking
            if lacking:
                key = "stiffeners_at_m" if at in span.stiffeners_at_m else "panels_per_bay"
                yield (
                    f"bridge.spans[{number - 1}].{key}: the stiffener at {at:.4g} m is left off "
                    f"the {' and '.join(lacking)} girder, being beyond its bearing or within "
                    f"{SHORTEST_PANEL_M} m of it or of another."
                    + " So is its T-bar."
                    * bool(bridge.t_bars)
                )
    if bridge.t_bars and not t_bars:
        yield (
            "bridge.t_bars has no effect. T-bars stand at the stiffeners between cross girders, "
            "and there are none: give a span panels_per_bay or stiffeners_at_m."
        )


def describe(bridge: Bridge) -> list[str]:
    """Return lines that say where the stiffeners and regions are, to hold against the drawings."""
    framed = all(span.is_framed for span in bridge.spans)
    also = " and at every cross girder" * framed
    lines = [f"Stiffeners stand over each bearing{also}. Between the bearings:"]
    spans = range(1, len(bridge.spans) + 1)
    for span in spans:
        lines += _listed(
            bridge, span, {side: stiffeners(bridge, span, side) for side in bridge.sides}
        )
    if not framed or any(is_trimmed(bridge, span) for span in spans):
        lines.append("Cross girders meet the main girders at:")
        for span in spans:
            met = {
                side: crossing(bridge, span, bridge.girder_offset(side)) for side in bridge.sides
            }
            lines += _listed(bridge, span, met)
    if laid := laid_regions(bridge):
        lines.append("Regions:")
    for each in laid:
        for plate, lengths in each.sets.items():
            thickness = getattr(each.region, f"{plate}_thickness_mm")
            lines += [
                f"  [{each.index}] {each.side} {plate.replace('_', ' ')}, {thickness:g} mm: "
                + _from_bearing(bridge, each.side, list(length), " to ")
                for length in lengths
            ]
    lines += [f"Defect [{i}]: {defect}" for i, defect in enumerate(bridge.defects)]
    return [*lines, "These distances are from each girder's own first bearing."]


def _listed(bridge: Bridge, span: int, stations: dict[Side, list[float]]) -> list[str]:
    places = {str(side): _from_bearing(bridge, side, xs) for side, xs in stations.items()}
    every = "both girders" if len(places) == 2 else "every girder"
    named = {every: places["left"]} if len(set(places.values())) == 1 else places
    return [f"  Span {span}, {name}: {text}" for name, text in named.items()]


def _from_bearing(bridge: Bridge, side: Side, xs: list[float], between: str = ", ") -> str:
    first, _ = bridge.ends(side)
    return f"{between.join(f'{round(x - first, 2):zg}' for x in xs)} m" if xs else "none"
