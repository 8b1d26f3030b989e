"""The quasi-periodic kicked rotor."""

import math
from typing import Any

import numpy as np

import ctm_tui as ctm

_OMEGA_2, _OMEGA_3 = 2 * math.pi * math.sqrt(5), 2 * math.pi * math.sqrt(13)


class Quasiperiodic(ctm.Model):
    """The rotor with a quasi-periodic strength: a disordered lattice in three dimensions.

    The strength is 1 + epsilon cos(ω₂t + φ₂) cos(ω₃t + φ₃), with ω₂ = 2π√5 and ω₃ = 2π√13. Each
    realization draws φ₂, φ₃ and the quasi-momentum. The defaults are near the Anderson transition.
    Source: arXiv:0904.2324.
    """

    name = "quasiperiodic"
    defaults = {"phases": "zero", "T": 1, "beta": "random", "k": 6.36, "hbar": 2.85}
    presets = {
        "spreading": {
            "freed": ctm.Preset(
                "the modulation undoes localization",
                {"k": 7.5, "periods": 500, "realizations": 100},
                {"epsilon": [0, 0.2, 0.6]},
            )
        },
        "diffusion": {
            "modulation": ctm.Preset(
                "the modulation washes out the rotor's correlations",
                {"k": 7.5},
                {"epsilon": "0:1:11"},
            )
        },
        "lyapunov": {
            "modulation": ctm.Preset(
                "λ against the depth of the modulation",
                {"periods": 10_000, "realizations": 32},
                {"epsilon": "0:1:11"},
            )
        },
    }
    epsilon: float = ctm.Field(0.43, ge=0, le=1, description="depth of the kick's modulation")

    def strength(self, t: Any, rng: np.random.Generator) -> Any:
        phi_2, phi_3 = rng.uniform(0, 2 * math.pi, 2)
        return 1 + self.epsilon * np.cos(_OMEGA_2 * t + phi_2) * np.cos(_OMEGA_3 * t + phi_3)


@ctm.hookimpl
def ctm_models() -> list[type[ctm.Model]]:
    return [Quasiperiodic]
