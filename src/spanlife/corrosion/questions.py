"""Readings that cannot belong to their plate, which get a question and not a result.

What is questioned in a zone's readings of one year, and the likely cause:

- Most, and at least three, leave under a fifth of the plate: Another unit, or the loss in place of
  what is left.
- Three, or all, are 22 or more times too thin: Inches.
- Most, and at least three, are 0: A gauge that writes 0 for no echo.
- `original_mm` is five times more or less than the study's plates: Another unit or zone.
- `measured_mm` is constant, while `original_mm` varies and is less: Swapped columns.

A few deep pits or holes among sounder readings are not questioned.
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from statistics import median

from spanlife.corrosion.laws import MM
from spanlife.corrosion.readings import Reading
from spanlife.corrosion.settings import Zone

SEVERAL = 3
LEAST_LEFT = 0.2
"""A plate with less of its thickness left at most of the places read would hardly be standing."""
INCHES = 1.15 / 25.4
"""The share of a plate that seems to be left if a reading of sound steel is in inches."""
OTHER_PLATE = 5
"""A plate this many times thicker or thinner than any that is drawn is not one of them."""

_SLIPS = (("centimetres", 10), ("inches", 25.4), ("metres", 1000))


def first_question(readings: Sequence[Reading], drawn: Mapping[Zone, set[float]]) -> str | None:
    """Return that about any zone's readings from any one year, given the millimetres drawn."""

    def survey(reading: Reading) -> tuple[Zone, int]:
        return reading.zone, int(reading.age_years)

    for (zone, _), group in groupby(sorted(readings, key=survey), key=survey):
        for question in _questions(list(group), drawn.get(zone, set())):
            return f"{zone}: {question}"
    return None


def _questions(readings: Sequence[Reading], drawn: set[float]) -> Iterator[str]:
    apart = [
        r
        for r in readings
        if drawn and not min(drawn) / OTHER_PLATE < r.original / MM < max(drawn) * OTHER_PLATE
    ]
    if apart:
        yield (
            f"original_mm is {apart[0].original / MM:g} in {rows(apart)}, but the study's plates "
            f"are {', '.join(f'{t:g}' for t in sorted(drawn))} mm. Is it in another unit, or of "
            "another zone?"
        )
    holes = [r for r in readings if r.holed]
    if len(holes) >= SEVERAL and len(holes) > len(readings) / 2:
        yield (
            f"measured_mm is 0 in {rows(holes)}, which would be holes. Did the gauge write 0 where "
            "it had no echo? Then leave those cells blank."
        )
    steel = [r for r in readings if not r.holed]
    inches = [r for r in steel if r.measured < INCHES * r.original]
    thin = [r for r in steel if r.measured < LEAST_LEFT * r.original]
    if len(thin) >= SEVERAL and len(thin) > len(steel) / 2:
        yield _too_thin(thin)
    if len(inches) >= min(SEVERAL, len(readings)):
        yield _too_thin(inches)
    swapped = len({r.measured for r in readings}) == 1 and len({r.original for r in readings}) > 2
    if swapped and median(r.loss for r in readings) < 0:
        yield (
            f"measured_mm is {readings[0].measured / MM:g} in all of {rows(readings)}, while "
            "original_mm varies and is less. Are the two columns swapped?"
        )


def _too_thin(readings: Sequence[Reading]) -> str:
    measured = median(r.measured for r in readings) / MM
    original = median(r.original for r in readings) / MM
    units = [name for name, size in _SLIPS if 0.4 < measured * size / original < 1.15]
    causes = [f"in {name}" for name in units] or ["in another unit"]
    causes += ["the thickness lost, not that left"] * (measured > INCHES * original)
    return (
        f"measured_mm in {rows(readings)} is about {measured:.3g}, {original / measured:.0f} times "
        f"thinner than the plate's {original:g} mm. Are the readings {' or '.join(causes)}? A unit "
        "goes in the heading, as in measured_in."
    )


def rows(readings: Sequence[Reading]) -> str:
    """Return the first few of the readings' rows, for a message."""
    listed = ", ".join(str(reading.row) for reading in readings[:5])
    more = f" and {len(readings) - 5} more" if len(readings) > 5 else ""
    return f"row{'s' * (len(readings) > 1)} {listed}{more}"
