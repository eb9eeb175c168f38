"""assessment.html: the rating by formula, the trains that may cross, and all the working."""

from pathlib import Path

import pandas as pd

from spanlife.files.units import GRAVITY
from spanlife.rating.assessment.crossings import named_trains, train_cautions
from spanlife.rating.assessment.today import Assessment, Finding
from spanlife.rating.assessment.weight import Weight
from spanlife.rating.capacity.theory.hand_check import SWAY
from spanlife.rating.decisions.inputs import assumptions, input_cautions
from spanlife.rating.fragility.assessment import RA0_BSU, ra_number
from spanlife.rating.study import RatingStudy
from spanlife.rating.study.cautions import Kind, listed
from spanlife.rating.study.plausible import leaves
from spanlife.report import page
from spanlife.report.assessment.defects import GROWTH_RULE, defect_lines
from spanlife.report.assessment.sheets import Sheet, number
from spanlife.report.rating.basis import load_model, load_test
from spanlife.report.rating.tables import Chart, Tile
from spanlife.report.rating.trains import scales_chart, trains_chart
from spanlife.structure.description import drawn_sections, stiffener_lines, supplied
from spanlife.structure.forms.half_through.joints import holds_top_flange
from spanlife.traffic.dynamics import frequency_band
from spanlife.traffic.scales import SCALES

FILE = "assessment.html"
_OF_RUNS = (
    *("sampling.", "solve.", "damage.", "mesh.", "collapse.", "fit.", "scenarios["),
    *("loads.alc_", "loads.sweep_"),
)
"""Cautions on these keys concern only `spanlife run`."""
_SHOWN_INPUTS = ("bridge.", "loads.", "partial_factors.", "corrosion.")


def write(assessment: Assessment, sentences: list[str], out: Path) -> None:
    """Write `FILE` in the folder `out`. The `sentences` are the answer, which heads it."""
    study, findings = assessment.study, assessment.findings
    weakest = {(each.place.member, each.effect): each for each in reversed(findings)}
    shown = [each for each in findings if weakest[each.place.member, each.effect] is each]
    others: dict[str, list[Sheet]] = {}
    for each in sorted(findings, key=lambda each: each.site):
        if weakest[each.place.member, each.effect] is not each:
            others.setdefault(each.member, []).append(Sheet(assessment, each))
    trains = named_trains(study.trains)
    page.write(
        out / FILE,
        "assessment.html",
        title=study.name,
        subtitle=f"Assessment by formula, at age {assessment.age:g}.",
        warnings=cautions(assessment),
        inputs={
            key: value
            for key, value, _ in leaves(study)
            if value is not None and key.startswith(_SHOWN_INPUTS)
        },
        sentences=sentences,
        badge=_tile(findings[0].capacities[-1]),
        speed=assessment.speeds[-1],
        ratings=_ratings(assessment),
        trains=trains_chart(assessment.crossings),
        scales=scales_chart(assessment.scales),
        sources={
            **{
                name: f"{train.source} Standing: {train.standing}."
                for name, train in trains.items()
            },
            **{str(name): SCALES[name].source for name in study.scales if name in SCALES},
        },
        basis=_basis(assessment),
        members=_members(findings),
        sections=[*map(str, drawn_sections(study.bridge)), *stiffener_lines(study.bridge)],
        loads=_loads(assessment),
        sheets=[Sheet(assessment, each) for each in shown],
        others=others,
    )


def cautions(assessment: Assessment) -> list[str]:
    """Return what a reader must know before relying on an assessment."""
    study, member = assessment.study, assessment.check.members[assessment.findings[0].site]
    found = [text for text in map(str, input_cautions(study)) if not text.startswith(_OF_RUNS)]
    if assumed := Kind.STIFFENERS_ASSUMED.among(assumptions(study)):
        found.append(str(assumed))
    if not assessment.year:
        found.append(
            "bridge.built_year is not given, so the bridge is assessed at the last of ages_years."
        )
    if work := assessment.work.interventions:
        found.append(
            f"The work that the study dates up to age {max(each.age_years for each in work):g} is "
            "taken as done. If it was only planned, the assessment is too high."
        )
    if assessment.check.hand.model.thickness.perforated:
        found.append("A plate is holed or all but gone. Inspect it, and enter what is left.")
    hertz = member.worst_frequency(assessment.speeds[-1])
    low, high = frequency_band(member.length)
    if not low <= hertz <= high:
        found.append(
            f"The weakest member's frequency of {hertz:.3g} Hz is outside the {low:.3g} to "
            f"{high:.3g} Hz for which its dynamic factor holds, so that factor is extrapolated."
        )
    return [*found, *_unheld_flange(assessment), *train_cautions(study.trains)]


def _unheld_flange(assessment: Assessment) -> list[str]:
    """Return the remedy, if a beam governs only because no floor plate is taken to hold it."""
    bridge = assessment.study.bridge
    governing = map(assessment.governing, range(len(assessment.speeds)))
    swaying = [each.place.member for each in governing if each.effect == SWAY]
    free = [member for member in swaying if not holds_top_flange(bridge, member)]
    if not free or bridge.track_on_girders or bridge.deck.type not in ("plate", None):
        return []
    return [
        f"Lateral buckling governs because the deck is not taken to hold a {free[0]}'s top flange. "
        "If a sound floor plate is riveted or welded to all the deck's beams, set "
        "bridge.deck.stiffens: true, and give what is left of it in bridge.deck.plate_thickness_mm."
    ]


