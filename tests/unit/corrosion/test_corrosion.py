import math

import numpy as np
import pytest
from corroding import study
from hypothesis import given
from hypothesis import strategies as st
from pydantic import TypeAdapter, ValidationError
from scipy import stats

from spanlife.corrosion.fields import BetaField, beta_profile, cell_centres
from spanlife.corrosion.laws import DepthLaw
from spanlife.corrosion.settings import Corrosion, Pattern
from spanlife.rating.population.ageing import depth_after, median_depths
from spanlife.rating.population.realisations import realisation
from spanlife.rating.study.scenarios import Repaint, Replace, Scenario

law = TypeAdapter(DepthLaw).validate_python
EXPONENTIAL = {"kind": "exponential"}
POWER = {"kind": "power", "first_year_mm": 0.1, "exponent": 0.5, "coating_life_years": 10}
LEVELLING = {"kind": "soares-garbatov", "long_term_depth_mm": 5, "transition_years": 20}
TABLE = {"kind": "table", "ages_years": [50, 100], "depths_mm": [1, 4]}
ISO = {"kind": "iso-9224", "first_year_um": 500}
WEB = (8.0, 1.0)

laws = st.sampled_from([EXPONENTIAL, POWER, LEVELLING, TABLE, ISO]).map(law)
ages = st.floats(0, 300)
shapes = st.tuples(st.floats(0.3, 5), st.floats(0.3, 5))
repaints = st.builds(Repaint, age_years=ages, coating_life_years=st.floats(1, 50))


@pytest.mark.parametrize(
    ("values", "age", "depth_mm"),
    [
        (EXPONENTIAL, 0, 0),
        (EXPONENTIAL, 120, 3),
        (EXPONENTIAL, 240, 3 * (math.exp(0.8) + 1)),
        (POWER, 9, 0),
        (POWER, 110, 1),
        (LEVELLING, 20 * math.log(2), 2.5),
        (TABLE, 25, 0.5),
        (TABLE, 150, 7),
        # With 1 mm in the first year the depth is t^0.523, and then its tangent at 20 years.
        (ISO, 10, 3.334),
        (ISO, 20, 4.791),
        (ISO, 100, 4.791 + 80 * 0.523 * 20**-0.477),
        ({"kind": "iso-9224", "category": "C3"}, 1, 2 * 0.050),
    ],
)
def test_laws_give_the_values_of_their_formulae(values, age, depth_mm):
    assert law(values).depth(age) * 1000 == pytest.approx(depth_mm, rel=2e-4)


@pytest.mark.parametrize(
    ("values", "remedy"),
    [
        (TABLE | {"depths_mm": [9, 8]}, "not the thickness"),
        (TABLE | {"ages_years": [100, 50]}, "rising order"),
        (TABLE | {"depths_mm": [1]}, "for each of ages_years"),
        (ISO | {"category": "C2"}, "give the rate once"),
    ],
)
def test_an_impossible_law_is_refused(values, remedy):
    with pytest.raises(ValidationError, match=remedy):
        law(values)


@given(laws, ages, ages, st.floats(-6, 6), st.floats(0, 1))
def test_no_calibrated_bridge_regains_steel(by, one, other, score, growth_sigma):
    known = {"age_years": 100, "depth_mm": 2, "sigma": 0.1, "growth_sigma": growth_sigma}
    zone = Corrosion(law=by, calibrations={"deck": known}).zone("deck")
    earlier, later = (zone.depth(zone.median(age), score) for age in sorted((one, other)))
    assert earlier <= later * (1 + 1e-9)
    assert zone.median(100) == pytest.approx(2e-3)


def test_a_zone_takes_its_own_settings_even_when_they_are_zero():
    corrosion = Corrosion(uniform_share=0.5, zones={"deck": {"sigma": 0, "law": POWER}})
    deck, web = corrosion.zone("deck"), corrosion.zone("left_web")
    assert (deck.sigma, deck.uniform_share, deck.law.kind) == (0, 0.5, "power")
    assert (web.sigma, web.law.kind) == (0.2, "exponential")


@given(shapes)
def test_a_profile_is_scipys_beta_density(shape):
    density = stats.beta(*shape).pdf(cell_centres(20))
    assert beta_profile(*shape, 20) == pytest.approx(density / density.max())


def test_the_field_is_equations_7_and_8_of_zhang_et_al():
    x, y = np.meshgrid(cell_centres(500), cell_centres(100))
    local = 0.05 * np.sin(2 * np.pi * 8 * x / 0.4) * np.cos(2 * np.pi * y / 0.4) + 0.95
    product = stats.beta(1.3, 1.4).pdf(x) * stats.beta(0.9, 1.1).pdf(y) * local
    field = BetaField((1.3, 1.4), (0.9, 1.1), Pattern(cells_along=500, cells_across=100))
    assert field.fraction(x, y, WEB) == pytest.approx(product / product.max(), rel=1e-3)


@given(shapes, shapes, st.floats(0, 1))
def test_the_deepest_point_loses_the_whole_depth(along, across, share):
    field = BetaField(along, across, uniform_share=share)
    found = field.fraction(np.linspace(0, 1, 801)[:, None], np.linspace(0, 1, 101), WEB)
    assert share <= found.min()
    assert 0.99 < found.max() <= 1


@given(shapes, shapes)
def test_refining_the_mesh_changes_neither_a_points_loss_nor_the_steel_lost(along, across):
    field = BetaField(along, across)
    coarse, fine = (
        field.fraction(cell_centres(48 * k)[:, None], cell_centres(12 * k), WEB) for k in (1, 5)
    )
    assert coarse == pytest.approx(fine[2::5, 2::5])
    assert coarse.mean() == pytest.approx(fine.mean(), rel=0.02)


def test_a_coat_stops_the_loss_for_its_life_and_no_longer():
    steady = law({"kind": "power", "first_year_mm": 0.02, "exponent": 1}).depth
    work = [Repaint(age_years=100, coating_life_years=25)]
    found = [depth_after(work, "deck", steady, age) * 1000 for age in (50, 100, 125, 150)]
    assert found == pytest.approx([1, 2, 2, 2.5])


def test_new_plates_corrode_from_new_and_other_zones_are_untouched():
    bridge = study()
    renewal = Scenario(name="new deck", interventions=[Replace(age_years=130, zones=["deck"])])
    expected = median_depths(bridge, 250) | {"deck": pytest.approx(3e-3)}
    assert median_depths(bridge, 250, renewal) == expected
    assert median_depths(bridge, 130, renewal) == median_depths(bridge, 130)


@given(laws, st.lists(repaints, max_size=4), ages, ages)
def test_painting_neither_adds_loss_nor_restores_steel(by, work, one, other):
    earlier, later = (depth_after(work, "deck", by.depth, age) for age in sorted((one, other)))
    assert earlier <= later + 1e-12
    assert later <= by.depth(max(one, other))


def test_scenarios_share_a_bridge_before_the_work_and_while_the_coat_lasts():
    bridge = study()
    paint = Scenario(name="paint", interventions=[Repaint(age_years=120, coating_life_years=30)])
    assert realisation(bridge, 2, 100, paint) == realisation(bridge, 2, 100)
    assert realisation(bridge, 2, 150, paint) == realisation(bridge, 2, 120)


def test_work_is_never_called_doing_nothing():
    with pytest.raises(ValidationError, match="needs a name"):
        Scenario(interventions=[Replace(age_years=130, zones=["deck"])])
