"""The preliminary analyses on the real solver, against beam theory and statics.

The girders are slender and their bearings stiff, so that they are near to simple beams.
"""

import meshio
import numpy as np
import pandas as pd
import pytest
from moving_force import crossing

from spanlife.rating.preliminary import results
from spanlife.rating.preliminary.jobs import jobs
from spanlife.report.rating import preliminary
from spanlife.traffic.library import load_vehicle
from spanlife.verification.bridges import plain_study

E, G, DENSITY, GRAVITY = 190e9, 190e9 / 2.56, 7850, 9.81
SPAN, BAY, SPACING, DEPTH, DECK = 12.0, 2.0, 2.4, 0.8, 2000
UNIFORM_LOSS = {
    "corrosion": {
        "law": {"kind": "table", "ages_years": [100], "depths_mm": [3]},
        "uniform_share": 1,
        "pattern": {"ripple_amplitude": 0},
    },
    "sampling": {"modulus_bias": 1},
}


def inertia(loss=0.0):
    """Return the second moment of area of both girders."""
    return 2 * (0.3 * (0.02 - loss) * DEPTH**2 / 2 + (0.01 - loss) * DEPTH**3 / 12)


def girder_mass(loss=0.0):
    """Return the mass of a metre of both girders."""
    return 2 * DENSITY * (0.6 * (0.02 - loss) + DEPTH * (0.01 - loss))


def frame_mass(loss=0.0):
    """Return the mass of one cross girder and its two stiffeners."""
    return DENSITY * (SPACING * 0.8 * (0.012 - loss) + 2 * 0.14 * DEPTH * (0.016 - loss))


def line_mass(loss=0.0, bay=BAY):
    return DECK + girder_mass(loss) + frame_mass(loss) / bay


def hertz(span, loss=0.0, bay=BAY):
    """Return a simple beam's frequency, with shear, and the cross girders by Dunkerley's rule."""
    shear = np.pi**2 * E * inertia(loss) / (G * 2 * DEPTH * (0.01 - loss) * span**2)
    rigidity = E * inertia(loss) / (1 + shear)
    girders = line_mass(loss, bay) * span**4 / (np.pi**4 * rigidity)
    # The deck rests on the quarter points of each cross girder.
    arm, plate = SPACING / 4, 0.012 - loss
    own = E * plate * (0.2 * 0.4**2 / 2 + 0.4**3 / 12)
    give = arm**2 * (3 * SPACING - 4 * arm) / (6 * own) + arm / (G * 0.4 * plate)
    deck = DECK * bay / 2 * give * DECK / line_mass(loss, bay)
    return 1 / (2 * np.pi * np.sqrt(girders + deck))


def sag_under_uniform(load, loss=0.0):
    bending = 5 * SPAN**4 / (384 * E * inertia(loss))
    return 1000 * load * (bending + SPAN**2 / (8 * G * 2 * DEPTH * (0.01 - loss)))


def analysed(folder, page, settings, bridge=(), **sections):
    """Run one page's jobs on the 12 m span, write the page, and return its text."""
    stiffeners = {"outstand_mm": 140, "thickness_mm": 16, "sides": "outside"}
    plates = {"web_thickness_mm": 12, "flange_thickness_mm": 12}
    drawing = {
        "spans": [{"length_m": SPAN, "bays": round(SPAN / BAY)}],
        "main_girders": {"depth_mm": 1000 * DEPTH, "bearing_stiffeners": stiffeners},
        "cross_girders": {"depth_mm": 400, "flange_width_mm": 200, **plates},
        "bearings": {"vertical_kn_per_m": 1e8, "lateral_kn_per_m": 2000},
    }
    mesh = {"panel_divisions": 2}
    study = plain_study(drawing | dict(bridge), mesh=mesh, preliminary=settings, **sections)
    for job in jobs(study, page):
        results.run(job, folder / job.name)
    results.gather(study, page, folder, folder)
    preliminary.write(folder / f"{page}.html", study)
    return (folder / f"{page}.html").read_text(encoding="utf-8")


def test_each_span_has_its_beam_frequency_and_shape_at_each_age(tmp_path):
    spans = [{"length_m": 9, "bays": 3}, {"length_m": SPAN, "bays": 4}]
    bridge = {"spans": spans, "continuous": False}
    said = analysed(tmp_path, "modes", {"ages_years": [100]}, bridge, **UNIFORM_LOSS)
    table = pd.read_csv(tmp_path / "frequencies.csv")
    expected = np.array([[hertz(span, loss, 3) for span in (9, SPAN)] for loss in (0, 0.003)])
    assert table["frequency_hz"].to_numpy() == pytest.approx(expected.ravel(), rel=0.03)
    change = 100 * (expected[1] / expected[0] - 1)
    assert list(table["change_percent"]) == pytest.approx([0, 0, *change], abs=0.5)
    assert "perforated" not in said

    shells = meshio.read(tmp_path / table["file"][1])
    x, y, z = shells.points.T
    soffit = np.isclose(abs(y), SPACING / 2) & np.isclose(z, 0) & (abs(x - 9) > 0.3)
    soffit &= x <= 9 + SPAN
    rise = shells.point_data[f"mode_{table['mode'][1]}"][soffit, 2]
    half_sine = np.sin(np.pi * np.clip((x[soffit] - 9) / SPAN, 0, 1))
    assert rise / rise.max() == pytest.approx(half_sine, abs=0.02)


