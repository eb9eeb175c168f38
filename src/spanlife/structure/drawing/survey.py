"""Reads the table of `bridge.survey`."""

from pathlib import Path

from spanlife.corrosion.laws import MM
from spanlife.corrosion.questions import first_question
from spanlife.corrosion.readings import Girders, read_survey
from spanlife.errors import InputError
from spanlife.files.tables import row_error
from spanlife.structure.drawing.inspection import Survey

MOST_DATES = 20


def read_map(path: Path, built_year: int | None, length: float, girders: Girders) -> Survey:
    """Return the readings on the main girders, in an order that does not depend on the table's."""
    table = read_survey(path, built_year, length, girders=girders)
    if question := first_question(table.readings, {}):
        raise InputError(f"{path}, {question} If they are right, enter them as bridge.defects.")
    kept = []
    for each in (reading for reading in table.readings if reading.zone != "deck"):
        if each.along is None:
            remedy = "Add it, or use these readings with `spanlife calibrate`."
            raise row_error(path, each.row, f"a survey needs each reading's position_m. {remedy}")
        first, last = girders[each.zone.partition("_")[0]]
        place = (round(first + each.along * (last - first), 4), each.across)
        sizes = (round(each.original / MM, 4), round(each.measured / MM, 4))
        kept.append((each.zone, round(each.age_years, 1), *place, *sizes))
    if not kept:
        raise InputError(f"{path} has no readings on a main girder. Check its column zone.")
    if len({each[1] for each in kept}) > MOST_DATES:
        raise InputError(f"{path} has over {MOST_DATES} dates. Keep the latest at each place.")
    deck = len(table.readings) - len(kept)
    left_out = (
        f"{path.name}: {deck} reading(s) of the deck are no part of the map; calibrate by them."
    )
    kept.sort(key=lambda each: (*each[:3], each[3] or 0, each[5]))
    cautions = (
        *(c.replace(str(path), path.name) for c in table.cautions),
        *[left_out] * bool(deck),
    )
    return Survey(file=path.name, readings=tuple(kept), cautions=cautions)
