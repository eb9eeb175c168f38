"""What an engineer should hear before relying on a calibration."""

from collections.abc import Iterator
from datetime import date
from statistics import fmean

from spanlife.corrosion.laws import MM
from spanlife.corrosion.questions import rows
from spanlife.rating.calibration.questions import drawn_mm
from spanlife.rating.calibration.updating import Update, ZoneUpdate
from spanlife.rating.study.scenarios import work_done

FEW_READINGS = 10


def cautions(found: Update) -> list[str]:
    """Return the warnings, each as a sentence or two."""
    return [*_on_ratings(found), *_on_the_study_file(found)]


def _on_ratings(found: Update) -> list[str]:
    said = [*found.cautions, *_defects(found), *_left_alone(found)]
    for zone in found.calibrated:
        for check in (_deep_places, _odd_plates, _thin_evidence, _odd_ages):
            said += [f"{zone.zone}: {caution}" for caution in check(found, zone)]
    return said


def kept_cautions(found: Update) -> list[str]:
    """Return those that bear on the updated study's ratings, with any on zones not read again."""
    read = {zone.zone for zone in found.calibrated} | {reading.zone for reading in found.local}
    others = tuple(f"{zone}: " for zone in found.study.zones if zone not in read)
    earlier = (each for each in found.study.corrosion.warnings if each.startswith(others))
    return list(dict.fromkeys([*_on_ratings(found), *earlier]))


def _defects(found: Update) -> Iterator[str]:
    for zone in dict.fromkeys(reading.zone for reading in found.local):
        own = [reading for reading in found.local if reading.zone == zone]
        what = "a hole or thin steel" if any(reading.holed for reading in own) else "thin steel"
        where = (
            "Its member, plate and extent are guessed, so measure it"
            if zone == "deck"
            else "Its extent is guessed from the readings around it, so measure it"
            if all(reading.along is not None for reading in own)
            else "With no position_m, it is put where it does most harm, so give its true place"
        )
        yield (
            f"{zone}: {rows(own)} found {what}, taken as a local defect and not as general loss. "
            f"{where} and correct bridge.defects. Look for others like it."
        )


def _on_the_study_file(found: Update) -> Iterator[str]:
    if again := [zone for zone in found.calibrations if zone in found.study.corrosion.calibrations]:
        yield (
            f"The earlier calibration of {', '.join(again)} is replaced. Earlier readings count "
            "only if they are in this table too."
        )
    if found.local and not found.defects:
        yield "bridge.defects has these places already, no thicker than read, and is unchanged."


def _left_alone(found: Update) -> Iterator[str]:
    for zone in found.zones:
        if zone.readings and not zone.calibration:
            yield f"{zone.zone}: unchanged, since its law gives no loss at the readings' ages."
    earlier = found.study.corrosion.calibrations
    if unread := [z.zone for z in found.zones if not z.readings and z.zone not in earlier]:
        ratios = (
            z.depth(z.posterior, z.latest) / z.depth(z.prior, z.latest) for z in found.calibrated
        )
        worst = max(ratios, default=1.0)
        risk = f" The zones read are up to {worst:.1f} times as deep, so these may be worse too."
        yield f"No readings for {', '.join(unread)}: the law is unchanged." + risk * (worst > 1.2)


def _deep_places(found: Update, zone: ZoneUpdate) -> Iterator[str]:
    depths = [zone.depth(zone.posterior, reading.age_years) for reading in zone.readings]
    modelled = fmean(depths) * found.patterns.fractions(zone.posterior.uniform_share).mean()
    read = fmean(max(reading.loss, 0.0) for reading in zone.readings)
    if modelled > 1.5 * read + 2 * found.gauge.error:
        deepest = max(zone.readings, key=lambda reading: reading.loss)
        yield (
            f"the readings lose {read / MM:.1f} mm on average, but the updated study loses "
            f"{modelled / MM:.1f} mm, so as to cover the deepest ({deepest.loss / MM:.1f} mm in "
            f"row {deepest.row}). Check that reading. If the damage is local, the ratings will "
            "be cautious."
        )
    if holes := [reading for reading in zone.readings if reading.holed]:
        yield (
            f"the plate is holed in {rows(holes)}, which counts as general loss. Assess the hole "
            "separately."
        )


def _odd_plates(found: Update, zone: ZoneUpdate) -> Iterator[str]:
    drawn = drawn_mm(found.study.bridge, zone.zone)
    odd = [r for r in zone.readings if all(abs(r.original / MM / t - 1) > 0.05 for t in drawn)]
    if odd:
        yield (
            f"original_mm in {rows(odd)} is none of the study's thicknesses for this zone "
            f"({', '.join(f'{t:g}' for t in sorted(drawn))} mm). The loss is taken from the "
            "study's plates, so check both."
        )
    thick = [r for r in zone.readings if r.loss < -2 * found.gauge.error]
    if len(thick) > len(zone.readings) / 4:
        yield (
            f"the plate is well above original_mm in {rows(thick)}. If it was rolled thick or "
            "read through paint, all its losses are too low; give its true original thickness."
        )


def _thin_evidence(found: Update, zone: ZoneUpdate) -> Iterator[str]:
    count = len(zone.readings)
    before, after = (zone.depth(model, zone.latest) for model in (zone.prior, zone.posterior))
    if after < 0.9 * before and count < FEW_READINGS:
        yield (
            f"the depth falls from {before / MM:.1f} to {after / MM:.1f} mm on only {count} "
            f"reading{'s' * (count > 1)}. Take at least {FEW_READINGS}, with the ends and edges "
            "among them, before relying on a higher rating."
        )
    if after < 0.5 * before:
        yield (
            "the loss is under half the law's, and is now expected to stay so. If paint has been "
            "protecting the steel, that holds only while the paint is kept up."
        )
    along = [reading.along for reading in zone.readings if reading.along is not None]
    if count >= FEW_READINGS and len(along) == count and max(along) - min(along) < 0.5:
        yield "the readings cover less than half the bridge's length. The rest may be worse."
    if zone.calibration and zone.calibration.growth < 0.8:
        yield (
            "the loss grows more slowly than the law says, and is now expected to go on so. If a "
            "repaint slowed it, put that repaint in every scenario and calibrate again."
        )


def _odd_ages(found: Update, zone: ZoneUpdate) -> Iterator[str]:
    built = found.study.bridge.built_year
    ahead = [r for r in zone.readings if built and built + r.age_years > date.today().year + 1]
    if ahead:
        yield f"the bridge has not yet reached the age in {rows(ahead)}. Check bridge.built_year."
    done = work_done(found.study.scenarios)
    for scenario in found.study.scenarios:
        own = (work for work in scenario.interventions if work not in done)
        if any(zone.zone in work.zones and work.age_years < zone.latest for work in own):
            yield (
                f"scenario {scenario.name!r} has work before the latest reading. If it was done, "
                "its benefit now counts twice; put it in every scenario and calibrate again."
            )
