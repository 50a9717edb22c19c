"""Stress at a point: tangents against finite differences, and properties that any such law must have."""

import numpy as np
import pytest

from fracspan.fem._nonlinear._laws import bar_stress, concrete_stress, steel_stress

STEEL = np.array([200e9, 0.3, 250e6, 2e9, 280e6])
CONCRETE = np.array([26e9, 0.2, 25e6, 2.5e6, 0.0035])
LAWS = [(steel_stress, STEEL, 0.01), (concrete_stress, CONCRETE, 0.003), (concrete_stress, CONCRETE, 2e-4)]


def respond(law, material, strain, history=(0.0, 0.0, 0.0, 0.0)):
    stress, upper, after = law(*map(float, strain), tuple(material.tolist()), tuple(history))
    return np.array(stress), np.array(upper)[[[0, 1, 2], [1, 3, 4], [2, 4, 5]]], after


def mises(stress):
    return np.sqrt(stress[0] ** 2 - stress[0] * stress[1] + stress[1] ** 2 + 3 * stress[2] ** 2)


@pytest.mark.parametrize(("law", "material", "size"), LAWS)
def test_tangent_is_the_derivative_of_the_stress(law, material, size):
    rng = np.random.default_rng(1)
    for earlier, strain in rng.normal(scale=size, size=(40, 2, 3)):
        history = respond(law, material, earlier / 2)[2]
        nudges = np.eye(3) * size * 1e-5
        slopes = [
            respond(law, material, strain + h, history)[0] - respond(law, material, strain - h, history)[0]
            for h in nudges
        ]
        tangent = respond(law, material, strain, history)[1]
        assert np.array(slopes) / (2e-5 * size) == pytest.approx(tangent, abs=1e-5 * material[0])


@pytest.mark.parametrize(("law", "material", "size"), LAWS)
def test_stress_turns_with_the_strain(law, material, size):
    rng = np.random.default_rng(2)
    turn = np.array([[0.8, -0.6], [0.6, 0.8]])
    for xx, yy, xy in rng.normal(scale=size, size=(20, 3)):
        turned = turn @ [[xx, xy / 2], [xy / 2, yy]] @ turn.T
        sx, sy, sxy = respond(law, material, (xx, yy, xy))[0]
        expected = turn @ [[sx, sxy], [sxy, sy]] @ turn.T
        found = respond(law, material, (turned[0, 0], turned[1, 1], 2 * turned[0, 1]))[0]
        assert found == pytest.approx(expected[[0, 1, 0], [0, 1, 1]], abs=1.0)


def test_steel_returns_to_the_hardened_or_capped_surface():
    for strain in np.random.default_rng(3).normal(scale=0.02, size=(50, 3)):
        stress, _, history = respond(steel_stress, STEEL, strain)
        assert mises(stress) == pytest.approx(min(250e6 + 2e9 * history[3], 280e6), rel=1e-3)


def test_steel_unloads_elastically():
    stress, _, history = respond(steel_stress, STEEL, (0, 0, 0.01))
    back = respond(steel_stress, STEEL, (0, 0, 0.009), history)[0]
    assert stress[2] - back[2] == pytest.approx(0.001 * 200e9 / 2.6)


def test_bar_hardens_to_its_cap():
    assert bar_stress(-0.01, 0.0, 0.0, 200e9, 250e6, 2e9, 280e6)[0] == pytest.approx(-(250e6 + 0.00875 * 2e9 / 1.01))
    assert bar_stress(0.05, 0.0, 0.0, 200e9, 250e6, 2e9, 280e6)[0] == pytest.approx(280e6, rel=1e-3)


def test_concrete_cracks_and_crushes_at_its_strengths():
    plain = CONCRETE * [1, 0, 1, 1, 1]
    pulled = [respond(concrete_stress, plain, (e, 0, 0))[0][0] for e in np.geomspace(1e-5, 4e-3, 300)]
    pushed = [-respond(concrete_stress, plain, (-e, 0, 0))[0][0] for e in np.linspace(0, 0.012, 100)]
    assert max(pulled) == pytest.approx(2.5e6, rel=0.01)
    assert pulled[-1] < 0.01 * 2.5e6
    assert max(pushed) == pytest.approx(25e6, rel=1e-3)
    assert pushed[-1] == pytest.approx(5e6, rel=0.01)


def test_a_level_tangent_keeps_the_stress_and_is_stable_in_tension():
    plain = tuple(CONCRETE.tolist())
    for xx, yy in np.random.default_rng(4).uniform(1e-4, 3e-3, size=(20, 2)):
        exact, level = (concrete_stress(xx, yy, 1e-4, plain, (0.0,) * 4, each) for each in (False, True))
        assert (level[0], level[2]) == (exact[0], exact[2])
        assert np.linalg.eigvalsh(np.array(level[1])[[[0, 1, 2], [1, 3, 4], [2, 4, 5]]]).min() > 0
