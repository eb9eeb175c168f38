"""What a reader must know of a study's inputs. `check`, `run` and the report all say it."""

from collections.abc import Iterator

from spanlife.errors import InputError
from spanlife.rating.batch.budget import budget
from spanlife.rating.decisions.cautions import ONLY_ELC
from spanlife.rating.decisions.inspected import inspection_cautions
from spanlife.rating.population.ageing import depth_after
from spanlife.rating.study import RatingStudy
from spanlife.rating.study.limit_states import Collapse
from spanlife.rating.study.plausible import implausible, lax_settings, leaves
from spanlife.structure.description import supplied
from spanlife.structure.layout import layout_cautions
from spanlife.traffic.dynamics import continuous_length
from spanlife.traffic.library import load_vehicle
from spanlife.traffic.statics import REFERENCE_BSU, simple_span

STIFFENED = (
    "The model has a web stiffener at every cross girder. If the bridge lacks any of them, its "
    "ratings may be too high: compare the list from `spanlife check` with the drawings, and set "
    "stiffeners_at_cross_girders."
)
UNRANKED = (
    "Under `paper`, the train stands only where theory expects yield or sway. It cannot foresee "
    "the paper's local buckling, so another position may be weaker and those ratings too high. "
    "Use them only to compare with the paper."
)
RELIEVING = (
    " Dead load is factored even where it relieves a span or holds a bearing down, so also try "
    "partial_factors.dead_load at 1."
)


def input_cautions(study: RatingStudy) -> list[str]:
    """Return what is implausible, is dropped or moved, or rates too high. Each names its key."""
    return [
        *implausible(study),
        *layout_cautions(study.bridge),
        *inspection_cautions(study),
        *budget(study).warnings,
        *lax_settings(study),
        *_determinant_lengths(study),
        *_vehicle(study),
        *_idle_work(study),
        *_idle_keys(study),
    ]


def assumptions(study: RatingStudy) -> list[str]:
    """Return what may make ratings too high though every value is right."""
    stiffened = any(
        span.cross_girders() and span.is_framed and span.stiffeners_at_cross_girders is None
        for span in study.bridge.spans
    )
    found = [STIFFENED] * stiffened + [ONLY_ELC] * (study.configurations == ("ELC",))
    placed = "ALC" in study.configurations or study.bridge.form == "twin track"
    found += [UNRANKED] * (placed and "paper" in study.limit_states)
    relieving = study.partial_factors.on_weight > 1 and len(study.bridge.spans) > 1
    return [
        *found,
        *supplied(study.bridge),
        str(study.partial_factors) + RELIEVING * (relieving and study.bridge.continuous),
    ]


def _determinant_lengths(study: RatingStudy) -> Iterator[str]:
    bridge = study.bridge
    spans = [span.length_m for span in bridge.spans]
    bay = min(span.length_m / (len(span.cross_girders()) + 1) for span in bridge.spans)
    standard = {"girder": continuous_length(spans) if bridge.continuous else min(spans)}
    standard["cross_girder"] = 2 * bridge.girder_spacing_m
    standard |= {"rail_bearer": 3 * bay} if bridge.rail_bearers else {}
    for member, length in standard.items():
        key = f"{member}_determinant_length_m"
        if (given := getattr(study.loads, key) or 0) > 1.01 * length:
            yield (
                f"loads.{key} is {given:g}, above the {length:.3g} of EN 1991-2, so ratings at "
                "speed may be too high."
            )


def _vehicle(study: RatingStudy) -> Iterator[str]:
    try:
        own, standard = load_vehicle(study.loads.vehicle), load_vehicle("RA1")
    except InputError:
        return  # A report may outlive the file, and says so itself.
    if own == standard:
        return
    span = max(span.length_m for span in study.bridge.spans)
    bsu = simple_span(own, span).bsu(simple_span(standard, span))
    if abs(bsu / REFERENCE_BSU - 1) > 0.05:
        yield (
            f"loads.vehicle is taken as {REFERENCE_BSU} BSU, but on {span:g} m it is {bsu:.3g} BSU "
            f"of Type RA1, so RA numbers are too {'high' if bsu < REFERENCE_BSU else 'low'}. "
            "Check its loads and their unit."
        )


def _idle_work(study: RatingStudy) -> Iterator[str]:
    laws = {zone: study.corrosion.zone(zone).median for zone in study.zones}
    for i, scenario in enumerate(study.scenarios):
        every = scenario.interventions
        for j, work in enumerate(every):
            others = every[:j] + every[j + 1 :]
            seen = work.age_years < max(study.ages_years)
            if (work.zones or not seen) and all(
                depth_after(every, zone, laws[zone], age)
                == depth_after(others, zone, laws[zone], age)
                for age in study.ages_years
                if age > work.age_years
                for zone in work.zones
                if zone in laws
            ):
                yield (
                    f"scenarios[{i}].interventions[{j}], at age {work.age_years:g} in "
                    f"'{scenario.name}', changes no plate at any of ages_years."
                )


def _idle_keys(study: RatingStudy) -> Iterator[str]:
    bridge, loads, solve, corrosion = study.bridge, study.loads, study.solve, study.corrosion
    search = ("loads.alc_search", "loads.sweep_step_m")
    own_laws = sum(bool(zone.law) for zone in corrosion.zones.values())
    uniform = all(corrosion.zone(zone).uniform_share == 1 for zone in study.zones)
    idle = {
        "unless bridge.deck.stiffens is true": not bridge.deck.stiffens
        and ("bridge.deck.plate_thickness_mm",),
        "without bridge.rail_bearers": not bridge.rail_bearers and ("loads.rail_bearer_",),
        "with bridge.rail_bearers, which take the load": bridge.rail_bearers
        and ("bridge.track.rail_spacing_m",),
        "on a single track": bridge.form != "twin track" and ("loads.tracks",),
        "without bridge.built_year": bridge.built_year is None and ("fit.today",),
        "without ALC in configurations": "ALC" not in study.configurations
        and ("loads.alc_position_m", *search),
        "without ELC in configurations": "ELC" not in study.configurations
        and ("loads.web_shear_increment",),
        "with loads.alc_position_m": loads.alc_position_m is not None and search,
        "unless solve.protocol is reference": solve.protocol != "reference"
        and ("solve.reference_steps",),
        "where no bridge is screened": (solve.protocol != "adaptive" or not solve.screening)
        and ("solve.audit_every",),
        "where every zone has a law of its own": own_laws == len(study.zones)
        and ("corrosion.law.",),
        "unless sampling.strategy is aimed": study.sampling.strategy != "aimed"
        and ("sampling.width_ra", "sampling.budget_solves", "sampling.round_solves"),
        "on a corrected population": study.sampling.strategy == "aimed"
        and ("fit.estimator", "fit.resamples", "fit.assumed_dispersion"),
        "without collapse in limit_states": "collapse" not in study.limit_states
        and tuple(f"collapse.{key}" for key in Collapse.model_fields if key != "max_load_factor"),
        "on collapse, which has collapse.hardening_mpa": "collapse" in study.limit_states
        and ("bridge.steel.hardening_mpa",),
        "where corrosion is uniform": uniform and ("corrosion.pattern.cells_",),
    }
    changed = [key for key, value, default in leaves(study) if value != default]
    for when, keys in idle.items():
        yield from (f"{key} has no effect {when}." for key in changed if key.startswith(keys or ()))
    for zone, own in corrosion.zones.items():
        if not own.model_dump(exclude_none=True):
            yield f"corrosion.zones.{zone} sets nothing."
