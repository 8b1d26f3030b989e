import numpy as np
import pytest
from numpy.testing import assert_allclose

import ctm_tui as ctm


@pytest.mark.parametrize("N", [32, 128])
@pytest.mark.parametrize("keys", [{}, {"phases": "zero"}, {"noise": 0.2}, {"pulse": 0.2}])
def test_each_row_moves_as_under_its_own_map(N, keys):
    params = ctm.StartParams(k=0.7, T=3, hbar=0.5, N=N, beta="random", **keys)
    stack, rows = params.quantum_stack([4, 7, 9], N), np.array([2, 0])
    psi = np.random.default_rng(0).normal(size=(3, 2, N)) + 0j
    moved = stack.evolve(psi, 5, start=2)
    for realization, before, after in zip([4, 7, 9], psi, moved, strict=True):
        assert_allclose(after, params.quantum_map(realization).evolve(before, 5, start=2))
    assert_allclose(stack.undo(moved[rows], 5, start=2, rows=rows), psi[rows], atol=1e-11)
    with pytest.raises(ValueError, match="shape"):
        stack.evolve(psi, 1, rows=rows)
