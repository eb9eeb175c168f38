"""The report of a rating study, or of a fit to another solver's capacities."""

import hashlib
from pathlib import Path
from typing import Any

from spanlife.rating.batch import store
from spanlife.rating.batch.capacities import CAPACITIES
from spanlife.rating.capacity.result import MODEL_VERSION
from spanlife.rating.decisions.answer import Answer, at_speed
from spanlife.rating.decisions.fitting import AS_READ, OUTPUTS, Fitted
from spanlife.rating.decisions.inputs import assumptions, input_cautions
from spanlife.rating.decisions.measuring import METAL, to_measure
from spanlife.rating.study import RatingStudy
from spanlife.rating.study.cautions import Caution, Kind, Severity, listed, ranked
from spanlife.rating.study.limit_states import ONSET, QUESTIONS
from spanlife.rating.study.plausible import leaves
from spanlife.report import page
from spanlife.report.figures import stamp
from spanlife.report.names import FIGURES, REPORT
from spanlife.report.rating import (
    aiming,
    basis,
    charts,
    damage,
    limit_states,
    population,
    tables,
    trains,
)
from spanlife.report.rating.failure import failure
from spanlife.report.rating.governing import governing
from spanlife.report.rating.headline import headlines

_OF_A_RUN = (CAPACITIES, "hand_check.csv", "aimed.csv", "crossings.csv", "scales.csv")


@page.style()
def write(out: Path) -> None:
    """Write `out`/report.html from the result files beside it."""
    fitted = Fitted(out)
    record = fitted.record
    from_run = record.source is None and (out / store.FILE).is_file()
    results = store.read_results(out) if from_run else None
    states = [_state(each, results and results.of(each.state)) for each in fitted.each]
    grounds, step = basis.basis(results, record.source), fitted.next_step()
    inputs = (
        {key: value for key, value, _ in leaves(results.study) if value is not None}
        if results
        else {}
    )
    answers = [
        (s["name"], line) for s in states for line in (*s["sentences"], s["governs"]) if line
    ]
    pictures = _pictures(results, states)
    for own in (s for s in states if s["failure"]):
        own["failure"].write_vtu(out / FIGURES / f"{own['name']}-deformed.vtu")
    page.write(
        out / REPORT,
        "rating.html",
        title=record.name,
        subtitle=_subtitle(fitted),
        warnings=_cautions(fitted, results),
        provenance=_provenance(fitted, results),
        sheet_lines=[*answers, ("Next", step), *grounds.items()],
        inputs=inputs,
        sheet_files=[
            *OUTPUTS[:-1],
            *((AS_READ,) if record.source else _OF_A_RUN),
        ],
        fit=record.fit,
        at_speed=at_speed(record.line_speed),
        states=states,
        named=record.limit_states != (ONSET,),
        next_step=step,
        basis=grounds,
        side_by_side=limit_states.side_by_side(fitted),
        hand_check=limit_states.hand_check(fitted),
        headlines=headlines(fitted, {s["name"]: s["governs"] for s in states}),
        speeds=tables.by_speed(Answer(fitted.forecast)),
        svg=pictures | {s["name"]: _files(s) for s in states},
        **pictures,
    )


def _pictures(results: store.Results | None, states: list[dict[str, Any]]) -> dict[str, Any]:
    """Return those of the bridge itself, which only a run has."""
    if results is None:
        return dict.fromkeys(("bridge", "sections", "samples", "loss"))
    # These need the mesher, which a fit does not.
    from spanlife.report.rating.model import bridge_figure
    from spanlife.report.rating.sections import sections_figure

    study = results.study
    marks = [
        ((s["name"] if len(states) > 1 else "governs") + s["when"], s["point"])
        for s in states
        if s["point"]
    ]
    return {
        "bridge": page.picture(
            bridge_figure(study, marks), "The bridge, from above its right girder."
        ),
        "sections": page.picture(sections_figure(study.bridge), "The sections as drawn, in mm."),
        "samples": population.samples(results),
        "loss": population.loss(results),
    }


