"""The sawtooth map."""

import math
from typing import Any

import ctm_tui as ctm

# At k = 1/2, 9/4, 49/8 … a kick stretches by a power of two. That shifts an orbit's digits out, as
# the doubling map does, and D comes out too large. So slight a change of k keeps feeding them.
_UNEVEN = 1 + 1e-14


class SawtoothLaws(ctm.ModelLaws):
    """Both are exact, for any phases and any k above 0."""

    @property
    def lyapunov(self) -> ctm.Law:
        """The tangent map is the same everywhere. Its trace 2 + k is 2 cosh λ."""
        if self.params.k < 0:  # no shift of θ turns this kick round
            return ctm.Law(name="λ", reason="the law is for k above 0")
        exponent = 2 * math.asinh(math.sqrt(self.params.k) / 2)
        return ctm.Law(exponent, "ln[(2 + k + √(k² + 4k))/2]", kind="uniformly-hyperbolic")

    def diffusion(self, periods: int = 100) -> ctm.Law:
        """At a whole k the map is linear on the torus. Any two angles of an orbit from a uniform
        start are then independent, and so are any two kicks.
        """
        if self.params.k < 0:
            return ctm.Law(name="D", reason="the law is for k above 0")
        if not math.isclose(self.params.k, round(self.params.k), rel_tol=1e-12):
            return ctm.Law(name="D", reason="D = D0 is exact only where k is a whole number")
        return ctm.Law(1.0, "D0 = π²k²/3", kind="quasilinear")


class Sawtooth(ctm.Model):
    """The sawtooth map, with the kick k (θ mod 2π - π).

    Theory: λ = ln[(2 + k + √(k² + 4k))/2] at every k, and D = π²k²/3 where k is a whole number.
    """

    name = "sawtooth"
    defaults = {"phases": "zero", "T": 1}
    laws = SawtoothLaws
    presets = {
        "lyapunov": {
            "law": ctm.Preset(
                "λ against its exact value",
                {"periods": 10_000, "realizations": 32},
                {"k": "0.01:100:9:log"},
            )
        },
        "diffusion": {
            "law": ctm.Preset(
                "D/D0 swings with k, and is 1 at whole numbers",
                {"realizations": 400},
                {"k": "0.5:5:19"},
            )
        },
        "spreading": {
            "localization": ctm.Preset(
                "diffusion gives way to localization",
                {"k": 2, "hbar": 1, "periods": 200, "beta": "random", "realizations": 20},
            )
        },
    }

    def potential(self, theta: Any) -> Any:
        return -_UNEVEN * (theta % math.tau - math.pi) ** 2 / 2


@ctm.hookimpl
def ctm_models() -> list[type[ctm.Model]]:
    return [Sawtooth]
