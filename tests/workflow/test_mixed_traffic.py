"""Mixed traffic, failed fits and unknown frequencies, from a study file to its indices."""

import json

import numpy as np
import pandas as pd
import pytest
from reliability_studies import case

from spanlife.reliability.service.analysis import analyse
from spanlife.report.service import page

FREIGHT = "{vehicles: [{vehicle: class-66}, {vehicle: D4, count: 18}], axle_cov: 0.05}"
RAILCARS = "{vehicles: [{vehicle: SA134, count: 2}]}"
MID_BAND = "spans[0].frequency_hz=8.456"
QUICK = ("realisations=1000", "importance_samples=2000")


def run(out, name, *changes):
    analyse(case(name, *changes), out)
    return pd.read_csv(out / "reliability.csv")["beta"].to_numpy()


def cautions(out):
    return " ".join(json.loads((out / "summary.json").read_text())["warnings"])


def assert_withheld(out, status):
    table, life = pd.read_csv(out / "reliability.csv"), pd.read_csv(out / "life.csv")
    assert table.filter(regex="^beta|probability").isna().all(axis=None)
    assert life["life_years"].isna().all()
    assert set(table["status"]) == set(life["reason"]) == {status}


def weighed(out, *classes, step=0.1):
    """Return the changes for an unlabelled table of bogies: each class's count and axle load."""
    random = np.random.default_rng(1)
    loads = np.concatenate([random.normal(load, 0.04 * load, count) for count, load in classes])
    loads = (loads / step).round() * step
    rows = [f"T{train},{x},{load:.1f}" for train, load in enumerate(loads) for x in (0, 2)]
    out.mkdir(exist_ok=True)
    (out / "axles.csv").write_text("\n".join(["train,position_m,load_kn", *rows]))
    return "traffic.trains=[]", f"traffic.weigh_in_motion={out / 'axles.csv'}", *QUICK


def test_one_freight_train_in_a_hundred_is_no_worse_than_all_freight(tmp_path):
    """At the middle of the band, freight alone gives 4.75 and 3.98."""
    freight = run(tmp_path, "rare-freight", MID_BAND, f"traffic.trains=[{FREIGHT}]")
    assert freight == pytest.approx([4.75, 3.98], abs=0.005)
    mixed = run(tmp_path, "rare-freight", MID_BAND)
    assert (freight < mixed).all()
    assert (mixed < freight + 0.5).all()
    assert len(pd.read_csv(tmp_path / "passages.csv")) == 10_000


def test_the_index_falls_from_railcars_to_freight_as_its_share_grows(tmp_path):
    def betas(*changes):
        return run(tmp_path, "rare-freight", *QUICK, *changes)

    mixed = [betas(f"traffic.trains[1].share={share}") for share in (0.001, 500)]
    alone = [betas(f"traffic.trains=[{train}]") for train in (RAILCARS, FREIGHT)]
    assert (np.diff([alone[0], *mixed, alone[1]], axis=0) < 0).all()
    assert betas(f"traffic.trains=[{FREIGHT}, {FREIGHT}]") == pytest.approx(alone[1], abs=1e-4)


def test_rare_freight_is_found_in_a_table_without_labels(tmp_path):
    freight = run(tmp_path, "rare-freight", *weighed(tmp_path, (40, 400)))
    mixed = run(tmp_path, "rare-freight", *weighed(tmp_path, (40, 400), (200, 280), (1760, 150)))
    assert (mixed > freight).all()
    classes = pd.read_csv(tmp_path / "classes.csv")
    assert list(classes["share"]) == pytest.approx([0.02, 0.1, 0.88] * 2)
    assert "has few passages" in cautions(tmp_path)


def test_a_false_reading_gives_no_index_and_is_named(tmp_path):
    run(tmp_path, "rare-freight", *weighed(tmp_path, (200, 150), (1, 500), (300, 150)))
    assert_withheld(tmp_path, "fit failed")
    assert pd.read_csv(tmp_path / "load_models.csv")["period_ratio"].isna().all()
    page.write(tmp_path)
    html = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "number 201 in the table" in html
    assert "No life could be found" in html
    assert "meets the target" not in html


def test_rounded_loads_stay_one_class_and_are_remarked_on(tmp_path):
    exact = run(tmp_path, "rare-freight", *weighed(tmp_path, (1000, 200)))
    assert "rounded" not in cautions(tmp_path)
    rounded = run(tmp_path, "rare-freight", *weighed(tmp_path, (1000, 200), step=10))
    assert rounded == pytest.approx(exact, rel=0.05)
    assert len(pd.read_csv(tmp_path / "classes.csv")) == 2
    assert "coarsely rounded" in cautions(tmp_path)


def test_a_gev_that_its_own_passages_outdo_gives_no_index(tmp_path):
    run(tmp_path, "rare-freight", "traffic.extremes=gev", f"traffic.trains=[{RAILCARS}]")
    assert_withheld(tmp_path, "fit failed")
    assert "contradict the GEV fit" in cautions(tmp_path)


def test_an_unknown_frequency_takes_the_worse_end_of_its_band(tmp_path):
    run(tmp_path, "unknown-frequency")
    factors = pd.read_csv(tmp_path / "extremes.csv")["dynamic_factor"]
    assert list(factors) == pytest.approx([1.413] * 4, abs=1e-3)
    lives = pd.read_csv(tmp_path / "life.csv").set_index(["component", "method"])["life_years"]
    assert lives["default shear", "SORM"] == pytest.approx(102.7, abs=0.1)
    assert lives["default shear", "SORM"] <= lives["upper limit shear", "SORM"]


def test_an_unknown_frequency_does_not_strengthen_a_span_that_is_sized_for_a_train(tmp_path):
    sized = (*QUICK, "spans[0].sized_for.vehicle=D4", f"traffic.trains=[{RAILCARS}]")
    sized += ("spans[0].dead_load_kn_per_m=100",)
    known = [run(tmp_path, "rare-freight", *sized, f"spans[0].frequency_hz={n}") for n in (5, 11.9)]
    assert (known[0] < known[1]).all()
    assert run(tmp_path, "rare-freight", *sized) == pytest.approx(known[0], abs=1e-3)


@pytest.mark.parametrize("change", ["traffic.speed_kmh=250", "spans[0].frequency_hz=2"])
def test_a_span_that_can_resonate_has_an_index_only_with_its_own_factor(tmp_path, change):
    changes = (*QUICK, change, "line_categories={realisations: 30}")
    assert "can resonate" in " ".join(case("rare-freight", *changes).check())
    run(tmp_path, "rare-freight", *changes)
    assert_withheld(tmp_path, "out of range")
    assert np.isfinite(run(tmp_path, "rare-freight", *changes, "spans[0].dynamic_factor=2")).all()
    assert set(pd.read_csv(tmp_path / "extremes.csv")["dynamic_factor"]) == {2}
    assert not pd.read_csv(tmp_path / "categories.csv")["carried"].any()
