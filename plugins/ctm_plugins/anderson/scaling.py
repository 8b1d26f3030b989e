"""Finite-time scaling: fits ln Λ = F((k - k_c) t^(1/3ν)) to the curves of a sweep.

Source: arXiv:0904.2324. Here k stands for whichever key is swept.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ctm_plugins import Floats
from ctm_plugins.anderson.estimators import Lambda
from ctm_tui import fits, jackknife

FEWEST_POINTS = 4
_DEGREE = 5  # of F; with 4, a known ν of 1 comes out 2% low
_NU_RANGE = (0.3, 10.0)
_CLEAR = 2  # errors by which a curve must fall, or rise
_FIRST_TIME = 30  # kicks; the fit takes the last two decades, but nothing earlier than this
_SHIFT = 3  # the factor by which the ends of the fitted times are moved


class NoTransition(Exception):
    """Says why the curves give none."""


class Fit(NamedTuple):
    """`x` and `residuals` are by point and fitted time. The residuals are in units of the error."""

    k_c: float
    nu: float
    x: Floats
    F: Floats
    residuals: Floats


@dataclass(frozen=True)
class Transition:
    """The errors are pairs, of k_c and of ν: from the realizations, and from the fitted times."""

    fit: Fit
    times: slice
    statistical: Floats
    systematic: Floats

    @property
    def errors(self) -> Floats:
        return np.asarray(np.hypot(self.statistical, self.systematic))

    @property
    def misfit(self) -> float:
        """χ² for each fitted value."""
        return float(np.mean(self.fit.residuals**2))


class Sweep:
    """`sums` of ⟨n²⟩ by group of realizations, ascending `k` and time; `counts` by the first two.

    Times and points share realizations, so every error leaves a group out of all of them at once.
    """

    def __init__(self, k: Floats, t: Floats, sums: Floats, counts: Floats) -> None:
        self.k, self.t = k, t
        self._groups = np.concatenate([sums, counts[..., None]], axis=-1)
        self.ln_Lambda, self.error = jackknife(self._groups, self._ln_Lambda)

    def transition(self) -> Transition:
        first, last = max(self.t[-1] / 100, min(_FIRST_TIME, self.t[-1] / 10)), self.t[-1]
        times = self._between(first, last)
        crossing, width = self._crossing(times)

        def fitted(ln_Lambda: Floats, times: slice, guess: tuple[float, float]) -> Fit:
            return self._fit(ln_Lambda, times, width, guess)

        best = fitted(self.ln_Lambda, times, (crossing, 1.0))
        if not (self.k[0] < best.k_c < self.k[-1] and _NU_RANGE[0] < best.nu < _NU_RANGE[1]):
            raise NoTransition("the curves cross, but no scaling function fits them")
        found = best.k_c, best.nu
        _, statistical = jackknife(
            self._groups, lambda mean: fitted(self._ln_Lambda(mean), times, found)[:2]
        )
        others = (first / _SHIFT, last), (first * _SHIFT, last), (first, last / _SHIFT)
        moved = [fitted(self.ln_Lambda, self._between(*ends), found)[:2] for ends in others]
        return Transition(best, times, statistical, np.abs(np.subtract(moved, found)).max(axis=0))

    def _ln_Lambda(self, mean: Floats) -> Floats:
        return np.asarray(np.log(Lambda(self.t, mean[:, :-1] / mean[:, -1:])))

    def _between(self, first: float, last: float) -> slice:
        return slice(int((self.t < first).sum()), int((self.t <= last).sum()))

    def _crossing(self, times: slice) -> tuple[float, float]:
        """Where Λ is flat, and the step in k that changes the last ln Λ by about 1."""

        def slopes_of(mean: Floats) -> list[float]:
            ln_t = np.log(self.t[times])
            return [fits.line(ln_t, row[times]).slope for row in self._ln_Lambda(mean)]

        slopes, errors = jackknife(self._groups, slopes_of)
        falling, rising = self.k[slopes < -_CLEAR * errors], self.k[slopes > _CLEAR * errors]
        if not (falling.size and rising.size):
            missing = "rise" if falling.size else "fall"
            raise NoTransition(
                f"the curves do not cross inside the sweep, as Λ does not clearly {missing} at any"
                " point. Widen the sweep, or raise realizations"
            )
        if falling.max() > rising.min() and rising.max() > falling.min():
            raise NoTransition("the curves cross more than once. Sweep a narrower range")
        below, above = sorted([falling, rising], key=np.min)
        ends = below.max(), above.min()
        change = np.diff(self.ln_Lambda[np.isin(self.k, ends), -1]).item()
        return float(np.mean(ends)), float((ends[1] - ends[0]) / abs(change))

    def _fit(
        self, ln_Lambda: Floats, times: slice, width: float, guess: tuple[float, float]
    ) -> Fit:
        """F is linear in its coefficients, so only k_c and ν are searched for."""
        from scipy.optimize import least_squares  # slow to import

        t, y, error = self.t[times], ln_Lambda[:, times], self.error[:, times]

        def fit_at(unknowns: Floats) -> Fit:
            k_c, power = guess[0] + width * unknowns[0], unknowns[1]
            x = np.outer(self.k - k_c, t**power)
            # F has logarithmic tails, which a polynomial follows only in such a variable.
            u = np.arcsinh(x / (width * self.t[-1] ** power))
            terms = u[..., None] ** np.arange(_DEGREE + 1)
            weighted = (terms / error[..., None]).reshape(y.size, -1)
            F = terms @ np.linalg.lstsq(weighted, (y / error).ravel())[0]
            nu = 1 / (3 * power) if power else math.inf
            return Fit(k_c, nu, x, F, (y - F) / error)

        def residuals(unknowns: Floats) -> Floats:
            return fit_at(unknowns).residuals.ravel()

        found = least_squares(
            residuals,
            [0.0, 1 / (3 * guess[1])],
            bounds=([-np.inf, 0.5 / (3 * _NU_RANGE[1])], [np.inf, 2 / (3 * _NU_RANGE[0])]),
        )
        return fit_at(found.x)
