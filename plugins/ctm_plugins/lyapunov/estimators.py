"""What is estimated from the orbits' exponents, and when it should be doubted."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from ctm_plugins import Floats
from ctm_plugins.lyapunov.params import LyapunovParams
from ctm_tui import Caution, Task, Value, fits, furthest

_LONG = 10_000  # kicks, after which an orbit that has not stretched counts as regular
# Of λt. A regular orbit seems to have the exponent ln(t)/t, which is then about a tenth of λ.
_LEAST_GROWTH = 100
# Uniform starts on a torus stay uniform, so without regular orbits only the vector must settle. In
# the first tenth of such a run, its angle to the unstable direction falls by exp(-6).
_LEAST_GROWTH_IF_ALL_CHAOTIC = 30
_NOTABLE_SHARE = 0.02  # of regular orbits, which lower the mean by as much
_NEARLY_NONE = 0.1  # a share of chaotic orbits


class Exponents:
    """Each orbit's exponent, and their mean through time, with a row for each realization."""

    def __init__(self, params: LyapunovParams, tasks: Sequence[Task]) -> None:
        self.params = params
        self.curves = params.gather(furthest(tasks), "curve")
        self.exponents = params.gather(furthest(tasks), "exponents")
        # A regular orbit stretches a vector about t-fold, and a chaotic one more than t²-fold.
        self.chaotic = self.exponents * params.kicks > 2 * math.log(params.kicks)
        self.known = bool(np.isfinite(self.exponents).all())

    def mean(self) -> Value:
        found = fits.mean(self._independent(self.exponents))
        return found if found.value > 0 else Value(math.nan)

    def of_the_sea(self) -> Value:
        sums = [
            self._independent(part)
            for part in (self.exponents * self.chaotic, self.chaotic.astype(float))
        ]
        return fits.estimate(
            np.column_stack(sums), lambda mean: mean[0] / mean[1], "over the chaotic orbits alone"
        )

    def regular_share(self) -> Value:
        regular = self._independent(np.where(self.known, ~self.chaotic, math.nan))
        return fits.mean(regular, "of the orbits")

    def notes(self) -> Iterator[str]:
        if (share := self.regular_share().value) > _NOTABLE_SHARE:
            yield (
                f"{share:.0%} of the orbits are regular and lower the mean; lambda_sea leaves them"
                " out."
            )

    def doubts(self) -> Iterator[Caution]:
        params, sea = self.params, self.of_the_sea().value
        all_chaotic = params.regime.fits_torus and self.chaotic.mean() > 1 - _NOTABLE_SHARE
        enough = _LEAST_GROWTH_IF_ALL_CHAOTIC if all_chaotic else _LEAST_GROWTH
        if not self.known or sea * params.kicks >= enough:
            return
        if self.chaotic.mean() < _NEARLY_NONE and params.kicks >= _LONG:
            yield Caution(
                "regular",
                "Nearly all orbits are regular: their exponent only falls to 0, as ln(t)/t.",
            )
        else:
            # With room to spare, since a short run overestimates the exponent.
            kicks = max(_LONG, 4 * _LEAST_GROWTH / sea) if sea > 0 else _LONG
            yield Caution(
                "short-run",
                "λt is below 100, where regular orbits look chaotic too.",
                periods=max(10 * params.periods, math.ceil(kicks / params.T)),
            )

    def _independent(self, by_orbit: Floats) -> Floats:
        """Orbits of one realization are correlated, unless all have the same kicks."""
        if self.params.phases == "random" or self.params.regime.modulated:
            return np.asarray(by_orbit.mean(axis=1))
        return by_orbit.ravel()
