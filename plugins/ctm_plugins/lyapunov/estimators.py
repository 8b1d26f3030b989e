"""What is estimated from the orbits' exponents, and when it gets a warning."""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from ctm_plugins import Floats, stability
from ctm_plugins.lyapunov.keys import Setup
from ctm_plugins.lyapunov.schedule import Schedule
from ctm_plugins.theories.classical import classical_theory
from ctm_tui import Caution, Ensemble, Law, Need, Task, Value, fits, furthest

_LONG = 10_000  # kicks, after which an orbit that has not stretched counts as regular
# Of λt. A regular orbit seems to have the exponent ln(t)/t, which is then about a tenth of λ.
_LEAST_GROWTH = 100
# Uniform starts on a torus stay uniform, so without regular orbits only the vector must settle. In
# the first tenth of such a run, its angle to the unstable direction falls by exp(-6).
_LEAST_GROWTH_IF_ALL_CHAOTIC = 30
_NOTABLE_SHARE = 0.02  # of regular orbits, which lower the mean by as much
_TOO_MANY_REGULAR = 0.15  # they then put the mean further below a law than its own inaccuracy
_NEARLY_NONE = 0.1  # a share of chaotic orbits
_NOTABLE_DRIFT = 0.1  # of λ, between the early and the late part of the run
_BORDERLINE = 2  # an orbit within this factor of the threshold could be on its other side