def test_a_fast_axle_crosses_the_shells_as_it_does_a_beam(tmp_path):
    (tmp_path / "axle.csv").write_text("position_m,load_kn\n0,200\n")
    history = {"vehicle": str(tmp_path / "axle.csv"), "speed_mph": 200, "damping_percent": 0}
    history["modes_up_to_hz"] = 10
    analysed(tmp_path, "history", {"history": history})
    path, peaks = (pd.read_csv(tmp_path / f"{name}.csv") for name in ("history", "history_peaks"))
    reaction, sag = peaks.iloc[0], peaks.iloc[1]

    weight = GRAVITY * (line_mass() * SPAN + frame_mass()) / 1000
    assert reaction["permanent"] == pytest.approx(weight, rel=0.005)
    assert reaction["static_peak"] - reaction["permanent"] == pytest.approx(200)
    assert sag["permanent"] == pytest.approx(sag_under_uniform(GRAVITY * line_mass()), rel=0.03)
    unit = 2e8 * (SPAN**3 / (48 * E * inertia()) + SPAN / (4 * G * 2 * DEPTH * 0.01))
    # Half the axle is on sleepers 0.7 m away, which load the next cross girders, at third points.
    unit *= 1 - 0.5 * 0.7 / BAY * (1 - 23 / 27)
    assert sag["static_peak"] - sag["permanent"] == pytest.approx(unit, rel=0.03)

    on = path[path["position_m"].between(1.5, SPAN - 1.5)]
    alpha = 200 * 0.44704 / (2 * hertz(SPAN) * SPAN)
    force, deflection = crossing(alpha, on["position_m"].to_numpy() / SPAN)
    moved = (on["span_1_deflection_mm"] - sag["permanent"]) / unit
    assert moved.to_numpy() == pytest.approx(deflection, abs=0.05 * deflection.max())
    assert 1 + sag["amplification_percent"] / 100 == pytest.approx(deflection.max(), rel=0.03)
    assert 1 + reaction["amplification_percent"] / 100 == pytest.approx(force.max(), rel=0.05)


def midspan_moment(front, span=SPAN):
    """Return the moment under Type RA1 and self-weight, from the triangular influence line."""
    train, x = load_vehicle("RA1"), np.arange(0, span + 0.005, 0.01)
    line = np.minimum(x, span - x) / 2
    axles = np.interp(front - np.array(train.axle_positions), x, line) @ train.axle_loads
    wagons = 65e3 * 0.01 * line[x < front - 31.09].sum()
    return axles + wagons + GRAVITY * line_mass() * span**2 / 8


def test_the_sweep_finds_the_flange_stress_and_position_of_statics(tmp_path):
    said = analysed(tmp_path, "sweep", {}, {"spans": [{"length_m": 8, "bays": 4}]})
    peaks = pd.read_csv(tmp_path / "sweep_peaks.csv").set_index("demand")
    flange, fronts = peaks.loc["flange"], np.arange(41)
    moments = np.array([midspan_moment(front, 8) for front in fronts])
    assert flange["value"] == pytest.approx(moments.max() * 0.41 / inertia() / 1e6, rel=0.05)
    assert midspan_moment(flange["travel_m"], 8) > 0.98 * moments.max()
    assert peaks["value"][peaks["critical"]].item() == peaks["value"].max()

    swept = pd.read_csv(tmp_path / "sweep.csv").query("demand == 'flange' and layout == 0")
    forward, backward = (swept["value"][swept["direction"] == d] for d in ("forward", "backward"))
    assert list(swept["travel_m"].unique()) == list(fronts)
    assert forward.to_numpy() == pytest.approx(backward.to_numpy(), rel=1e-3)
    assert "has not been confirmed" in said


def test_paraview_files_hold_the_drawings_and_beam_theory(tmp_path):
    views, weak = [{"age_years": 100, "position_m": 22}], {"steel": {"yield_mpa": 150}}
    said = analysed(tmp_path, "fields", {"paraview": views}, weak, **UNIFORM_LOSS)
    assert "The stress passes yield in fields-as-built.vtu, fields-100y-at22m.vtu." in said
    shells = meshio.read(tmp_path / "fields-100y-at22m.vtu")
    cells = {name: values[0] for name, values in shells.cell_data.items()}
    points = shells.points[shells.cells_dict["quad8"]]
    # VTK's quadratic quadrilateral lists the corners, then the middle of each side in turn.
    assert points[:, 4:] == pytest.approx((points[:, :4] + np.roll(points[:, :4], -1, 1)) / 2)

    girder = cells["member"] == 0
    assert cells["loss_mm"] == pytest.approx(3)
    assert cells["thickness_mm"][girder & (cells["part"] == 0)] == pytest.approx(7)
    assert cells["thickness_mm"][girder & (cells["part"] == 2)] == pytest.approx(17)

    x, y, z = shells.points.T
    soffit = np.isclose(x, SPAN / 2) & np.isclose(abs(y), SPACING / 2) & np.isclose(z, 0)
    sag = -shells.point_data["permanent_displacement_mm"][soffit, 2]
    weight = GRAVITY * line_mass(0.003)
    assert sag == pytest.approx([sag_under_uniform(weight, 0.003)] * 2, rel=0.03)

    middle = girder & (cells["part"] == 2) & (abs(points[..., 0].mean(axis=1) - SPAN / 2) < 0.3)
    per_moment = (DEPTH + 0.017) / 2 / inertia(0.003) / 1e6
    permanent = weight * SPAN**2 / 8
    loaded = midspan_moment(22) - GRAVITY * line_mass() * SPAN**2 / 8 + permanent
    for name, moment in (("permanent_von_mises_mpa", permanent), ("von_mises_mpa", loaded)):
        assert cells[name][middle].mean() == pytest.approx(moment * per_moment, rel=0.03)
