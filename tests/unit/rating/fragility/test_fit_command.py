"""`spanlife fit`, and the dynamic increments between capacities and ratings."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import synthetic
from click.testing import CliRunner
from scipy import stats

from spanlife.cli import main
from spanlife.errors import InputError
from spanlife.files.tables import write_table
from spanlife.rating.batch import capacities
from spanlife.rating.capacity.result import Reserve, SolveResult
from spanlife.rating.decisions.fitting import fit_folder, fit_table
from spanlife.rating.fragility.at_speed import Dynamic
from spanlife.rating.fragility.capacity_table import read_capacities
from spanlife.rating.fragility.record import FitRecord, read_record
from spanlife.rating.fragility.tables import fit_tables
from spanlife.rating.study.fit import Fit
from spanlife.traffic.dynamics import increment

CASES = Path(__file__).parent / "cases"
HEADER = "configuration,age_years,realisation,capacity_bsu,outcome\n"
LOADS = stats.lognorm(0.2, scale=24).ppf((np.arange(30) + 0.5) / 30).round(3)
GIRDER, CROSS_GIRDER = 1 + increment(60, 8, 8, 14), 1 + increment(60, 3.5, 7, 14)


def rows(age, outcome="damage", loads=LOADS):
    return "".join(f"ELC,{age},{i},{load},{outcome}\n" for i, load in enumerate(loads))


def fitted(tmp_path, text, **fit):
    (tmp_path / "in.csv").write_text(text)
    lines = fit_table(tmp_path / "in.csv", tmp_path / "out", FitRecord(fit=fit))
    return pd.read_csv(tmp_path / "out/ratings.csv"), "\n".join(lines)


def at_60_mph(tmp_path, *results, weakest=True):
    keys = {"configuration": "ELC", "age_years": 100, "frequencies": [14.0]}
    table = [capacities.row(result, realisation=i, **keys) for i, result in enumerate(results)]
    write_table(pd.DataFrame(table), tmp_path / "capacities.csv")
    table = read_capacities(tmp_path / "capacities.csv")
    return Dynamic(table, (60.0,), weakest=weakest).of(table).loads[:, 0].tolist()


def reserves(girder, cross_girder):
    return [
        Reserve(name="girder", member=synthetic.GIRDER, capacity_bsu=girder),
        Reserve(name="cross girder", member=synthetic.CROSS_GIRDER, capacity_bsu=cross_girder),
    ]


def test_five_columns_give_every_result_at_0_mph(tmp_path):
    source = tmp_path / "capacities.csv"
    source.write_text(text := HEADER + rows(100, "survived", [37.5] * 30) + rows(150))
    done = CliRunner().invoke(main, ["fit", str(source), "--out", str(tmp_path)])
    assert done.exit_code == 0, done.output
    assert "no dynamic increment" in done.output
    assert source.read_text() == text
    ratings, fragility = (pd.read_csv(tmp_path / f"{n}.csv") for n in ("ratings", "fragility"))
    expected = np.exp(np.log(LOADS).mean() + stats.norm.ppf(0.05) * np.log(LOADS).std()) - 10
    expected = min(expected, LOADS[1] - 10)  # Two of the thirty have failed by then.
    assert ratings["ra_continuous"].tolist() == pytest.approx([27.5, expected])
    assert ratings[["speed_mph", "ra"]].to_numpy().tolist() == [[0, 10], [0, 7]]
    assert fragility["median_bsu"].isna().tolist() == [True, False]
    assert fragility["probability_bound"][0] == pytest.approx(1 - 0.05 ** (1 / 30))
    assert pd.read_csv(tmp_path / "bde.csv")["p1"].tolist() == pytest.approx([10, expected])
    assert "RA by age and speed" in (tmp_path / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(("later", "warned"), [(120, False), (150, True)])
def test_a_loss_between_distant_ages_is_flagged(tmp_path, later, warned):
    _, summary = fitted(tmp_path, HEADER + rows(100, "survived", [37.5] * 30) + rows(later))
    assert (f"RA10 is lost is interpolated between ages 100 and {later}" in summary) == warned


@pytest.mark.parametrize("both", [False, True])
def test_elc_alone_is_flagged(tmp_path, both):
    _, summary = fitted(tmp_path, HEADER + rows(1) + rows(1).replace("ELC", "ALC") * both)
    assert ("Only ELC was studied" in summary) != both


def test_uplift_is_reported_with_its_first_load_and_place(tmp_path):
    lifts = {3: "12.5,support 3", 7: "9.04,support 1"}
    lines = [f"{row},{lifts.get(i, ',')}\n" for i, row in enumerate(rows(1).splitlines())]
    _, summary = fitted(tmp_path, f"{HEADER.strip()},uplift_bsu,uplift_at\n{''.join(lines)}")
    assert "lifts in 2 of 30 cases, first under 9.0 BSU static (support 1)" in summary


def test_a_bridge_is_rated_on_the_load_at_which_its_analysis_stalled(tmp_path):
    lines = [f"ALC,121,{i},{20 + i / 10},damage,{13 + i / 10}\n" for i in range(30)]
    ratings, _ = fitted(tmp_path, f"{HEADER.strip()},stalled_bsu\n{''.join(lines)}")
    assert ratings["ra"].tolist() == [3]


def test_ratings_by_the_built_in_model_alone_are_marked_as_screening(tmp_path):
    text = f"{HEADER.strip()},solver\n" + rows(1).replace("\n", ",builtin\n")
    ratings, summary = fitted(tmp_path, text)
    assert ratings["screening"].all() and pd.read_csv(tmp_path / "out/bde.csv")["screening"].all()
    assert "This is a screening rating" in summary.splitlines()[0]
    ratings, summary = fitted(tmp_path, text.replace("builtin", "calculix"))
    assert not ratings["screening"].any() and "screening" not in summary


def test_solvers_that_differ_by_over_a_tenth_are_reported(tmp_path):
    lines = [f"ELC,1,{i},20,damage,builtin,20,{x}\n" for i, x in enumerate([21.9, 22.1, 26])]
    header = f"{HEADER.strip()},solver,builtin_bsu,calculix_bsu\n"
    ratings, summary = fitted(tmp_path, header + "".join(lines))
    assert "in 2 of the 3 cases that both solved, most at age 1: 20.0 and 26.0 BSU" in summary
    assert not ratings["screening"].any()


def test_onset_is_never_rated_above_collapse(tmp_path):
    onset = rows(1, "survived", [37.5] * 30) + rows(2, loads=LOADS - 3)
    text = onset.replace("\n", ",onset\n") + (rows(1) + rows(2)).replace("\n", ",collapse\n")
    ratings, _ = fitted(tmp_path, f"{HEADER.strip()},limit_state\n{text}")
    assert ratings["ra"].tolist() == [7, 4, 7, 7]
    assert ratings["ra_high"][0] == ratings["ra_high"][2]
    assert pd.read_csv(tmp_path / "out/bde.csv")["p1"][0] < 8


def test_a_bridge_s_onset_is_held_to_its_own_collapse():
    def solved(bridge, state, bsu, outcome="damage", factor=None):
        result = SolveResult(capacity_bsu=bsu, outcome=outcome, mode=state)
        keys = {"configuration": "ELC", "age_years": 1, "realisation": bridge}
        return capacities.row(result, **keys, limit_state=state, model_factor=factor)

    table = [solved(1, "onset", 30, "survived"), solved(2, "onset", 20), solved(3, "onset", 40)]
    table += [solved(bridge, "collapse", 30, factor=0.8) for bridge in (1, 2)]
    held = capacities.onset_within_collapse(pd.DataFrame(table))
    assert held["capacity_bsu"].tolist() == [24, 20, 40, 24, 24]
    assert held.loc[0, ["outcome", "mode"]].tolist() == ["damage", "collapse"]


def test_a_lower_bound_counts_as_damage(tmp_path):
    ratings, summary = fitted(tmp_path, HEADER + rows(1) + rows(2, "lower_bound"))
    assert ratings["ra_continuous"][0] == ratings["ra_continuous"][1]
    assert "30 ended early" in summary


def test_an_error_withholds_its_age_or_marks_it(tmp_path):
    text = HEADER + rows(1) + rows(2) + "ELC,2,99,,error\n"
    ratings, summary = fitted(tmp_path, text)
    assert ratings["status"].tolist() == ["fitted", "withheld"]
    assert ratings.loc[1, ["ra", "ra_continuous"]].isna().all()
    assert "1 of 61 solves failed, at age 2" in summary
    ratings, summary = fitted(tmp_path, text, on_error="mark")
    assert ratings.loc[1, ["status", "ra"]].tolist() == ["incomplete", 7]
    assert "may be too high" in summary


def test_rows_that_were_left_out_are_noticed(tmp_path):
    _, summary = fitted(tmp_path, HEADER + rows(1) + rows(2, loads=LOADS[5:]))
    assert "differ in size, from 25 to 30" in summary


def test_a_spreadsheet_s_export_gives_the_clean_file_s_ratings(tmp_path):
    clean, _ = fitted(tmp_path, HEADER + rows(150))
    saved = (HEADER.upper() + rows(150, "Damage")).replace(",", ";").replace(".", ",")
    saved = "Mill Lane\n\n" + saved.replace("ELC", "elc", 7)
    pd.testing.assert_frame_equal(fitted(tmp_path, saved)[0], clean)


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("ELC,1,2,,damage", "capacity_bsu is empty"),
        ("ELC,1,2,-3,damage", "must be 0 to 1000"),
        ("ELC,1,2,0,survived", "highest load applied"),
        ("ELC,1,2,20,broke", "is unknown"),
        ("elc,1,1,20,damage", "an earlier row"),
        ("governing,1,2,20,damage", "Rename"),
    ],
)
def test_a_bad_row_is_named_and_nothing_is_written(tmp_path, row, cause):
    with pytest.raises(InputError, match=f"in.csv, row 3: .*{cause}"):
        fitted(tmp_path, f"{HEADER}ELC,1,1,20,damage\n{row}\n")
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--speeds", "30,60"], "need the columns length_m"),
        (["--speeds", "125"], "0 to 100 mph"),
        (["--set", "fit.confidance=0.8"], "confidence"),
        (["--set", "confidence"], "KEY=VALUE"),
    ],
)
def test_bad_options_exit_with_status_2(tmp_path, options, cause):
    (tmp_path / "in.csv").write_text(HEADER + rows(1))
    arguments = ["fit", str(tmp_path / "in.csv"), "--out", str(tmp_path / "out"), *options]
    done = CliRunner().invoke(main, arguments)
    assert (done.exit_code, cause in done.output) == (2, True)


def test_a_member_with_a_larger_increment_can_govern_at_speed(tmp_path):
    assert GIRDER > CROSS_GIRDER
    first = {"capacity_bsu": 30, "outcome": "damage", "member": synthetic.CROSS_GIRDER}
    close, far = (SolveResult(**first, reserves=reserves(load, 30)) for load in (31, 60))
    assert at_60_mph(tmp_path, close, far) == pytest.approx([31 / GIRDER, 30 / CROSS_GIRDER])
    assert at_60_mph(tmp_path, close, weakest=False) == pytest.approx([30 / CROSS_GIRDER])


def test_survivors_and_solves_with_no_member_are_divided_too(tmp_path):
    loads = at_60_mph(
        tmp_path,
        SolveResult(capacity_bsu=37.5, outcome="survived", reserves=reserves(90, 50)),
        SolveResult(capacity_bsu=37.5, outcome="survived"),
        SolveResult(capacity_bsu=20, outcome="lower_bound", reserves=reserves(90, 50)),
    )
    assert loads == pytest.approx([37.5 / CROSS_GIRDER, 37.5 / GIRDER, 20 / GIRDER])


def test_a_deck_member_takes_its_own_frequency_where_that_is_worse(tmp_path):
    def beam(hertz):
        return synthetic.CROSS_GIRDER.model_copy(update={"own_frequency_hz": hertz})

    stiff = 1 + increment(60, 3.5, 7, 45)
    assert stiff > GIRDER > CROSS_GIRDER
    others = [Reserve(name="cross girder", member=beam(45), capacity_bsu=31)]
    loads = at_60_mph(
        tmp_path,
        SolveResult(capacity_bsu=30, outcome="damage", member=beam(45)),
        SolveResult(capacity_bsu=30, outcome="damage", member=synthetic.GIRDER, reserves=others),
    )
    assert loads == pytest.approx([30 / stiff, 31 / stiff])
    soft = capacities.factors((3.5, 7, 4, "bending", 16), (60,))
    assert soft == pytest.approx([1 + increment(60, 3.5, 7, 4)])


def test_how_far_survivors_were_pushed_does_not_change_ratings_at_speed():
    tables = (read_capacities(CASES / f"overtaken-pushed-to-{most}.csv") for most in (37, 60))
    short, far = (fit_tables(t, (10, 50, 90, 100), Fit(resamples=200)).ratings for t in tables)
    assert short["ra"].tolist() == far["ra"].tolist() == [10, 10, 8, 7]
    assert short["ra_continuous"].tolist() == pytest.approx(far["ra_continuous"].tolist(), abs=0.2)
    assert short["damaged"].tolist() == [4, 23, 30, 30]


def test_a_result_with_no_frequency_is_an_error_and_not_a_capacity():
    result = SolveResult(capacity_bsu=30, outcome="damage", member=synthetic.GIRDER)
    row = capacities.row(result, configuration="ELC", age_years=1, realisation=1)
    assert (row["outcome"], row["capacity_bsu"]) == ("error", None)
    assert tuple(row) == capacities.COLUMNS


def test_a_run_s_table_alone_gives_the_run_s_ratings(tmp_path):
    study = synthetic.study(realisations=12, configurations=["ELC"])
    synthetic.write_run(tmp_path, study)
    fit_folder(tmp_path, study)
    fit_table(tmp_path / "capacities.csv", tmp_path / "again", FitRecord.of(study))
    assert (tmp_path / "ratings.csv").read_bytes() == (tmp_path / "again/ratings.csv").read_bytes()
    ratings = pd.read_csv(tmp_path / "ratings.csv")
    assert (ratings.groupby("age_years")["ra_continuous"].diff().dropna() < 0).all()


def test_a_fit_from_a_later_version_is_refused(tmp_path):
    (tmp_path / "fit.json").write_text(json.dumps({"format_version": 99}))
    with pytest.raises(InputError, match="later spanlife"):
        read_record(tmp_path)
