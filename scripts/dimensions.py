"""Draws docs/dimensions.png: each dimension of the `riveted` example, by its key.

.venv/bin/python scripts/dimensions.py
"""

from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from spanlife.kinds import load_study
from spanlife.orchestration.shipped import examples
from spanlife.structure.description import drawn_sections
from spanlife.structure.drawing.riveted import section
from spanlife.structure.stations import crossing, stiffeners

STEEL, KEY, DEFECT, PALE = "#33475b", "#0b5c8a", "#c2410c", "#dfe4e8"
TEXT = {"color": KEY, "size": 8, "family": "monospace", "ha": "center", "va": "center"}
CLEAR = {"facecolor": "white", "edgecolor": "none", "pad": 1}


def dimension(axes, start, end, label, shift=(0, 0), turn=0):
    axes.annotate(
        "", start, end, arrowprops={"arrowstyle": "<->", "color": KEY, "shrinkA": 0, "shrinkB": 0}
    )
    middle = [(a + b) / 2 + s for a, b, s in zip(start, end, shift, strict=True)]
    axes.text(*middle, label, rotation=turn, bbox=CLEAR, **TEXT)


def leader(axes, point, at, label):
    line = {"arrowstyle": "-", "color": KEY, "linewidth": 0.6}
    axes.annotate(label, point, at, arrowprops=line, bbox=CLEAR, **TEXT)


def box(axes, x, y, width, height, colour=STEEL):
    axes.add_patch(Rectangle((x, y), width, height, facecolor=colour, linewidth=0))


def plan(axes, bridge):
    half = bridge.width / 2
    for y in (half, -half):
        axes.plot(bridge.supports(y), [y, y], color=STEEL, linewidth=4)
    for right, left in zip(bridge.supports(-half), bridge.supports(half), strict=True):
        axes.plot([right, left], [-half, half], color=STEEL, linewidth=2)
    xs = crossing(bridge, 1, 0.0)
    axes.vlines(xs, -half, half, color=STEEL, linewidth=1)
    axes.hlines([-0.75, 0.75], -1.5, 13.5, color="#9aa7b1", linewidth=1)
    dimension(axes, (0, 0), (bridge.length, 0), "spans: length_m")
    dimension(axes, (xs[2], 1.3), (xs[3], 1.3), "cross_girder_spacing_m", (2.1, 0))
    dimension(axes, (14, -half), (14, half), "girder_spacing_m", turn=90)
    axes.plot([-1, -1], [-half, 0.4], ":", color=KEY)
    leader(axes, (-0.85, -0.9), (-2.3, -1.5), "skew_deg")
    leader(axes, (0.65, 1.4), (-1.6, 1.6), "trimmers")
    leader(axes, (xs[6], -1.5), (8.6, -2.75), "cross_girders")
    axes.text(2, half + 0.4, "left girder", size=8)
    axes.text(0, -half - 0.55, "right girder", size=8)
    axes.set(xlim=(-3.4, 14.8), ylim=(-3.1, 3), title="Plan")


def elevation(axes, bridge):
    girder, (first, last) = bridge.main_girders, bridge.ends("left")
    length, depth = last - first, girder.depth_mm / 1000
    box(axes, 0, 0, length, depth, PALE)
    for layer, size in enumerate((length, *(p.length_m for p in girder.top_flange.plates))):
        for z in (depth + 0.07 * layer, -0.05 - 0.07 * layer):
            box(axes, (length - size) / 2, z, size, 0.05)
    xs = [x - first for x in stiffeners(bridge, 1, "left")]
    axes.vlines([0, *xs, length], 0, depth, color=STEEL, linewidth=[3, *[1] * len(xs), 3])
    axes.plot([0, length], [-0.2, -0.2], "^", color=STEEL)
    box(axes, 0, 0, 0.61, 0.15, DEFECT)
    dimension(axes, (1.57, depth + 0.5), (length - 1.57, depth + 0.5), "plates: length_m")
    dimension(axes, (xs[2], 0.5), (xs[3], 0.5), "stiffener_spacing_m", (0, 0.3))
    dimension(axes, (0, -0.55), (0.61, -0.55), "defects: from_m, to_m", (2.1, 0))
    leader(axes, (0, 0.15), (-1.8, 0.3), "from_height_mm,\nto_height_mm")
    leader(axes, (length, 0.9), (13, 1.85), "bearing_stiffeners")
    leader(axes, (xs[5], 0.3), (10.3, -0.65), "stiffeners")
    axes.set(
        xlim=(-3.4, 14.8), ylim=(-0.9, 2.2), title="The left girder, from its own first bearing"
    )


def cross_section(axes, bridge):
    *_, main, beam = drawn_sections(bridge)
    box(axes, -81, -597, 162, 1194, PALE)
    box(axes, 5, -610, 1500, 381, "#b9c3cc")
    for part in section(main.top, main.bottom):
        box(axes, part.y - part.width / 2, part.z - part.height / 2, part.width, part.height)
    for part in section(beam.top, beam.bottom):
        box(
            axes,
            1900 + part.y - part.width / 2,
            part.z - part.height / 2 - 420,
            part.width,
            part.height,
        )
    box(axes, 330, -229, 1175, 203, "#efe6d2")
    box(axes, 800, -26, 705, 110, "#b89b72")
    axes.plot([48] * 5, [-560, -490, -420, -350, -280], "o", color="white", markersize=3)
    dimension(axes, (-330, -610), (-330, 610), "depth_mm, over the angles", turn=90)
    dimension(axes, (-229, 720), (229, 720), "width_mm", (0, 65))
    dimension(axes, (0, 200), (81, 200), "stiffeners: outstand_mm", (560, 0))
    dimension(axes, (600, -229), (600, -26), "ballast_depth_mm", (430, 0))
    dimension(axes, (2120, -610), (2120, -229), "depth_mm", (240, 0))
    leader(axes, (229, 616), (900, 720), "thickness_mm, then plates")
    leader(axes, (80, 600), (880, 520), "angles: leg x table x thickness")
    leader(axes, (12, 545), (-850, 450), "rivets: flanges")
    leader(axes, (0, 50), (-900, 50), "web_thickness_mm")
    leader(axes, (-70, -640), (-760, -760), "rivet_holes, hole_mm")
    leader(axes, (48, -420), (640, -760), "rivets: cross_girders; joints")
    leader(axes, (1900, -215), (2050, 60), "flange_width_mm,\nflange_thickness_mm")
    axes.text(1900, -760, "cross girder", size=8, ha="center")
    axes.set(xlim=(-1300, 2650), ylim=(-850, 850), title="Section")


def main():
    bridge = load_study(examples()["riveted"]).bridge
    figure = Figure(figsize=(9, 9.4), layout="constrained")
    panels = figure.subplots(3, height_ratios=[6.1, 3.1, 7.9])
    for draw, axes in zip((plan, elevation, cross_section), panels, strict=True):
        draw(axes, bridge)
        axes.set_aspect("equal")
        axes.set_axis_off()
        axes.title.set(size=10, weight="bold")
    figure.savefig(Path(__file__).parents[1] / "docs/dimensions.png", dpi=110)


if __name__ == "__main__":
    main()
