"""Synthetic solves of a known law, written as a run would write them."""

import numpy as np
import pandas as pd
from corroding import study as small_study

from spanlife.files.tables import write_table
from spanlife.rating.batch import capacities, store
from spanlife.rating.capacity.result import Member, PathPoint, Reserve, SolveResult
from spanlife.rating.population.realisations import realisation, sample_table

GIRDER = Member(span=1, length_m=8, determinant_length_m=8)
CROSS_GIRDER = Member(span=1, length_m=3.5, determinant_length_m=7)
MOST_BSU = 37.5


def study(**changes):
    defaults = {
        "name": "Synthetic bridge",
        "ages_years": [120, 140, 160, 180],
        "speeds_mph": [10, 40, 100],
        "fit": {"today": 2026, "resamples": 200},
    }
    return small_study(**defaults | changes)


def solve(bridge, configuration):
    """Return a capacity that falls with the depth of corrosion in the left web."""
    buckling = (95 if configuration == "ELC" else 105) * np.exp(-bridge.depths["left_web"] / 4.2e-3)
    capacity = min(buckling, MOST_BSU)
    path = [
        PathPoint(
            load_bsu=x,
            deflection_mm=x / 5,
            lateral_mm=(x / buckling) ** 4,
            utilisation=x / buckling,
        )
        for x in np.linspace(0, capacity, 6)
    ]
    reserves = [
        Reserve(name="main girders", member=GIRDER, capacity_bsu=buckling),
        Reserve(name="cross girders", member=CROSS_GIRDER, capacity_bsu=bridge.yield_stress / 5e6),
    ]
    damage = {
        "outcome": "damage",
        "mode": "panel buckling",
        "location": "left girder, span 1, panel 1",
        "position_m": (1.0, 1.75, 0.5),
        "member": GIRDER,
    }
    ending = damage if buckling < MOST_BSU else {"outcome": "survived"}
    return SolveResult(capacity_bsu=capacity, path=path, reserves=reserves, **ending)


def write_run(folder, study, failed=()):
    """Write capacities.csv and results.h5. `failed` holds (age, realisation) pairs."""
    rows, cases, solves = [], [], {}
    for scenario in study.scenarios:
        for age in study.ages_years:
            for index in range(1, study.realisations + 1):
                bridge = realisation(study, index, age, scenario)
                for configuration in study.configurations:
                    keys = {
                        "scenario": scenario.name,
                        "configuration": configuration,
                        "age_years": age,
                        "realisation": index,
                    }
                    name, message = str(len(rows)), "the disk is full" * ((age, index) in failed)
                    result = None if message else solve(bridge, configuration)
                    rows.append(capacities.row(result, **keys, frequencies=[14.0], message=message))
                    cases.append(keys | {"solve": name, "message": message, "log": ""})
                    if result:
                        solves[name] = store.Packed.of(result)
    write_table(pd.DataFrame(rows), folder / "capacities.csv")
    results = store.Results(
        resolved=study.model_dump(mode="json"),
        versions={"calculix": "none (synthetic)"},
        samples=sample_table(study),
        cases=pd.DataFrame(cases),
        frequencies=pd.DataFrame({"span": [1], "frequency_hz": [14.0]}),
        solves=solves,
    )
    store.write_results(folder / store.FILE, results)
