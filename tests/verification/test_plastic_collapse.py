"""Collapse loads against limit analysis and hand calculation."""

from dataclasses import replace

import numpy as np
import pytest
from nonlinear_models import MILD, SMALL, YIELD, at, bar, force, held, pressure, push, sheet

from fracspan import fem

ALL = (0, 1, 2, 3, 4, 5)
I_SHAPE = [(0, 0, 0.01, 0.36), (0, 0.19, 0.2, 0.02), (0, -0.19, 0.2, 0.02)]


def quarter_disc(u, v):
    return u * np.sqrt(1 - v**2 / 2), v * np.sqrt(1 - u**2 / 2), 0


@pytest.mark.parametrize("triangles", [False, True])
def test_simply_supported_circular_plate(triangles):
    """The classical 6.52 mp/R² for von Mises. A plateau is called up to 0.5 % early, and the rim is a polygon."""
    structure, grid = sheet(fem.ShellSection(0.02, MILD), quarter_disc, 10, 10, triangles=triangles)
    structure = held(structure, (grid[0], (0, 4, 5)), (grid[:, 0], (1, 3, 5)), (grid[-1], (2,)), (grid[:, -1], (2,)))
    path = push(structure, pressure(structure, YIELD * 0.02**2 / 4), replace(SMALL, max_displacement=10))
    assert path.ending == "plateau"
    assert path.peak.factor == pytest.approx(6.52, rel=0.015)


def cracked_strip(count):
    structure, grid = sheet(fem.ShellSection(0.01, MILD), lambda u, v: (0.5 * u, v**1.5, 0), count, count)
    structure = held(structure, (grid, (2, 3, 4)), (grid[0], (0,)), (grid[count // 2 :, 0], (1,)))
    return push(structure, force(grid[:, -1], [0, YIELD * 0.01 * 0.25, 0]))


def test_centre_cracked_strip():
    """σy t (W - 2a). The tip's node holds half an element of the crack shut, so the error is first order in size."""
    coarse, fine = cracked_strip(12), cracked_strip(24)
    assert coarse.ending == fine.ending == "plateau"
    assert 1 < fine.peak.factor < coarse.peak.factor
    assert 2 * fine.peak.factor - coarse.peak.factor == pytest.approx(1, rel=0.02)


def test_fixed_ended_beam_under_uniform_load():
    """16 Mp/L². Lumping the load on 16 elements moves the end and middle moments by the same small amount."""
    structure = held(bar(fem.BeamSection.from_rectangles(I_SHAPE, MILD), 6, 16), ([0, 16], ALL))
    plastic_moment = YIELD * (0.2 * 0.02 * 0.38 + 0.01 * 0.36**2 / 4)
    path = push(structure, fem.LoadCase((fem.BeamLoad(np.arange(16), (0, 0, -plastic_moment / 36)),)))
    assert path.ending == "plateau"
    assert path.peak.factor == pytest.approx(16, rel=0.005)


def test_hardening_and_unloading_follow_the_bilinear_law():
    steel = fem.Steel(yield_strength=YIELD, hardening_modulus=2e9)
    structure, grid = sheet(fem.ShellSection(0.01, steel), lambda u, v: (u, v, 0), 2, 2)
    structure = held(structure, (grid, (2,)), (grid[0], (0,)), (0, (1,)))
    pull = force(grid[-1], [300e6 * 0.01, 0, 0])
    phases = [fem.Phase("on", ((pull, 1),)), fem.Phase("off", ((pull, -1),))]
    loaded, unloaded = (phase.steps[-1] for phase in fem.solve_nonlinear(structure, phases, options=SMALL).phases)
    strain = YIELD / 200e9 + 50e6 / 2e9
    assert loaded.quads.membrane_strain == pytest.approx(strain, rel=1e-3)
    assert loaded.quads.yield_ratio == pytest.approx(1.2, rel=1e-3)
    assert unloaded.displacements[grid[-1], 0] == pytest.approx(strain - 300e6 / 200e9, rel=1e-3)
    assert unloaded.quads.plastic_strain == pytest.approx(strain - 300e6 / 200e9, rel=1e-3)


def slab_strip(bars, tensile_strength):
    """A strip 1 m wide and 200 mm thick in pure bending, with its bars 160 mm below the top; the load is 1 kN m."""
    concrete = fem.Concrete(modulus=26e9, compressive_strength=30e6, tensile_strength=tensile_strength)
    section = fem.ShellSection(
        0.2, concrete, rebar=(fem.Rebar(bars, -0.06, (1, 0, 0), fem.Steel(yield_strength=420e6)),)
    )
    structure, grid = sheet(section, lambda u, v: (u, v, 0), 1, 1)
    return held(structure, (grid[0], (0, 2, 4)), (0, (1,))), force(grid[-1], [0, 0, 0, 0, -1e3, 0])


@pytest.mark.parametrize(("bars", "tensile_strength"), [(1000e-6, 0.0), (2500e-6, 0.0), (1000e-6, 1.8e6)])
def test_reinforced_strip_reaches_its_ultimate_moment(bars, tensile_strength):
    """As fy (d - a/2), a = As fy / 0.85 f'c b. The block approximates the curve and leaves out tension, so 4 %."""
    path = push(*slab_strip(bars, tensile_strength))
    pull = bars * 420e6
    assert path.collapsed
    assert path.peak.factor * 1e3 == pytest.approx(pull * (0.16 - pull / (2 * 0.85 * 30e6)), rel=0.04)


@pytest.mark.parametrize("size", [0.05, 0.025])
def test_concrete_crushes_over_its_thickness_whatever_the_element_size(size):
    """The stress falls to a fifth between strains of 0.0035 and 0.0105: 0.7 and 2.1 mm over 200 mm."""
    section = fem.ShellSection(0.2, fem.Concrete(modulus=26e9, poisson=0.0, compressive_strength=30e6))
    structure, grid = sheet(section, lambda u, v: (size * u, size * v, 0), 1, 1)
    structure = held(structure, (grid.ravel(), (1, 2, 3, 4, 5)), (grid[0], (0,)))
    options = replace(SMALL, peak_drop=0.6, max_displacement=0.01, plateau_gain=1e-9)
    path = push(structure, force(grid[-1], [-30e6 * 0.2 * size, 0, 0, 0, 0, 0]), options)
    shortening = [-step.displacements[-1, 0] for step in path.steps]
    falling = [index for index, value in enumerate(shortening) if value > 0.7e-3]
    assert len(falling) >= 2
    assert path.factors[falling] == pytest.approx(np.interp(shortening, [0.7e-3, 2.1e-3], [1, 0.2])[falling], abs=0.01)


def test_reinforced_strip_has_the_uncracked_and_then_the_cracked_stiffness():
    """Transformed sections by hand. The cracked neutral axis falls between layers, hence 2 %."""
    steel = 1000e-6 * 200 / 26
    depth = -steel + np.sqrt(steel**2 + 2 * steel * 0.16)
    cracked = depth**3 / 3 + steel * (0.16 - depth) ** 2
    uncracked = 0.2**3 / 12 + 0.06**2 * steel * 0.2 / (steel + 0.2)
    for tensile_strength, second_moment in ((3e6, uncracked), (0.0, cracked)):
        step = at(push(*slab_strip(1000e-6, tensile_strength), target=15), 15)
        assert -step.displacements[-1, 4] == pytest.approx(15e3 / (26e9 * second_moment), rel=0.02)
