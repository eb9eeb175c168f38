"""A plate-girder bridge, as its drawings and its inspections give it.

Left and right are seen from the first span.
"""

from spanlife.structure.drawing.bridge import Bridge, Skew
from spanlife.structure.drawing.deck import Bearings, Deck, TBars, Track
from spanlife.structure.drawing.girders import (
    Beam,
    Flange,
    MainGirders,
    RailBearers,
    Region,
    Side,
    Stiffener,
    Thickness,
    Width,
)
from spanlife.structure.drawing.materials import Steel
from spanlife.structure.drawing.spans import SHORTEST_PANEL_M, Positions, Span

__all__ = [
    "SHORTEST_PANEL_M",
    "Beam",
    "Bearings",
    "Bridge",
    "Deck",
    "Flange",
    "MainGirders",
    "Positions",
    "RailBearers",
    "Region",
    "Side",
    "Skew",
    "Span",
    "Steel",
    "Stiffener",
    "TBars",
    "Thickness",
    "Track",
    "Width",
]
