"""Seeded bridges for audit.py. Each has one weakness, and other traits by chance."""

import random

from pydantic import ValidationError

from spanlife.rating.study import RatingStudy

WEAKNESSES = (
    "slender web",
    "narrow flange",
    "stocky",
    "weak stiffeners",
    "thin region",
    "deep local loss",
    "light deck",
    "thin outstands",
    "light end",
    "uneven spans",
)
FORMS_AND_DEFECTS = ("hole", "thin band", "deck type", "twin track", "unframed", "riveted")
"""Those of the bridges numbered from FIRST_OF_FORMS. Each alters one with a slender web."""
FIRST_OF_FORMS = 1000
AGE_YEARS = 120


def weakness_of(number):
    if number >= FIRST_OF_FORMS:
        return FORMS_AND_DEFECTS[(number - FIRST_OF_FORMS) % len(FORMS_AND_DEFECTS)]
    return WEAKNESSES[number % len(WEAKNESSES)]


def bridges(number):
    """Yield studies of one weakness for ever, the same ones for the same number."""
    chance, weakness = random.Random(number), weakness_of(number)
    while True:
        try:
            yield RatingStudy.model_validate(
                (_altered if number >= FIRST_OF_FORMS else _study)(chance, weakness)
            )
        except ValidationError:
            continue


