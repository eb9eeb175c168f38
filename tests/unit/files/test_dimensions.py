"""Dimensions in their own units. The factors are those of NIST SP 811."""

import pytest
from click.testing import CliRunner

from spanlife.cli import main
from spanlife.errors import InputError
from spanlife.kinds import load_study
from spanlife.orchestration.shipped import DEMO


def test_imperial_dimensions_are_converted_and_echoed(tmp_path):
    changes = [
        "bridge.spans[0].length_m=39' 4\"",
        "bridge.spans[0].stiffeners_at_m=[5 ft, 2]",
        "bridge.main_girders.web_thickness_mm=3/8 in",
        "bridge.main_girders.top_flange.thickness_mm=1 1/2 in",
        "bridge.steel.yield_mpa=14 tsi",
        "bridge.deck.mass_kg_per_m=20 cwt/ft",
    ]
    bridge = load_study(DEMO, changes).bridge
    assert (bridge.spans[0].length_m, bridge.spans[0].stiffeners_at_m) == (11.9888, (1.524, 2))
    girders = bridge.main_girders
    assert (girders.web_thickness_mm, girders.top_flange.thickness_mm) == (9.525, 38.1)
    assert bridge.steel.yield_mpa == pytest.approx(14 * 15.44426)
    assert bridge.deck.mass_kg_per_m == pytest.approx(20 * 50.80235 / 0.3048)
    options = [f"--set={each}" for each in changes]
    said = CliRunner().invoke(main, ["check", str(DEMO), "--figure", tmp_path / "a.png", *options])
    assert "bridge.main_girders.web_thickness_mm: 3/8 in is 9.525 mm" in said.output


@pytest.mark.parametrize(
    ("change", "said"),
    [
        ("deck.mass_kg_per_m=2 ton/m", "could be a 'tonne', a 'long ton' or a 'short ton'"),
        ("main_girders.web_thickness_mm=3/8", "is a fraction with no unit"),
        ("main_girders.depth_mm=14 tsi", "is not a unit of length"),
        ("main_girders.depth_in=48", "write 'depth_mm: 48 in'"),
        ("main_girders.web_thikness_mm=9", "Did you mean 'web_thickness_mm'"),
        ("spans[0].stiffener_pitch_m=1.2", "Choose from"),
    ],
)
def test_a_doubtful_dimension_is_refused_by_its_key(change, said):
    with pytest.raises(InputError, match=said) as refused:
        load_study(DEMO, [f"bridge.{change}"])
    assert change.partition("=")[0] in str(refused.value)
