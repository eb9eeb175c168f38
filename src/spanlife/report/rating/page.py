"""The report of a rating study, or of a fit to another solver's capacities."""

import hashlib
from pathlib import Path
from typing import Any

from spanlife.corrosion.settings import ZONES
from spanlife.errors import InputError
from spanlife.files.yaml import dump_yaml
from spanlife.rating.batch import store
from spanlife.rating.capacity.result import MODEL_VERSION
from spanlife.rating.decisions.answer import Answer, at_speed
from spanlife.rating.decisions.cautions import listed
from spanlife.rating.decisions.fitting import AS_READ, CAPACITIES, Fitted
from spanlife.rating.decisions.inputs import assumptions, input_cautions
from spanlife.rating.study import RatingStudy
from spanlife.rating.study.limit_states import ONSET, QUESTIONS
from spanlife.report import page
from spanlife.report.rating import aiming, charts, damage, limit_states, tables
from spanlife.structure.settings import MeshSettings
from spanlife.traffic.library import load_vehicle


@page.style()
def write(out: Path) -> None:
    """Write `out`/report.html from the result files beside it."""
    fitted = Fitted(out)
    record = fitted.record
    from_run = record.source is None and (out / store.FILE).is_file()
    results = store.read_results(out) if from_run else None
    page.write(
        out / "report.html",
        "rating.html",
        title=record.name,
        subtitle=_subtitle(fitted),
        warnings=_cautions(fitted, results),
        provenance=_provenance(fitted, results),
        fit=record.fit,
        at_speed=at_speed(record.line_speed),
        states=[_state(each, results and results.of(each.state)) for each in fitted.each],
        named=record.limit_states != (ONSET,),
        side_by_side=limit_states.side_by_side(fitted),
        hand_check=limit_states.hand_check(fitted),
        study=dump_yaml(results.resolved) if results else "",
    )


def _state(fitted: Fitted, results: store.Results | None) -> dict[str, Any]:
    """Return all that the page shows of one limit state."""
    forecast, answer = fitted.forecast, Answer(fitted.forecast)
    return {
        "name": fitted.state,
        "question": QUESTIONS[fitted.state],
        "sentences": answer.lines(),
        "forecast": forecast,
        "losses": tables.losses(answer),
        "decline": charts.decline(forecast),
        "charts": tables.ra_charts(forecast),
        "basis": tables.basis(forecast),
        "scenarios": _scenarios(fitted),
        "fragilities": charts.fragilities(fitted),
        "bde": charts.equations(fitted),
        "bde_table": tables.equations(fitted),
        "configurations": tables.configurations(forecast),
        "damage": damage.section(fitted, results),
        "aiming": aiming.against_estimates(fitted),
        "failures": tables.failures(fitted, results),
    }


def _cautions(fitted: Fitted, results: store.Results | None) -> list[str]:
    if results is None:
        return fitted.all_cautions()
    # A folder from an earlier release recorded no cautions on its inputs.
    inputs = [*input_cautions(results.study), *assumptions(results.study)]
    found = [
        *origin_cautions(results),
        *fitted.all_cautions(),
        *inputs,
        *unconfirmed(results.study),
    ]
    return list(dict.fromkeys(found))


def origin_cautions(results: store.Results) -> list[str]:
    """Return the cautions on the model and the solvers that a run's results come from."""
    found, model = [], int(results.versions.get("model", MODEL_VERSION))
    if model < MODEL_VERSION:
        found.append(
            f"These results come from version {model} of the model, which has since been "
            "corrected, so they may be too high. Run the study again."
        )
    if "," in (solvers := results.versions.get("calculix", "")):
        found.append(
            f"The solves come from several versions of CalculiX: {solvers}. To solve them again "
            "on one, name its module with the version in SPANLIFE_MODULES."
        )
    return found


def unconfirmed(study: RatingStudy) -> list[str]:
    """Return the inputs of a study that nobody has confirmed."""
    found = []
    try:
        if (vehicle := load_vehicle(study.loads.vehicle)).standing == "unconfirmed":
            found.append(
                f"The load model {vehicle.name} is unconfirmed. Check its axles against your "
                "copy of the standard, or give your own in loads.vehicle."
            )
    except InputError:
        found.append(f"The load model {study.loads.vehicle} can no longer be read or checked.")
    if assumed := [zone for zone in ZONES if zone not in study.corrosion.calibrations]:
        names = listed(zone.replace("_", " ") for zone in assumed)
        where = "" if len(assumed) == len(ZONES) else f" of the {names}"
        found.append(f"The corrosion law{where} has not been calibrated to thickness readings.")
    if study.mesh.bow_per_depth <= MeshSettings().bow_per_depth:
        found.append(
            "Webs are taken as nearly flat. A visible bow lowers the rating: enter it as "
            "mesh.bow_per_depth."
        )
    if study.bridge.assumed:
        found.append(f"Assumed, and not read from drawings: {'; '.join(study.bridge.assumed)}.")
    return found


def _subtitle(fitted: Fitted) -> str:
    record, ages = fitted.record, fitted.forecast.outlook().ages
    built = f"Built in {record.built_year}. " if record.built_year else ""
    span = f"ages {ages[0]:g} to {ages[-1]:g}" if len(ages) > 1 else f"age {ages[0]:g}"
    size = fitted.forecast.ratings["realisations"].max()
    return f"{built}Route Availability (RA) at {span}, from a sample of {size:,}."


def _scenarios(fitted: Fitted) -> dict[str, Any] | None:
    forecast = fitted.forecast
    if len(forecast.scenarios) < 2:
        return None
    return {"picture": charts.scenarios(forecast), "table": tables.gains(forecast)}


def _provenance(fitted: Fitted, results: store.Results | None) -> dict[str, object]:
    record, fit = fitted.record, fitted.record.fit
    table = fitted.folder / (AS_READ if record.source else CAPACITIES)
    rows = sum(len(each.capacities) for each in fitted.each)
    found: dict[str, object] = {
        "Capacities": f"{record.source or CAPACITIES}, {rows} rows",
        f"SHA-256 of {table.name}": hashlib.sha256(table.read_bytes()).hexdigest(),
        "Fit": ", ".join(f"{key} {value}" for key, value in fit if value is not None),
        "Method": "After Zhang et al., with the departures listed in docs/ratings.md",
    }
    if results:
        found["Seed"] = results.resolved["seed"]
        found["Load model"] = results.study.loads.vehicle
        found["Versions"] = ", ".join(f"{name} {each}" for name, each in results.versions.items())
    return found
