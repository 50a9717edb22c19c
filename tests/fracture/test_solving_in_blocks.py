"""Loads and dense factors are solved in blocks to bound the memory, and the answers do not depend on the blocks."""

import numpy as np
import pytest

from fracspan.fracture import CrackCase, analyse_crack
from fracspan.fracture._analysis.opening import solve_lower


@pytest.mark.parametrize("transposed", [False, True])
def test_a_part_of_a_factor_is_solved_like_lapack(transposed):
    random = np.random.default_rng(0)
    factor = (np.tril(random.normal(size=(900, 900))) + 60 * np.eye(900))[40:, 40:]
    right = random.normal(size=(860, 4))
    right[:400], right[:800, 2:], right[:, 1] = 0, 0, 0
    expected = np.linalg.solve(factor.T if transposed else factor, right)
    np.testing.assert_allclose(solve_lower(factor, right, transposed=transposed), expected, atol=1e-14)


def test_loads_in_several_blocks_keep_their_own_answers(monkeypatch):
    monkeypatch.setattr("fracspan.fracture._analysis.condensation._BLOCK_VALUES", 1)
    plate = {"type": "plate", "width": "200 mm", "length": "600 mm", "thickness": "10 mm"}
    loads = {f"{n}": {"type": "stress", "membrane": f"{n} MPa"} for n in range(1, 15)}
    case = CrackCase(plate, {"path": "edge", "max_size": "40 mm"}, loads)
    found = analyse_crack(case.built, case.applied, fields_of="1")
    k, states = found.curve.parts("1", np.array([0.02])), {state.load: state for state in found.fields.states}
    assert k[0, 0] == pytest.approx(1.189 * 1e6 * np.sqrt(np.pi * 0.02), rel=0.01)  # Tada, at a/W = 0.1
    for n in range(2, 15):
        assert found.curve.parts(f"{n}", np.array([0.02]))[0, 0] == pytest.approx(n * k[0, 0])
        assert found.max_displacement[f"{n}"] == pytest.approx(n * found.max_displacement["1"])
        np.testing.assert_allclose(states[f"{n}"].von_mises, n / 2 * states["2"].von_mises, rtol=1e-6)
