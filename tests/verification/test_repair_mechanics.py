"""Stop holes and splices against answers from outside."""

import numpy as np
import pytest

from fracspan.fracture import BoltedSplice, CentreCrack, CrackCase, InfinitePlate, RepairSetting, StopHoles
from fracspan.models import Plate

PULL = {"t": {"type": "stress", "membrane": "100 MPa"}}
WIDE = Plate(width="1 m", length="3 m", thickness="12 mm")
GIRDER = {
    "type": "girder",
    "length": "4 m",
    "web": {"depth": "600 mm", "thickness": "12 mm"},
    "flange": {"width": "300 mm", "thickness": "24 mm"},
}


@pytest.fixture(scope="module")
def centre():
    """The handbook's K serves, so that only the holes are solved."""
    curve = CentreCrack(width="1 m").k_curve()
    return RepairSetting(curve=curve, case=CrackCase(WIDE, {"path": "centre"}, {"stress": PULL["t"]}))


def hole_stress(setting, size, diameter):
    from fracspan.fracture._repair.drilling import drill

    case = setting.case
    return drill(case.built, case.applied, size, diameter / 2, (0, 1)).stress_ranges["stress"] / 1e6


def test_the_stress_at_two_holes_matches_a_separate_plane_model(centre):
    assert hole_stress(centre, 0.0375, 0.025) == pytest.approx([518, 518], rel=0.005)


@pytest.mark.parametrize(("size", "diameter"), [(0.015, 0.025), (0.1, 0.025), (0.1, 0.002)])
def test_the_formula_for_a_curve_matches_the_drilled_model_and_lies_just_above_inglis(centre, size, diameter):
    holes = StopHoles(size=size, diameter=diameter, stress_range="100 MPa")
    by_formula = holes.apply(RepairSetting(curve=centre.curve)).values["hole_stress_mpa"]
    assert by_formula == pytest.approx(hole_stress(centre, size, diameter).max(), rel=0.01)
    reach = size + diameter / 2
    inglis = 100 * (1 + 2 * np.sqrt(2 * reach / diameter)) * CentreCrack(width="1 m").factor(reach)
    assert 1.0 < by_formula / inglis < 1.06


def test_the_hole_stress_is_that_which_a_short_crack_feels_at_the_stop_hole_detail():
    loads = {"m": {"type": "moment", "moment": "300 kN*m"}}
    detail = {"type": "stop-hole", "diameter": "25 mm", "segment": "flange", "s": "60 mm"}
    first = CrackCase(GIRDER | {"detail": detail}, {"max_size": "30 mm"}, loads).k_curve().segments[0]
    opening, _, _, bending = first.parts["m"][0] / (1.1215 * np.sqrt(np.pi * first.a[0]))
    case = CrackCase(GIRDER, {"max_size": "100 mm"}, loads)
    found = StopHoles(size="60 mm", diameter="25 mm").apply(RepairSetting(curve=case.k_curve(), case=case))
    assert found.values["hole_stress_mpa"] == pytest.approx((opening + abs(bending)) / 1e6, rel=0.02)


def test_the_fhwa_diameter_matches_the_manuals_formula():
    """D = S² π a / (8 Fy) in ksi and in, at least 1 in, and 25 % more for an edge crack."""

    def inches(curve, stress):
        holes = StopHoles(size="3 in", diameter="1 in", stress_range=f"{stress} ksi", yield_strength="50 ksi")
        return holes.apply(RepairSetting(curve=curve.k_curve())).values["required_diameter_m"] / 0.0254

    assert inches(InfinitePlate(), 10) == pytest.approx(100 * np.pi * 3 / 400, rel=1e-6)
    assert inches(InfinitePlate(factor=1.12), 10) == pytest.approx(1.25 * 2.356, rel=0.005)
    assert inches(InfinitePlate(), 3) == pytest.approx(1, rel=0.02)


def riveted_stringers(a, x, rows, area, bolt, thickness, grip, modulus=200e9, poisson=0.3):
    """K/σ and the bolts' forces/σ for two stringers at ±x over a centre crack in an infinite sheet (Poe's method).

    Kelvin's point force gives the uncracked sheet, and the crack adds the energy that it releases.
    """
    signs = [(sx, sy) for sx in (1, -1) for sy in (1, -1)]

    def k_per_force(lengths):
        along = np.outer(lengths, np.sin((np.arange(200) + 0.5) * np.pi / 400))[..., None]
        stress = 0
        for side in (1, -1):
            squared = (along - side * x) ** 2 + rows**2
            stress += 2 * rows / squared * (3 + poisson - 2 * (1 + poisson) * (along - side * x) ** 2 / squared)
        return stress.mean(axis=1) / (4 * np.pi * thickness) * np.sqrt(np.pi * lengths)[:, None]

    sheet = np.zeros((len(rows),) * 2)
    for sx, sy in signs:
        rise = rows[:, None] - sy * rows
        squared = (x - sx * x) ** 2 + rise**2
        own = squared == 0
        squared = np.where(own, (grip * np.exp(-11 / 24)) ** 2, squared)  # the mean of ln r over a parabolic patch
        sheet += sy * (-(3 - poisson) * np.log(squared) / 2 + (1 + poisson) * np.where(own, 0.5, rise**2 / squared))
    sheet *= (1 + poisson) / (4 * np.pi * modulus * thickness)
    lengths = (np.arange(400) + 0.5) * a / 400
    k, share = k_per_force(lengths), thickness * a / 400 / modulus
    flexibility = sheet + share * k.T @ k + np.minimum.outer(rows, rows) / (modulus * area) + np.eye(len(rows)) / bolt
    forces = np.linalg.solve(flexibility, rows / modulus + share * k.T @ np.sqrt(np.pi * lengths))
    return np.sqrt(np.pi * a) - k_per_force(np.array([a]))[0] @ forces, forces


def test_a_splice_matches_riveted_stringers_on_an_infinite_sheet():
    case = CrackCase(Plate(width="3 m", length="4 m", thickness="12 mm"), {"path": "centre", "max_size": "0.2 m"}, PULL)
    splice = BoltedSplice(
        size="60 mm", covers="80 mm", thickness="8 mm", rows=2, first_row="50 mm", pitch="70 mm", gauge="80 mm"
    )
    found = splice.apply(RepairSetting(curve=case.k_curve(), case=case))
    # Huth, double shear: ((12 + 8)/44)^(2/3) × 3/2 × 1.5 (1/12 + 1/16) mm⁻¹ / 200 GPa
    assert found.values["bolt_stiffness_n_per_m"] == pytest.approx(1.031e9, rel=1e-3)
    keys = 0.04, np.array([0.05, 0.12]), 2 * 0.08 * 0.008, 1.031e9, 0.012, 0.9 * 0.022
    for a in (0.02, 0.06, 0.15):
        assert found.curve.equivalent("t", a) == pytest.approx(100e6 * riveted_stringers(a, *keys)[0], rel=0.01)
    forces = 100e6 * riveted_stringers(0.06, *keys)[1]
    assert found.values["plate_force_n"] == pytest.approx(2 * forces.sum(), rel=0.02)
    assert found.values["bolt_force_n"] == pytest.approx(forces.max(), rel=0.02)
