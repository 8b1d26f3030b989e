import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from ctm_tui.parts.randomness import first_draw, random_beta, random_stream


@settings(max_examples=50)
@given(st.integers(0, 2**63 - 1) | st.integers(0, 9), st.integers(0, 10**7))
def test_the_first_draws_are_numpys(seed, index):
    assert first_draw(seed, index) == random_stream(seed, index).random()
    assert random_beta(seed, index) == np.random.default_rng([2, 0, index, seed]).random()