class Exponents:
    """Each orbit's exponent, and their mean through time, with a row for each realization."""

    def __init__(self, setup: Setup, tasks: Sequence[Task]) -> None:
        self.system, self.schedule, self._periods = (
            setup.system,
            Schedule(setup),
            setup.keys.periods,
        )
        self.ensemble = Ensemble(setup.system, setup.keys.orbits)
        self.curves = self.ensemble.gather(furthest(tasks), "curve")
        self.exponents = self.ensemble.gather(furthest(tasks), "exponents")
        # A regular orbit stretches a vector about t-fold, and a chaotic one more than t²-fold.
        self._threshold = 2 * math.log(self.schedule.kicks) / self.schedule.kicks
        self.chaotic = self.exponents > self._threshold
        # Where area shrinks, so can every vector: the neighbours of such an orbit merge with it.
        self._keeps_area = self.system.offers(Need.AREA)
        self._merging = np.zeros_like(self.chaotic)
        if not self._keeps_area:
            self._merging = self.exponents < -self._threshold
        self.known = bool(np.isfinite(self.exponents).all())

    @property
    def samples(self) -> int:
        """How many independent ones the errors come from."""
        return len(self._independent(self.exponents))

    def mean(self) -> Value:
        """Its error includes the drift, and what regular orbits add in a finite run."""
        found = fits.mean(self._independent(self.exponents))
        if not self.known or (self._keeps_area and found.value < 0):
            return Value(math.nan)
        if found.error is None:
            return found
        of_regular_orbits = float(
            np.mean(np.where(self.chaotic | self._merging, 0, self.exponents))
        )
        return stability.with_errors(found, of_regular_orbits, self._drift.beyond_scatter)

    def of_the_sea(self) -> Value:
        chaotic = self.chaotic.astype(np.float64)
        sums = [self._independent(self.exponents * chaotic), self._independent(chaotic)]
        found = fits.estimate(
            np.column_stack(sums),
            lambda mean: mean[0] / mean[1] if mean[1] else math.nan,
            "over the chaotic orbits alone",
        )
        if found.error is None:
            return found
        miscounted = found.value * self._borderline_share() / self.chaotic.mean()
        return stability.with_errors(found, miscounted, self._drift.beyond_scatter)

    def regular_share(self) -> Value:
        """Its error includes the orbits near the threshold, and is never less than one orbit."""
        regular = self._independent(np.where(self.known, ~self.chaotic, math.nan))
        found = fits.mean(regular, "of the orbits")
        if found.error is None:
            return found
        return stability.with_errors(found, self._borderline_share(), 1 / self.exponents.size)

    def spread(self) -> Value:
        deviation = self.exponents.std() if self.exponents.size > 1 else math.nan
        return Value(deviation, note="standard deviation between orbits")

    def law(self) -> Law:
        """The model's, unless the run shows more islands than an approximate law allows for."""
        law, share = classical_theory(self.system).lyapunov(), 1 - self.chaotic.mean()
        if law and self.known and share > _TOO_MANY_REGULAR and self._long_enough():
            return Law(name="λ", reason="it is for chaotic orbits, and too many are regular")
        return law

    def _borderline_share(self) -> float:
        ratio = self.exponents / self._threshold
        return float(np.mean((ratio > 1 / _BORDERLINE) & (ratio < _BORDERLINE)))

    def _long_enough(self) -> bool:
        if not self.chaotic.any():
            return False
        is_closed = self._keeps_area and self.system.offers(Need.TORUS)
        stays_uniform = is_closed and not self.system.start_is_given
        all_chaotic = stays_uniform and self.chaotic.mean() > 1 - _NOTABLE_SHARE
        enough = _LEAST_GROWTH_IF_ALL_CHAOTIC if all_chaotic else _LEAST_GROWTH
        return bool(self.exponents[self.chaotic].mean() * self.schedule.kicks >= enough)

    @cached_property
    def _drift(self) -> stability.Shift:
        """The exponent over the late part of the run, less that over the early part."""
        t = np.array(self.schedule.times)
        first = self.schedule.times.index(self.schedule.settled)
        middle = max(first + 1, int(np.abs(t - self.schedule.kicks / 2).argmin()))
        growth = self.curves * t

        def between(start: int, end: int) -> stability.Fit:
            return lambda mean: (mean[end] - mean[start]) / (t[end] - t[start])

        return stability.shift(growth, between(first, middle), between(middle, -1))

    def notes(self) -> Iterator[str]:
        told_apart = self._long_enough() or self.schedule.kicks >= _LONG
        if self._merging.any():
            yield (
                f"{self._merging.mean():.0%} of the orbits have a negative exponent: their"
                " neighbours merge with them. They count as regular."
            )
        elif (
            told_apart
            and self.chaotic.size > 1
            and (share := self.regular_share().value) > _NOTABLE_SHARE
        ):
            yield (
                f"{share:.0%} of the orbits are regular and lower the mean; lambda_sea leaves them"
                " out."
            )

    def warnings(self) -> Iterator[Caution]:
        if not self.known or not self.exponents.any():
            return
        if self._long_enough():
            change = self._drift.size / self.exponents.mean()
            if self._drift.is_real and abs(change) > _NOTABLE_DRIFT:
                yield Caution(
                    "drift",
                    f"The exponent changes by {change:+.0%} between the halves of the run, so λ"
                    " depends on periods.",
                )
        elif self._merging.mean() > 1 - _NEARLY_NONE:
            return
        elif self.chaotic.mean() < _NEARLY_NONE and self.schedule.kicks >= _LONG:
            yield Caution(
                "regular",
                "Nearly all orbits are regular: their exponent only falls to 0, as ln(t)/t.",
            )
        else:
            # With room to spare, since a short run overestimates the exponent.
            sea = self.of_the_sea().value
            kicks = max(_LONG, 4 * _LEAST_GROWTH / sea) if sea > 0 else _LONG
            yield Caution(
                "short-run",
                "λt is below 100, where regular orbits look chaotic too.",
                periods=max(10 * self._periods, math.ceil(kicks / self.system.keys.T)),
            )

    def _independent(self, by_orbit: Floats) -> Floats:
        """Each orbit is a sample only if all have the same kicks, and start at random."""
        system = self.system
        if system.keys.phases == "random" or system.regime.modulated or system.start_is_given:
            return np.asarray(by_orbit.mean(axis=1))
        return by_orbit.ravel()