def _files(state: dict[str, Any]) -> dict[str, Any]:
    """Return the pictures of one limit state, by the names of their files."""
    damaged, failed = state["damage"], state["failure"]
    found = {
        "rating": state["decline"],
        "scenarios": state["scenarios"] and state["scenarios"]["picture"],
        "fragility": state["fragilities"],
        "bde": state["bde"],
        "estimates": state["aiming"],
        "failure": failed and failed.picture,
        "deformed": failed and failed.deformed,
        "thickness": damaged.model,
        **{name: getattr(damaged, name) for name in ("capacities", "modes", "paths", "inputs")},
    }
    if state["forecast"].is_screening:
        stamp(found, "Screening: from the built-in model, and not confirmed by CalculiX")
    return found


def _state(fitted: Fitted, results: store.Results | None) -> dict[str, Any]:
    """Return all that the page shows of one limit state."""
    forecast, answer = fitted.forecast, Answer(fitted.forecast)
    found = governing(fitted, results.study if results else None)
    zones = fitted.record.worth_measuring.get(fitted.state, {})
    return {
        "name": fitted.state,
        "question": QUESTIONS[fitted.state],
        "sentences": answer.lines(),
        "governs": found.sentence if found else "",
        "point": found and found.point,
        "when": found.when if found else "",
        "failure": failure(found, results, fitted),
        "speeds": tables.speed_limits(answer) if len(fitted.record.speeds_mph) > 1 else None,
        "measure": _measure(zones, fitted.record.measured),
        "trains": trains.of_run(fitted),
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


def _measure(zones: dict[str, float], done: tuple[str, ...]) -> str:
    if not zones:
        return ""
    names = ("the metal's strength" if z == METAL else z.replace("_", " ") for z in zones)
    shares = ", ".join(
        f"{name} {100 * share:.0f} %" for name, share in zip(names, zones.values(), strict=True)
    )
    advice = to_measure(zones, done).capitalize() or "What matters most has been measured already"
    return f"{advice}. These inputs do most to decide which bridges are weakest: {shares}."


def _cautions(fitted: Fitted, results: store.Results | None) -> list[str]:
    found = fitted.all_cautions()
    if results:
        study = results.study
        # A folder from an earlier release recorded no typed cautions on its inputs.
        found = [*origin_cautions(results), *found, *input_cautions(study), *assumptions(study)]
    return [str(each) for each in ranked(found) if each.severity != Severity.BASIS]


def origin_cautions(results: store.Results) -> list[Caution]:
    """Return the cautions on the model and the solvers that a run's results come from."""
    model = int(results.versions.get("model", MODEL_VERSION))
    solvers = results.versions.get("calculix", "")
    found = [Kind.OLD_MODEL(version=model)] * (model < MODEL_VERSION)
    return found + [Kind.MIXED_SOLVERS(versions=solvers)] * ("," in solvers)


def unconfirmed(study: RatingStudy) -> list[str]:
    """Return the inputs of a study that nobody has confirmed."""
    load, confirmed = basis.load_model(study)
    return [load] * (not confirmed) + basis.assumed(study)


def _subtitle(fitted: Fitted) -> str:
    record, ages = fitted.record, fitted.forecast.outlook().ages
    built = f"Built in {record.built_year}. " if record.built_year else ""
    span = f"ages {ages[0]:g} to {ages[-1]:g}" if len(ages) > 1 else f"age {ages[0]:g}"
    size = fitted.forecast.ratings["realisations"].max()
    what = "A screening of " * bool(record.screening)
    source = f"a sample of {size:,}"
    if aimed := [each for each in fitted.each if each.forecast.is_aimed]:
        counts = {each.state: int((each.capacities["outcome"] != "error").sum()) for each in aimed}
        solves = listed(
            f"{count:,} shell-model solve{'s' * (count != 1)}"
            + f" for {state}" * (len(fitted.each) > 1)
            for state, count in counts.items()
        )
        source = f"{solves}, which correct the formulas for {source}"
    return f"{built}{what}Route Availability (RA) at {span}, from {source}."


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
        "Method": "After Zhang et al., with the departures listed in docs/method/ratings.md",
    }
    if results:
        found["Seed"] = results.resolved["seed"]
        found["Load model"] = results.study.loads.vehicle
        found["Versions"] = ", ".join(f"{name} {each}" for name, each in results.versions.items())
    return found
