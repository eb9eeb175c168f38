"""What a reader must know of a study's inputs. `check`, `run` and the report all say it."""

from collections.abc import Iterator

from spanlife.errors import InputError
from spanlife.rating.batch.budget import budget
from spanlife.rating.decisions.inspected import inspection_cautions
from spanlife.rating.population.ageing import depth_after
from spanlife.rating.study import RatingStudy
from spanlife.rating.study.cautions import Caution, Kind
from spanlife.rating.study.limit_states import MODEL_FACTORS
from spanlife.rating.study.plausible import implausible, lax_settings, leaves
from spanlife.structure.description import supplied
from spanlife.structure.layout import layout_cautions
from spanlife.traffic.dynamics import continuous_length, cross_girder_length, rail_bearer_length
from spanlife.traffic.library import load_vehicle
from spanlife.traffic.statics import TYPE_RA1_BSU, simple_span


def input_cautions(study: RatingStudy, *, of_mesh: bool = True) -> list[Caution]:
    """Return what is implausible, is dropped or moved, or rates too high. Each names its key.

    Those `of_mesh` take a tenth of a second.
    """
    findings = (
        *implausible(study),
        *layout_cautions(study.bridge),
        *inspection_cautions(study),
        *(budget(study).warnings if of_mesh else ()),
        *lax_settings(study),
    )
    return [
        *(Kind.DOUBTFUL_INPUT(finding=each) for each in findings),
        *_determinant_lengths(study),
        *_vehicle(study),
        *_idle_work(study),
        *_idle_keys(study),
    ]


def assumptions(study: RatingStudy) -> list[Caution]:
    """Return what may make ratings too high though every value is right."""
    bridge = study.bridge
    placed = "ALC" in study.configurations or bridge.tracks > 1
    factors = study.partial_factors
    heaviest = max(factors.on_weight, factors.on_deck(bridge.ballast_share))
    relieves = bridge.runs_over_piers and heaviest > 1.001 * factors.on_relieving_weight
    applies = {
        Kind.STIFFENERS_ASSUMED: any(
            span.cross_girders() and span.is_framed and span.stiffeners_at_cross_girders is None
            for span in bridge.spans
        ),
        Kind.ONLY_ELC: study.configurations == ("ELC",),
        Kind.PAPER_POSITIONS: placed and "paper" in study.limit_states,
        Kind.RELIEVING_WEIGHT: relieves,
    }
    basis = (Kind.BASIS(statement=each) for each in (*supplied(bridge), str(study.partial_factors)))
    return [*(kind() for kind, holds in applies.items() if holds), *basis]


def _determinant_lengths(study: RatingStudy) -> Iterator[Caution]:
    bridge = study.bridge
    spans = [span.length_m for span in bridge.spans]
    bay = min(span.mean_bay for span in bridge.spans)
    standard = {"girder": continuous_length(spans) if bridge.continuous else min(spans)}
    standard["cross_girder"] = cross_girder_length(bridge.girder_spacing_m, bay, at_support=True)
    standard |= {"rail_bearer": rail_bearer_length(bay)} if bridge.rail_bearers else {}
    for member, length in standard.items():
        key = f"{member}_determinant_length_m"
        if (given := getattr(study.loads, key) or 0) > 1.01 * length:
            yield Kind.LONG_DETERMINANT(key=key, given=given, length=length)


def _vehicle(study: RatingStudy) -> Iterator[Caution]:
    try:
        own, standard = load_vehicle(study.loads.vehicle), load_vehicle("RA1")
    except InputError:
        return  # A report may outlive the file, and says so itself.
    if own == standard:
        return
    span = max(span.length_m for span in study.bridge.spans)
    bsu = simple_span(own, span).bsu(simple_span(standard, span))
    if abs(bsu / TYPE_RA1_BSU - 1) > 0.05:
        side = "high" if bsu < TYPE_RA1_BSU else "low"
        yield Kind.ODD_VEHICLE(taken=TYPE_RA1_BSU, span=span, bsu=float(bsu), side=side)


def _idle_work(study: RatingStudy) -> Iterator[Caution]:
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
                key = f"scenarios[{i}].interventions[{j}]"
                yield Kind.IDLE_WORK(key=key, age=work.age_years, scenario=scenario.name)


def _idle_keys(study: RatingStudy) -> Iterator[Caution]:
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
        "on a single track": bridge.tracks == 1 and ("loads.tracks",),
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
        and ("sampling.width_ra", "sampling.budget_", "sampling.round_solves"),
        "on a corrected population": study.sampling.strategy == "aimed"
        and ("fit.estimator", "fit.resamples"),
        "without collapse in limit_states": "collapse" not in study.limit_states
        and tuple(f"collapse.{key}" for key in MODEL_FACTORS),
        "with the built-in solver": solve.solver == "builtin"
        and ("solve.screening", "solve.audit_every", "solve.stall_minutes"),
        "on collapse, which has collapse.hardening_mpa": "collapse" in study.limit_states
        and ("bridge.steel.hardening_mpa",),
        "with bridge.steel.curve": bridge.steel.curve
        and ("bridge.steel.hardening_mpa", "collapse.hardening_mpa"),
        "where corrosion is uniform": uniform and ("corrosion.pattern.cells_",),
    }
    changed = [key for key, value, default in leaves(study) if value != default]
    for when, keys in idle.items():
        yield from (Kind.IDLE_KEY(key=x, when=when) for x in changed if x.startswith(keys or ()))
    for zone, own in corrosion.zones.items():
        if not own.model_dump(exclude_none=True):
            yield Kind.EMPTY_SECTION(key=f"corrosion.zones.{zone}")