def _study(chance, weakness):
    def between(low, high, digits=0):
        return round(chance.uniform(low, high), digits)

    def sometimes(share):
        return chance.random() < share

    spans = _spans(chance, weakness)
    longest, length = max(s["length_m"] for s in spans), sum(s["length_m"] for s in spans)
    depth = round(min(max(longest * between(90, 330), 600), 2600), -1)
    web = depth / (between(45, 80) if weakness == "stocky" else between(85, 150))
    web = depth / between(180, 380) if weakness == "slender web" else web
    wide = between(380, 600) if weakness == "thin outstands" else between(240, 450)
    top = between(90, 190) if weakness == "narrow flange" else wide
    flange = between(6, 11) if weakness == "thin outstands" else between(12, 32)
    flimsy = weakness == "weak stiffeners" or (weakness == "narrow flange" and sometimes(0.5))
    light = weakness == "light end"
    girders = {
        "depth_mm": depth,
        "web_thickness_mm": max(round(web * (0.7 if weakness == "weak stiffeners" else 1), 1), 2),
        "top_flange": {"width_mm": top, "thickness_mm": flange},
        "bottom_flange": {"width_mm": wide, "thickness_mm": between(12, 32)},
        "stiffeners": {
            "outstand_mm": between(40, 60) if flimsy else round(wide * between(0.28, 0.5, 2)),
            "thickness_mm": between(4, 7) if flimsy else between(10, 18),
            "sides": chance.choice(["both", "outside", "outside", "inside"]),
        },
        "bearing_stiffeners": {
            "outstand_mm": between(60, 140) if light else chance.choice([wide // 2, wide // 3]),
            "thickness_mm": between(6, 10) if light else between(14, 25),
            "sides": "outside" if light and sometimes(0.3) else "both",
        },
    }
    if weakness == "thin region" or sometimes(0.2):
        start, plate = between(0, length - 1, 2), "web" if sometimes(0.75) else "top_flange"
        left = girders["web_thickness_mm"] if plate == "web" else flange
        region = {"from_m": start, "to_m": round(start + between(0.25, 1.2, 2), 2)}
        thickness = {f"{plate}_thickness_mm": max(round(left * between(0.3, 0.65, 2), 1), 2)}
        girders["regions"] = [region | thickness | {"girder": chance.choice(["left", "right"])}]
    cross = {
        "depth_mm": round(min(between(400, 750), 0.7 * depth), -1),
        "web_thickness_mm": between(4, 9) if weakness == "light deck" else between(14, 20),
        "flange_width_mm": between(90, 220) if weakness == "light deck" else between(250, 340),
        "flange_thickness_mm": between(22, 34),
    }
    bridge = {
        "spans": spans,
        "continuous": weakness == "uneven spans" or sometimes(0.6),
        "skew_deg": between(-40, 40) if sometimes(0.4) else 0,
        "girder_spacing_m": between(2.3, 3.6, 1),
        "main_girders": girders,
        "cross_girders": cross,
        "deck": {"mass_kg_per_m": round(between(600, 3500), -2), "stiffens": sometimes(0.1)},
        "track": {"offset_m": between(-0.3, 0.3, 2) if sometimes(0.3) else 0},
        "steel": {"yield_mpa": chance.choice([190, 239, 239, 275, 355])},
    }
    if sometimes(0.5 if light else 0.2):
        bearers = {"depth_mm": cross["depth_mm"] - chance.choice([0, 100]), "flange_width_mm": 220}
        bridge["rail_bearers"] = cross | bearers | {"on_bearings": light and spans[0]["bays"] > 1}
    deep = weakness in ("deep local loss", "light end")
    zone = "left_web" if light else chance.choice(["left_web", "left_web", "right_top_flange"])
    loss = between(0.5, 0.8, 2) * (girders["web_thickness_mm"] if "web" in zone else flange)
    shape = (0.3, 0.7) if deep else (0.6, 3)
    return {
        "name": weakness,
        "seed": chance.randrange(1000),
        "realisations": 1,
        "ages_years": [AGE_YEARS],
        "configurations": ["ALC" if weakness == "uneven spans" or sometimes(0.3) else "ELC"],
        "bridge": bridge,
        "corrosion": {
            "sigma": 0.05,
            "law": _law(between(0.2, 1.2, 1)),
            "zones": {zone: {"law": _law(round(loss * (1 if deep else 0.4), 1))}},
        },
        "sampling": {
            f"shape_{axis}": {"lower": shape[0], "upper": shape[1]} for axis in ("along", "across")
        },
        "mesh": {
            "bow_per_depth": chance.choice([0.00025, 0.00025, 0.00025, 0.001, 0.005]),
            "flange_bow_per_bay": chance.choice([0.001, 0.001, 0.001, 0.004]),
        },
        "solve": {"max_load_factor": chance.choice([1.5, 4, 4, 4, 4])},
    }


def _altered(chance, weakness):
    study = _study(
        chance, "plain" if weakness in ("hole", "thin band", "riveted") else "slender web"
    )
    bridge, length = study["bridge"], round(chance.uniform(3.5, 6.5), 1)
    girders = bridge["main_girders"]
    for key in ("rail_bearers", "skew_deg", "track"):
        bridge.pop(key, None)
    girders.pop("regions", None)
    bridge["spans"], bridge["deck"]["stiffens"] = [{"length_m": length, "bays": 2}], False
    study |= {"name": weakness, "configurations": ["ELC"], "solve": {"max_load_factor": 4}}
    if weakness in ("hole", "thin band"):
        left = (
            0
            if weakness == "hole"
            else round(girders["web_thickness_mm"] * chance.uniform(0.3, 0.5), 1)
        )
        extent = {
            "from_m": 0,
            "to_m": round(chance.uniform(0.2, 0.7), 2),
            "to_height_mm": chance.choice([80, 150, 220]),
        }
        bridge["defects"] = [
            extent | {"girder": "left", "remaining_mm": left, "age_years": AGE_YEARS}
        ]
    elif weakness == "deck type":
        bridge |= {"form": weakness, "girder_spacing_m": round(chance.uniform(1.5, 2.2), 1)}
        study["configurations"] = ["ALC"]
    elif weakness == "twin track":
        bridge |= {"form": weakness, "centre_girder": girders, "joints": {"type": "cleated"}}
        study["loads"] = {"tracks": chance.choice(["both", "left"])}
    elif weakness == "unframed":
        bridge["spans"] = [{"length_m": length, "bays": 3, "stiffener_spacing_m": length / 2}]
    else:
        girders["angles"], girders["bottom_flange"]["rivet_holes"] = "3 x 3 x 3/8 in", 2
        bridge["rivets"] = {"flanges": {"diameter_mm": 19, "pitch_mm": chance.choice([75, 150])}}
    return study


def _law(depth_mm):
    return {"kind": "exponential", "depth_mm": depth_mm}


def _spans(chance, weakness):
    def span(low, high, bays):
        return {"length_m": round(chance.uniform(low, high), 1), "bays": chance.choice(bays)}

    if weakness == "uneven spans":
        return chance.sample([span(2, 4, [1, 2]), span(6, 12, [2, 3])], 2)
    if weakness == "narrow flange":
        return [span(6, 18, [2, 3, 3, 4])]
    if chance.random() < 0.25:
        return [span(2.5, 7, [1, 2]) for _ in range(chance.choice([2, 2, 3]))]
    one = span(2.5, 12, [1, 2, 3, 3, 4])
    divided = one["bays"] < 3 and (weakness == "weak stiffeners" or chance.random() < 0.3)
    return [one | {"panels_per_bay": 4 // one["bays"] if divided else 1}]
