"""The basis of a rating: what was checked, measured and assumed, and how far it is proved."""

from spanlife.errors import InputError
from spanlife.rating.batch.store import Results
from spanlife.rating.study import RatingStudy
from spanlife.rating.study.cautions import listed
from spanlife.rating.study.limit_states import Collapse
from spanlife.structure.description import supplied
from spanlife.structure.settings import MeshSettings
from spanlife.traffic.library import load_vehicle

VERIFIED = "Buckling and yield loads lie within about 3 % of theory."
MOST_DEFECTS = 4


def basis(results: Results | None, source: str | None) -> dict[str, str]:
    """Return its lines, by heading."""
    if results is None:
        return {
            "Capacities": f"They come from {source or 'a table'}, and are only fitted here.",
            "Not known here": "Whether they are factored, what was checked, measured or assumed, "
            "the load model, the solver, and its error. State these with the rating.",
        }
    study = results.study
    checked, unchecked = _checks(study)
    return {
        "Factors": str(study.partial_factors),
        "Checked": f"{'; '.join(checked).capitalize()}.",
        "Not checked": f"{'; '.join(unchecked).capitalize()}.",
        "Measured": " ".join(_measured(study))
        or "Nothing: no reading, defect or survey is entered.",
        "Assumed": " ".join([*assumed(study), *supplied(study.bridge)])
        or "Nothing that is listed.",
        "Load model": load_model(study)[0],
        "Solver": _solver(results),
        "Error of the model": _error(study),
    }


def _checks(study: RatingStudy) -> tuple[list[str], list[str]]:
    bridge, ours = study.bridge, bool({"onset", "collapse"} & set(study.limit_states))
    to_collapse = "collapse" in study.limit_states
    items = {
        "yield and buckling of the main girders": True,
        "the same in the "
        + ("cross girders and rail bearers" if bridge.rail_bearers else "cross girders"): True,
        "the steel over the bearings": ours,
        "the web-to-flange rivets": bool(ours and bridge.rivets.flanges),
        "the cross girders' rivets": bool(ours and bridge.rivets.cross_girders),
        "the rail bearers' rivets": bool(ours and bridge.rivets.rail_bearers),
        "splices": ours and bridge.has_splices,
        ("the greatest load" if to_collapse else "any strength beyond first damage"): to_collapse,
        "the train's own axles": "ALC" in study.configurations,
    }
    if not bridge.rail_bearers:
        del items["the rail bearers' rivets"]
    never = [
        "welds and other joints",
        "fatigue and fracture",
        "the decking",
        "bearings and substructure",
    ]
    never += ["wind, braking, nosing and centrifugal force"]
    return [x for x, done in items.items() if done], [
        *(x for x, done in items.items() if not done),
        *never,
    ]


def _measured(study: RatingStudy) -> list[str]:
    bridge, found = study.bridge, []
    if zones := [zone.replace("_", " ") for zone in study.corrosion.calibrations]:
        found.append(f"General loss in the {listed(zones, 10)}, by calibration.")
    if bridge.survey:
        found.append(f"A survey of {len(bridge.survey.readings):,} readings, {bridge.survey.file}.")
    return found + _defects(study, guessed=False) + load_test(study)


def load_test(study: RatingStudy) -> list[str]:
    """Return a sentence on `bridge.in_service`, if it changes anything."""
    own = [f"{key.replace('_', ' ')} {x:g}" for key, x in study.bridge.in_service if x != 1]
    return [f"Frequencies take a load test's factors: {listed(own)}."] * bool(own)


def _defects(study: RatingStudy, *, guessed: bool) -> list[str]:
    own = [defect for defect in study.bridge.defects if defect.guessed == guessed]
    found, more = [f"The {defect}." for defect in own[:MOST_DEFECTS]], len(own) - MOST_DEFECTS
    return found + [f"{more} more defects are among the inputs."] * (more > 0)


def assumed(study: RatingStudy) -> list[str]:
    """Return what nobody has confirmed about the bridge."""
    found = _defects(study, guessed=True)
    if zones := [zone for zone in study.zones if zone not in study.corrosion.calibrations]:
        names = listed((zone.replace("_", " ") for zone in zones), 10)
        where = "" if len(zones) == len(study.zones) else f" of the {names}"
        found.append(f"The corrosion law{where} has not been calibrated to thickness readings.")
    if study.mesh.bow_per_depth <= MeshSettings().bow_per_depth:
        found.append(
            "Webs are taken as nearly flat. A visible bow lowers the rating: enter it as "
            "mesh.bow_per_depth."
        )
    if study.bridge.assumed:
        found.append(f"Assumed, and not read from drawings: {'; '.join(study.bridge.assumed)}.")
    return found


def load_model(study: RatingStudy) -> tuple[str, bool]:
    """Return the standing of the rating train in words, and whether it has been confirmed."""
    try:
        vehicle = load_vehicle(study.loads.vehicle)
    except InputError:
        return f"The load model {study.loads.vehicle} can no longer be read or checked.", False
    if vehicle.standing != "unconfirmed":
        return f"The load model {vehicle.name} has the standing '{vehicle.standing}'.", True
    advice = "Check its axles against your copy of the standard, or give your own in loads.vehicle."
    return f"The load model {vehicle.name} is unconfirmed. {advice}", False


def _solver(results: Results) -> str:
    if results.study.solve.solver == "builtin":
        return "The built-in shell model alone, so these are screening ratings."
    probed = int(results.versions.get("model", 1)) > 1
    probe = (
        "It passed decks with known answers before any solve." if probed else "It was not probed."
    )
    return f"CalculiX {results.versions.get('calculix') or 'of an unknown version'}. {probe}"


def _error(study: RatingStudy) -> str:
    collapse = study.collapse
    sampled = (
        f" Collapse samples a model factor of mean {collapse.model_factor_mean:g} and CoV "
        f"{collapse.model_factor_cov:g}."
    )
    tested = Collapse()  # Its defaults are what `spanlife validate` gives.
    builtin = study.solve.solver == "builtin"
    validated = (
        f"The model factor for {'the built-in model' if builtin else 'CalculiX'}, which is "
        "measured over predicted strength in 45 laboratory girders, has a mean of "
        f"{tested.builtin_factor_mean if builtin else tested.model_factor_mean:.2f} and a "
        f"coefficient of variation of {tested.model_factor_cov:.2f}. None of them was riveted or "
        "corroded."
    )
    own = sampled * ("collapse" in study.limit_states)
    return f"{VERIFIED} {validated}{own} No rating has been compared with a test of a real bridge."
