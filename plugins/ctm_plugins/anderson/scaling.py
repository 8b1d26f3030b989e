"""Finite-time scaling: fits ln Λ = F((k - k_c) t^(1/3ν)) to the curves of a sweep.

Source: arXiv:0904.2324. Here k stands for whichever key is swept.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ctm_plugins import Floats, Ints
from ctm_plugins.anderson.estimators import BEND_WITHOUT_TRANSITION, Lambda, bend, turns_down
from ctm_tui import Value, fits, jackknife

FEWEST_POINTS = 4
_DEGREE = 5  # of F; with 4, a known ν of 1 comes out 2% low
_NU_RANGE = (0.3, 10.0)
_CLEAR = 2  # errors by which a curve must fall, or rise
_FIRST_TIME = 30  # kicks; the fit takes the last two decades, but nothing earlier than this
FEWEST_KICKS = 10 * _FIRST_TIME
_SHIFT = 3  # the factor by which the ends of the fitted times are moved
_MOST_CURVATURE = 3.0  # of the distance from k_c, over the range of the sweep
_WIDEST_GAP = 10  # the factor in Λ between the points beside the crossing, at the last kick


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
    """The errors are pairs, of k_c and of ν. `bend` is that of the curves just above k_c."""

    fit: Fit
    times: slice
    from_realizations: Floats
    from_times: Floats
    from_form: Floats
    bend: Value

    @property
    def errors(self) -> Floats:
        return np.asarray(
            np.linalg.norm([self.from_realizations, self.from_times, self.from_form], axis=0)
        )

    @property
    def is_established(self) -> bool:
        """The curves rule out the plain alternative, that every one of them turns down."""
        margin = max(_CLEAR * (self.bend.error or 0.0), -BEND_WITHOUT_TRANSITION / 2)
        return self.bend.value > BEND_WITHOUT_TRANSITION + margin

    @property
    def misfit(self) -> float:
        """χ² for each fitted value."""
        return float(np.mean(self.fit.residuals**2))


class Crossing(NamedTuple):
    """Where Λ is flat. A step of `width` in k changes the last ln Λ by about 1. `rising` has the
    places of the points at which Λ clearly rises, the nearest first.
    """

    k: float
    width: float
    rising: Ints


class Sweep:
    """`sums` of ⟨n²⟩ by group of realizations, ascending `k` and time; `counts` by the first two.

    Times and points share realizations, so every error leaves a group out of all of them at once.
    """

    def __init__(self, k: Floats, t: Floats, sums: Floats, counts: Floats) -> None:
        self.k, self.t = k, t
        self._groups = np.concatenate([sums, counts[..., None]], axis=-1)
        self._filled_groups = int(counts.all(axis=1).sum())
        self.ln_Lambda, self.error = jackknife(self._groups, self._ln_Lambda)
        self._ends = max(t[-1] / 100, _FIRST_TIME), t[-1]
        self.fitted_times = self._between(*self._ends)

    def transition(self) -> Transition:
        (first, last), times = self._ends, self.fitted_times
        crossing = self._crossing(times)
        bend_above = self._bend(crossing.rising[:2], times)
        if turns_down(bend_above, self._filled_groups):
            raise NoTransition(
                "where Λ rises it does so ever more slowly, so the crossing moves with time. That"
                " is how a long localization length looks, in one or two dimensions. If you expect"
                " a transition, raise kicks"
            )

        def fitted(ln_Lambda: Floats, times: slice, guess: tuple[float, float]) -> Fit:
            return self._fit(ln_Lambda, times, crossing.width, guess)

        best = fitted(self.ln_Lambda, times, (crossing.k, 1.0))
        if not (self.k[0] < best.k_c < self.k[-1] and _NU_RANGE[0] < best.nu < _NU_RANGE[1]):
            raise NoTransition("the curves cross, but no scaling function fits them")
        self._check_spacing(best.k_c)
        found = best.k_c, best.nu
        _, from_realizations = jackknife(
            self._groups, lambda mean: fitted(self._ln_Lambda(mean), times, found)[:2]
        )
        others = (first / _SHIFT, last), (first * _SHIFT, last), (first, last / _SHIFT)
        moved = [fitted(self.ln_Lambda, self._between(*ends), found)[:2] for ends in others]
        from_times = np.abs(np.subtract(moved, found)).max(axis=0)
        curved = self._fit(self.ln_Lambda, times, crossing.width, found, curved=True)
        from_form = np.abs(np.subtract(curved[:2], found))
        return Transition(best, times, from_realizations, from_times, from_form, bend_above)

    def _bend(self, points: Ints, times: slice) -> Value:
        def of_mean(mean: Floats) -> float:
            return bend(self.t[times], self._ln_Lambda(mean)[points, times].mean(axis=0))

        return fits.estimate(self._groups, of_mean)

    def _check_spacing(self, k_c: float) -> None:
        above = int(np.searchsorted(self.k, k_c))
        gap = math.exp(abs(self.ln_Lambda[above, -1] - self.ln_Lambda[above - 1, -1]))
        if gap > _WIDEST_GAP:
            low, high = self.k[above - 1 : above + 1]
            raise NoTransition(
                f"the points are too far apart, as Λ changes {gap:.0f}-fold from one side of the"
                f" crossing to the other. Sweep the range from {low:.3g} to {high:.3g}"
            )

    def _ln_Lambda(self, mean: Floats) -> Floats:
        return np.asarray(np.log(Lambda(self.t, mean[:, :-1] / mean[:, -1:])))

    def _between(self, first: float, last: float) -> slice:
        return slice(int((self.t < first).sum()), int((self.t <= last).sum()))

    def _crossing(self, times: slice) -> Crossing:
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
        middle, places = float(np.mean(ends)), np.flatnonzero(np.isin(self.k, rising))
        nearest_first = places[np.argsort(np.abs(rising - middle))]
        return Crossing(middle, float((ends[1] - ends[0]) / abs(change)), nearest_first)

    def _fit(
        self,
        ln_Lambda: Floats,
        times: slice,
        width: float,
        guess: tuple[float, float],
        *,
        curved: bool = False,
    ) -> Fit:
        """F is linear in its coefficients, so only k_c and ν are searched for.

        The distance from the transition is k - k_c only to first order. If it is `curved`, it has
        a second order too, whose size is a third unknown.
        """
        from scipy.optimize import least_squares  # slow to import

        t, y, error = self.t[times], ln_Lambda[:, times], self.error[:, times]

        def fit_at(unknowns: Floats) -> Fit:
            k_c, power = guess[0] + width * unknowns[0], unknowns[1]
            distance = self.k - k_c
            if curved:  # as an exponential, which keeps the sign of the distance
                distance = distance * np.exp(unknowns[2] * distance / np.ptp(self.k))
            x = np.outer(distance, t**power)
            # F has logarithmic tails, which a polynomial follows only in such a variable.
            u = np.arcsinh(x / (width * self.t[-1] ** power))
            terms = u[..., None] ** np.arange(_DEGREE + 1)
            weighted = (terms / error[..., None]).reshape(y.size, -1)
            F = terms @ np.linalg.lstsq(weighted, (y / error).ravel())[0]
            nu = 1 / (3 * power) if power else math.inf
            return Fit(k_c, nu, x, F, (y - F) / error)

        def residuals(unknowns: Floats) -> Floats:
            return fit_at(unknowns).residuals.ravel()

        count = 3 if curved else 2
        start = [0.0, 1 / (3 * guess[1]), 0.0]
        lowest = [-np.inf, 0.5 / (3 * _NU_RANGE[1]), -_MOST_CURVATURE]
        highest = [np.inf, 2 / (3 * _NU_RANGE[0]), _MOST_CURVATURE]
        found = least_squares(residuals, start[:count], bounds=(lowest[:count], highest[:count]))
        return fit_at(found.x)
