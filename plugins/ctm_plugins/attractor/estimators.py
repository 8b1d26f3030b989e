"""The results, and whether its orbits had settled before they were measured."""

import math
from collections.abc import Iterator

import numpy as np

from ctm_plugins import Floats, stability
from ctm_tui import Caution, Value, fits

_NOTABLE_DRIFT = 0.1
_END_EFFECTS = 10  # a vector that turns in a spiral makes an exponent swing by up to this over t
_RESOLVED_GAP = 3  # the logarithm of how much more one vector must have grown than the other
_LAMBDA1, _LAMBDA2, _P2 = range(3)


class Averages:
    """λ1, λ2 and ⟨p²⟩ over the `whole` run and over an `early` share of it, for each realization.

    Without the early ones, which an unfinished or an older session lacks, they show no drift.
    """

    def __init__(self, whole: Floats, early: Floats | None, share: float) -> None:
        self._whole, self.realizations = whole, len(whole)
        early = whole if early is None else early
        late = whole + (whole - early) * share / (1 - share)
        self._parts = np.stack([early, late], axis=1)

    def _drift(self, of_mean: stability.Fit) -> stability.Shift:
        return stability.shift(self._parts, lambda m: of_mean(m[0]), lambda m: of_mean(m[1]))

    def _result(self, of_mean: stability.Fit, note: str) -> Value:
        found = stability.for_few(fits.estimate(self._whole, of_mean, note), len(self._whole))
        if found.error is None:
            return found
        return stability.with_errors(found, self._drift(of_mean).beyond_scatter)

    def _exponent(self, which: int, kicks: int) -> Value:
        """Two equal exponents, as at a spiral, are split by about 1/t when they are sorted."""
        found = self._result(lambda mean: mean[which], "per kick")
        gap = np.mean(self._whole[:, _LAMBDA1] - self._whole[:, _LAMBDA2])
        if found.error is None or gap * kicks > _RESOLVED_GAP:
            return found
        return stability.with_errors(found, gap / 2)

    def values(self, kicks: int) -> dict[str, Value]:
        lambda1 = self._exponent(_LAMBDA1, kicks)
        dimension = self._result(_kaplan_yorke, "Kaplan–Yorke")
        if abs(lambda1.value) < 2 * stability.scatter_of(lambda1):
            dimension.error = 0.5  # it jumps from 0 to 1 where λ1 changes its sign
        return {
            "lambda1": lambda1,
            "lambda2": self._exponent(_LAMBDA2, kicks),
            "p2": self._result(lambda mean: mean[_P2], "⟨p²⟩"),
            "dimension": dimension,
            "lambda_sum": fits.mean(self._whole[:, _LAMBDA1] + self._whole[:, _LAMBDA2]),
        }

    def warnings(self, periods: int, kicks: int) -> Iterator[Caution]:
        """λ1 may be near zero, so its drift is compared with the size of both exponents."""
        lambda1, lambda2, _ = self._whole.mean(axis=0)
        drift = self._drift(lambda mean: mean[_LAMBDA1])
        scale = math.sqrt((lambda1**2 + lambda2**2) / 2)
        if drift.is_real and abs(drift.size) > max(_NOTABLE_DRIFT * scale, _END_EFFECTS / kicks):
            yield Caution(
                "transient",
                f"λ1 changes by {drift.size:+.2g} during the run, so not all orbits have reached"
                " their attractor: the chaos may be a transient.",
                periods=10 * periods,
            )


def _kaplan_yorke(mean: Floats) -> float:
    lambda1, lambda2, _ = mean
    if lambda1 <= 0:
        return 0.0
    if lambda1 + lambda2 >= 0:  # a model's own step outweighs the friction
        return 2.0
    return float(1 - lambda1 / lambda2)
