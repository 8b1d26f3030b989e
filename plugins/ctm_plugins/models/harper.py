"""The kicked Harper model."""

import math
from typing import Any

import numpy as np

import ctm_tui as ctm

# From this k and L on, λ is within 5% of ln(kL/4), as tests/fits/harper_lyapunov.py measures.
_STRONG_FROM = 5


class HarperLaws(ctm.ModelLaws):
    @property
    def lyapunov(self) -> ctm.Law:
        """Strong kicks stretch by |kL cos θ cos p|, and the mean of ln|cos| is -ln 2."""
        k, L = self.regime.k, self.params.L
        if not self.regime.one_harmonic:
            return ctm.Law(name="λ", reason="ln(kL/4) is for a kick that is one sine")
        if min(k, L) < _STRONG_FROM:
            return ctm.Law(name="λ", reason=f"ln(kL/4) needs k and L of {_STRONG_FROM} or more")
        return ctm.Law(math.log(k * L / 4), "ln(kL/4)", kind="strong-kicks")


class Harper(ctm.Model):
    """The kicked Harper model, with the energy L cos p.

    Theory: λ = ln(kL/4) for k and L of 5 or more. The quantum motion in p is ballistic, localized
    or critical, as k is well above, well below or equal to L.
    """

    name = "harper"
    defaults = {"phases": "zero", "T": 1, "k": 2.0}
    laws = HarperLaws
    presets = {
        "poincare": {
            "web": ctm.Preset(
                "the stochastic web widens with k",
                {"L": 1.5, "marked": [0.01, "pi"]},
                {"k": [0.5, 1.5, 3]},
            )
        },
        "lyapunov": {
            "law": ctm.Preset(
                "λ against ln(kL/4)",
                {"L": 10, "periods": 10_000, "realizations": 32},
                {"k": "1:100:13:log"},
            )
        },
        "spreading": {
            "regimes": ctm.Preset(
                "localized, critical and ballistic",
                {"L": 3, "periods": 200, "beta": "random", "realizations": 20},
                {"k": [1.5, 3, 6]},
            )
        },
    }
    L: float = ctm.Field(2.0, gt=0, le=1e6, description="amplitude of the energy L cos p")

    def energy(self, p: Any) -> Any:
        return self.L * np.cos(p)


@ctm.hookimpl
def ctm_models() -> list[type[ctm.Model]]:
    return [Harper]
