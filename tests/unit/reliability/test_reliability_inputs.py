"""Bad studies and weigh-in-motion tables are refused in words, and good ones read alike."""

import numpy as np
import pytest
from reliability_studies import portal, service

from spanlife.errors import InputError
from spanlife.reliability.service.categories import highest
from spanlife.reliability.service.passages import service_trains
from spanlife.reliability.service.weighed import read_passages
from spanlife.traffic.scales import CATEGORIES


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ("corrosion.first_year_mm.mean=34", "first_year_mm.*check its unit"),
        ("portal.yield_strength_mpa.cov=10", "cov as a fraction"),
        ("portal.beam.web_thickness_mm=thick", "web_thickness_mm.*needs a number"),
        ("portal.beam.web_thickness_mm=true", "web_thickness_mm.*true or false"),
        ("portal.beam.flange_thickness_mm=140", "fill the whole depth"),
        ("portal.span_m=9500", "span_m"),
        ("portal.knee.stiffness_knm_per_rad=pinned", "sway freely"),
        ("portal.knee.stiffness_knm_per_rad=stiff", "pinned, rigid or a stiffness"),
        ("portal.knee.stiffness_knm_per_rad=20", "buckles in plane"),
        ("portal.knee.stiffness_knm_per_rad=1e-12", "buckles in plane"),
        ("portal.base.out_of_plane_stiffness_knm_per_rad=0", "fall over"),
        ("portal.drops[0].position_m=10", "between the masts"),
        ("portal.drops[0].length_m=9", "reaches the ground"),
        ("portal.drops[0].catenary_depth_m=3", "below the foot"),
        ("ages_years=[0, 50, 50]", "given twice"),
    ],
)
def test_a_bad_portal_is_refused(change, words):
    with pytest.raises(InputError, match=words):
        portal(change).check()


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ("spans[1].shear_resistance_kn=null", "or sized_for"),
        ("spans[1].length_m=11", "given twice"),
        ("spans[0].web_thickness_mm=null", r"corrosion needs.*spans\[0\]"),
        ("traffic.trains=[]", "either trains or weigh_in_motion"),
        ("traffic.weigh_in_motion=missing.csv", "there is no file"),
        ("traffic.trains[0].vehicles[0].vehicle=SA139", "no vehicle 'SA139'"),
        ("traffic.trains[0].vehicles[0].vehicle=LM71", "is a load model"),
        ("traffic.trains[0].vehicles[0].count=200", "at most 1000 axles"),
        ("traffic.trains[0].vehicles[0].axle_load_kn=14", "axle_load_kn"),
        ("traffic.trains[0].axle_cov=10", "axle_cov"),
        ("reference_period_years=0.001", "at least 10"),
        ("load_models=[LM17]", "no vehicle 'LM17'"),
        ("alpha=2", "alpha"),
    ],
)
def test_a_bad_service_study_is_refused(change, words):
    with pytest.raises(InputError, match=words):
        service(change).check()


def test_trains_share_the_passages():
    trains = "[{vehicles: [{vehicle: B2, count: 2}], share: 3}, {vehicles: [{vehicle: HSLM-A1}]}]"
    groups = service_trains(service(f"traffic.trains={trains}")).groups
    assert [(group.count, len(group.loads)) for group in groups] == [(7500, 8), (2500, 50)]


def table(folder, heading="train,position_m,load_kn", axles=("0,200", "2,180", "9,150"), trains=30):
    rows = [f"T{train},{axle}" for train in range(trains) for axle in axles]
    path = folder / "axles.csv"
    path.write_text("\n".join([heading, *rows]))
    return path


@pytest.mark.parametrize(
    "form",
    [
        {},
        {"axles": ("9,150", "0,200", "2,180")},
        {"heading": "Train ID,Spacing (m),Axle load (kN)", "axles": (",200", "2,180", "7,150")},
    ],
)
def test_positions_and_spacings_give_the_same_trains(tmp_path, form):
    expected = [[[0, 2, 9], [200e3, 180e3, 150e3]]] * 30
    np.testing.assert_array_equal(read_passages(table(tmp_path, **form)), expected)


@pytest.mark.parametrize(
    ("form", "words"),
    [
        ({"trains": 5}, "holds 5 passages"),
        ({"axles": ("0,20", "2,22.5")}, "tonnes"),
        ({"axles": ("0,200", "2,-180")}, "row 3"),
        ({"axles": ("0,200", "2,180", "0,200")}, "row 4.*its own name"),
        ({"axles": ("0,200",)}, "row 2.*1 of the axles"),
        ({"axles": ("0,200", ",180")}, "row 3.*no distance"),
        ({"heading": "train,speed,load_kn"}, "position_m.*or spacing_m"),
        ({"heading": "train,spacing_m,load_kn", "axles": ("2,200", "0,180")}, "row 2.*first axle"),
    ],
)
def test_a_doubtful_table_is_refused(tmp_path, form, words):
    with pytest.raises(InputError, match=f"axles.csv.*{words}"):
        read_passages(table(tmp_path, **form))


@pytest.mark.parametrize(
    ("failing", "expected"),
    [
        ((), "E5"),
        (("C4", "D3", "D4", "D5", "E4", "E5"), "D2"),
        (("C3",), "D2"),
        (("B1",), "A"),
        (("A",), None),
    ],
)
def test_the_highest_category_admits_no_failing_one(failing, expected):
    assert highest({name: name not in failing for name in CATEGORIES}) == expected
