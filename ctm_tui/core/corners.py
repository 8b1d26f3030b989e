"""The tails that a corner in the potential gives a state, and what cutting them off costs.

They fall as 1/n⁴. So they hold next to no weight, but ⟨n²⟩ converges only as 1/N.
"""

import numpy as np

from ctm_tui.arrays import Floats

USUAL_BASIS = 2**13  # in which the tails of a state near n = 0 fit
_TAIL_SHARE = 1e-3
# Against far larger bases, the sawtooth and |θ - π| are mostly off by one to four times the share.
ERROR_PER_SHARE = 2


def allowed_share(N: int) -> float:
    """Of ⟨n²⟩ in the outer quarter. The larger a basis, the more a doubling must be worth."""
    return _TAIL_SHARE * max(0.5, N / USUAL_BASIS)


def tail_share(densities: Floats, least_n2: float = 0.0, rounding: float = 0.0) -> Floats:
    """The share of ⟨n²⟩ in the outer quarter, for |ψ_n|² along the last axis.

    A state that returns to its start is measured against `least_n2`. A weight of up to `rounding`
    is no tail.
    """
    N = densities.shape[-1]
    n = np.arange(N) - N // 2
    outer = np.abs(n) >= 3 * N // 8
    squares = densities * n.astype(float) ** 2
    share = squares[..., outer].sum(axis=-1) / np.maximum(squares.sum(axis=-1), least_n2)
    return np.where(densities[..., outer].sum(axis=-1) > rounding, share, 0.0)