def _tile(bsu: float) -> Tile:
    ra = ra_number(bsu - RA0_BSU)
    return Tile("none" if ra is None else f"RA{ra}", f"{bsu:.1f} BSU", f"ra-{str(ra).lower()}")


def _ratings(assessment: Assessment) -> Chart:
    speeds = assessment.speeds
    tiles = [_tile(assessment.governing(i).capacities[i]) for i in range(len(speeds))]
    return Chart("", "Speed, mph", [f"{speed:g}" for speed in speeds], [("Rating", tiles)])


def _members(findings: list[Finding]) -> page.Grid:
    headings = ("Place", "Effect", "Rating", "BSU", "Unit", "R", "D", "L", "1+φ")
    rows = [
        (
            *(each.location, each.effect, _tile(each.capacities[-1]).text, each.capacities[-1]),
            *(each.unit, each.resistance, each.dead, each.live, each.factors[-1]),
        )
        for each in findings
    ]
    formats = {"R": ",.1f", "D": ",.1f", "L": ",.2f", "1+φ": ".2f", "BSU": ",.1f"}
    caption = "R is the resistance, D the dead effect and L the live effect of 1 BSU, all factored."
    return page.grid(pd.DataFrame(rows, columns=headings), caption, formats)


def _loads(assessment: Assessment) -> list[str]:
    bridge, path = assessment.study.bridge, assessment.check.path
    bare = path.weight(1, 0)
    deck, metal = bridge.deck_kg_per_m, Weight(path, bare, bare).whole.bearings.sum() / GRAVITY
    found = [
        f"The metal weighs {number(metal / bridge.length)} kg/m as built. The deck weighs "
        f"{number(deck)} kg/m, of which {number(deck * bridge.ballast_share)} is ballast."
    ]
    for span, own in enumerate(assessment.check.frequencies, 1):
        parts = " + ".join(number(1000 * each) for each in own.deflections)
        found.append(
            f"Span {span}, as a simple span of EI = {number(own.stiffness / 1e6)} MNm² under "
            f"{number(own.weight / 1000)} kN/m, deflects {parts} mm by bending, shear and its "
            f"bearings. n0 = 17.75 / √δ0 = {number(own.hertz)} Hz (EN 1991-2, 6.4.4)."
        )
    return found


def _basis(assessment: Assessment) -> dict[str, str]:
    study, bridge = assessment.study, assessment.study.bridge
    depths = assessment.check.hand.model.realisation.depths
    zones: dict[str, list[str]] = {}
    for zone, depth in depths.items():
        law = "calibrated" if zone in study.corrosion.calibrations else "not calibrated"
        zones.setdefault(f"{1000 * depth:.1f} mm ({law})", []).append(zone.replace("_", " "))
    each = (f"{loss} in the {listed(names, len(depths))}" for loss, names in zones.items())
    losses = "; ".join(each if len(zones) > 1 else zones)
    measured = list(defect_lines(assessment, guessed=False))
    measured += [f"The survey {bridge.survey.file}."] if bridge.survey else []
    measured += load_test(study)
    assumed = [f"Not read from drawings: {'; '.join(bridge.assumed)}."] * bool(bridge.assumed)
    return {
        "Factors": str(study.partial_factors),
        "Measured": " ".join(measured) or "No defect or survey is entered.",
        "Assumed": " ".join(
            [
                "Wherever nothing is measured, the loss is the median of the corrosion law. At its "
                f"deepest that is {losses}.",
                *assumed,
                *[GROWTH_RULE] * bool(bridge.defects or bridge.survey),
                *defect_lines(assessment, guessed=True),
                *supplied(bridge),
            ]
        ),
        "Forces": "The deck's beams are simply supported, and take each axle as the track spreads "
        "it. Main girders take it as a point load. A riveted flange is one plate of no more "
        "strength or stiffness than its plates and angles, net of holes.",
        "Not checked": f"{'; '.join(_unchecked(study)).capitalize()}.",
        "Load model": load_model(study)[0],
        "Formulas": "None has been checked against the text of its standard. Those for stiffeners, "
        "U-frames, flange-induced buckling, wheels and a joint's end moment are unconfirmed by any "
        "other source, too.",
    }


def _unchecked(study: RatingStudy) -> list[str]:
    bridge = study.bridge
    entered = {
        "web-to-flange rivets": bridge.rivets.flanges,
        "the cross girders' rivets": bridge.rivets.cross_girders,
        "the rail bearers' rivets": bridge.rivets.rail_bearers or not bridge.rail_bearers,
        "splices": bridge.has_splices,
    }
    return [
        *(f"{name}, which are not entered" for name, given in entered.items() if not given),
        "cleats, welds and rivets in tension",
        "the decking and any ties",
        "bearings, holding-down bolts and substructure",
        "fatigue, fracture and deflection",
        "wind, braking, nosing, cant and centrifugal force",
        "resonance",
    ]
