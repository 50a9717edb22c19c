import gc

import cvxopt
import numpy as np
import pytest
from scipy import sparse

from fracspan.fem._internal import Cholesky, SingularMatrixError, upper_triangle
from fracspan.fem._supernodes import _CHECKED_RELEASES


def grid_laplacian(n):
    line = sparse.diags_array([-np.ones(n - 1), np.r_[1, 2 * np.ones(n - 2), 1], -np.ones(n - 1)], offsets=[-1, 0, 1])
    return sparse.csr_array(sparse.kronsum(line, line))


@pytest.fixture
def stiffness():
    return sparse.csr_array(sparse.kron(grid_laplacian(12) + 0.01 * sparse.eye_array(144), [[2.0, 1.0], [1.0, 3.0]]))


@pytest.mark.parametrize("shape", [(288,), (288, 3), (288, 20)])
def test_solves_like_lapack(stiffness, shape):
    loads = np.random.default_rng(0).normal(size=shape)
    loads[:200] = 0
    solution = Cholesky(stiffness, np.arange(288) // 2).solve(loads)
    np.testing.assert_allclose(solution, np.linalg.solve(stiffness.toarray(), loads), atol=1e-10)


@pytest.mark.parametrize("read_in_place", [True, False])
def test_trailing_block_factors_the_condensed_matrix(stiffness, read_in_place, monkeypatch):
    if not read_in_place:
        monkeypatch.setattr(cvxopt, "__version__", "99.0")  # a release that was not checked
    last = np.random.default_rng(1).permutation(288)[:40]
    factor = Cholesky(stiffness, np.arange(288) // 2, last)
    assert (factor._supernodes is not None) == (read_in_place and cvxopt.__version__ in _CHECKED_RELEASES)
    block, flexibility = factor.trailing_block(), np.linalg.inv(stiffness.toarray())
    np.testing.assert_allclose(block, np.linalg.cholesky(np.linalg.inv(flexibility[np.ix_(last, last)])), atol=1e-10)
    np.testing.assert_allclose(factor.solve(np.ones(288)), flexibility.sum(axis=1))
    np.testing.assert_allclose(factor.solve(np.eye(288)), flexibility, atol=1e-10)


def test_the_triangle_of_a_product_is_made_in_blocks_and_not_copied_again(stiffness, monkeypatch):
    monkeypatch.setattr("fracspan.fem._upper_triangle._BLOCK_ENTRIES", 200)
    motion, whole = sparse.random_array((288, 100), density=0.02, format="csc", rng=3), stiffness.toarray()
    upper = upper_triangle(stiffness, motion)
    np.testing.assert_allclose(upper.toarray(), np.triu(motion.T @ whole @ motion), atol=1e-13)
    np.testing.assert_array_equal(upper_triangle(stiffness).toarray(), np.triu(whole))
    np.testing.assert_array_equal(stiffness.toarray(), whole)
    assert upper_triangle(upper) is upper


@pytest.mark.parametrize("release", [cvxopt.__version__, "99.0"])
def test_long_columns_and_a_block_that_outlives_its_factor(release, monkeypatch):
    monkeypatch.setattr(cvxopt, "__version__", release)
    random = np.random.default_rng(2).normal(size=(500, 500))
    dense = random @ random.T + 500 * np.eye(500)
    block = Cholesky(sparse.csr_array(dense), last=np.arange(100, 500)).trailing_block()
    gc.collect()
    Cholesky(sparse.csr_array(2 * dense))
    np.testing.assert_allclose(block, np.linalg.cholesky(dense)[100:, 100:], atol=1e-10)


@pytest.mark.parametrize("shift", [0.0, 1e-15, -1e-3])
def test_names_an_unknown_of_the_mechanism(stiffness, shift):
    loose = grid_laplacian(3) * 0.37 + shift * sparse.eye_array(9)
    with pytest.raises(SingularMatrixError) as caught:
        Cholesky(sparse.block_diag([stiffness, loose, stiffness], format="csr"))
    assert 288 <= caught.value.unknown < 297
