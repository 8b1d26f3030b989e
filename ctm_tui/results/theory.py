"""Closed forms from Frahm and Shepelyansky, Phys. Rev. E 80, 016210 (2009), and the rotor's."""

import math

import numpy as np
from numpy.typing import ArrayLike

from ctm_tui.arrays import Floats

__all__ = [
    "C1",
    "C2",
    "GOLDEN",
    "GREENE",
    "LYAPUNOV",
    "LYAPUNOV_MOMENT",
    "LYAPUNOV_PRINTED",
    "X_CRITICAL",
    "rechester_white",
    "refined_length",
    "scaling_function",
    "two_scale_variance",
]

GOLDEN = (math.sqrt(5) - 1) / 2
"""The golden mean, which keeps ħ = 2π/(Ntilde + GOLDEN) far from resonances."""
X_CRITICAL = math.pi**2 / 4
"""The x = k T^1.5 at which the resonances of the typical map overlap."""
GREENE = 0.971635
"""The k at which the standard map loses its last barrier."""
C1 = 18.8
"""The first constant in the paper's fit of the scaling function."""
C2 = 23.1
"""The second constant in that fit."""

LYAPUNOV_PRINTED: float = 3 ** (1 / 3) * math.gamma(5 / 3) / (4 * math.gamma(4 / 3))
"""The paper's prefactor of κ^(1/3) in the Lyapunov exponent. It is too large by 2^(1/3)."""
LYAPUNOV: float = LYAPUNOV_PRINTED / 2 ** (1 / 3)
"""The prefactor of κ^(1/3) in the Lyapunov exponent, where κ is the kick's mean square slope."""
LYAPUNOV_MOMENT: float = 2 ** (1 / 3) / 2
"""The prefactor of κ^(1/3) in the exponent that the mean square of a tangent vector gives."""


def scaling_function(x: ArrayLike, C1: float = C1, C2: float = C2) -> Floats:
    """D/D0 = f(x) = exp(1 - √(1 + C1/x + C2/x²)), by default with the paper's constants."""
    y = 1 / np.asarray(x, dtype=np.float64)
    return np.asarray(np.exp(1 - np.sqrt(1 + C1 * y + C2 * y**2)))


def two_scale_variance(t: ArrayLike, D0: float, T: int, A: float, B: float | Floats) -> Floats:
    """⟨δp²⟩ = D0 t (T + At) / (T + Bt)."""
    time = np.asarray(t, dtype=np.float64)
    return float(D0) * time * (T + A * time) / (T + B * time)


def refined_length(ell0: ArrayLike, A: float, B: float) -> Floats:
    """The localization length under two-scale diffusion. It is 2ℓ0 when A = B."""
    length = np.asarray(ell0, dtype=np.float64)
    h = (1 - 2 * A * length) / 2
    return np.asarray(2 * length / (h + np.sqrt(h**2 + 2 * B * length)))


def rechester_white(k: ArrayLike) -> Floats:
    """D/D0 of the standard map: 1 - 2J₂(k) - 2J₁(k)² + 2J₂(k)² + 2J₃(k)²."""
    from scipy.special import jv

    J1, J2, J3 = (jv(order, np.asarray(k, dtype=np.float64)) for order in (1, 2, 3))
    return np.asarray(1 - 2 * J2 - 2 * J1**2 + 2 * J2**2 + 2 * J3**2)
