"""The primary resonances: where they overlap, and the periodic orbits at their centres."""

import math

import numpy as np

import ctm_tui as ctm
from ctm_plugins import TURN, Complexes, Floats
from ctm_plugins.theories import Theory, choose

# An x at which |R| is about x/4, and the resonances fill two thirds of their spacing.
_FIRST_ORDER_UP_TO = 1
_FEWEST_FOR_STRENGTH = 30  # |f_m|² is exponential, so n draws give its mean to 1/√n
_NO_LAW_FOR_THE_BORDER = (
    "it is the border of the last barrier, the strongest of about T, which outlasts the overlap of"
    " typical resonances at x = 2.47"
)


class Resonances(Theory):
    @property
    def border_scale(self) -> float:
        """The k at which a search for the border begins: that of a typical map with this slope."""
        regime = self.regime
        x = ctm.theory.GREENE if regime.phases == "equal" else ctm.theory.X_CRITICAL
        return float(x / regime.period**1.5 / regime.slope)

    @property
    def expected_border(self) -> float | None:
        """Roughly the k at which the barriers break."""
        return None

    @property
    def border(self) -> ctm.Law:
        """The k at which the last one breaks."""
        return ctm.Law()

    @property
    def x_per_k(self) -> float | None:
        """The factor that turns k into the measure x of the resonances' overlap."""
        return None

    @property
    def overlap(self) -> float:
        """The k at which neighbouring resonances of typical width touch."""
        return math.nan

    def mean_square_strength(self) -> ctm.Value:
        """⟨|f_m|²⟩ T/k² over the realizations."""
        return ctm.Value(math.nan)

    def separatrices(self, theta: Floats, most: int) -> list[tuple[Floats, Floats]]:
        """p on the upper and the lower one of the lowest resonances, at the expected border."""
        return []

    def weak_kick_residues(self, realization: int) -> Floats | None:
        """|R| of the orbits of order 1 in each resonance, or NaN for one that has no such law."""
        return None

    @property
    def first_order(self) -> ctm.Law:
        """The ratio of those orbits' true residues to these."""
        return ctm.Law()

    def windings(self, order: int) -> set[int]:
        """The turns of θ with which some orbit of this order is sure to come back."""
        return set()


class TypicalResonances(Resonances):
    """The one at p = 2πm/T has the strength f_m, the m-th Fourier coefficient of k exp(iα_t)."""

    @property
    def expected_border(self) -> float:
        return self.border_scale

    @property
    def border(self) -> ctm.Law:
        if self.regime.rotor:
            return ctm.Law(self.expected_border, "Greene's", kind="greene")
        return ctm.Law(name="k_c", reason=_NO_LAW_FOR_THE_BORDER)

    @property
    def x_per_k(self) -> float:
        return float(self.regime.period**1.5)

    @property
    def overlap(self) -> float:
        if self.regime.phases == "random" and self.regime.one_harmonic:
            return self.expected_border
        return math.nan

    def mean_square_strength(self) -> ctm.Value:
        """Of one resonance, since the mean over all of them is k²/T for any phases."""
        keys, note = self.keys, "⟨|f_m|²⟩ T/k² of the resonance at p = 0"
        if self.regime.phases != "random" or keys.realizations < _FEWEST_FOR_STRENGTH:
            return ctm.Value(math.nan, note=note)
        waves = [self._waves(realization) for realization in range(min(keys.realizations, 2000))]
        return ctm.Law(1).beside(ctm.fits.mean(np.abs(np.sum(waves, axis=1)) ** 2 / keys.T, note))

    def separatrices(self, theta: Floats, most: int) -> list[tuple[Floats, Floats]]:
        """Those of the first realization's lowest harmonic, each as if it were alone."""
        T, harmonic = self.regime.period, int(np.flatnonzero(self.keys.harmonics)[0]) + 1
        amplitude = self.expected_border * self.keys.harmonics[harmonic - 1] / harmonic
        f = amplitude * np.fft.ifft(self._waves(0, harmonic)[:T])
        found = []
        for m in range(min(T, most) + 1):
            f_m, centre = f[m % T], TURN * m / (T * harmonic)
            half = 2 * np.sqrt(abs(f_m)) * np.abs(np.sin((harmonic * theta + np.angle(f_m)) / 2))
            found.append((centre + half, centre - half))
        return found

    def weak_kick_residues(self, realization: int) -> Floats:
        """|f_m| T²/4."""
        keys = self.keys
        if len(keys.harmonics) > 1:
            return np.full(keys.T, np.nan)
        f = keys.k * keys.harmonics[0] * np.fft.ifft(self._waves(realization))
        residues = np.abs(f) * keys.T**2 / 4
        return np.where(residues > 1e-9 * residues.max(), residues, np.nan)

    @property
    def first_order(self) -> ctm.Law:
        if np.isnan(self.weak_kick_residues(0)).any():
            reason = "first order needs one sine that feeds every resonance"
            return ctm.Law(name="the orbits", reason=reason)
        if self.regime.x > _FIRST_ORDER_UP_TO:
            return ctm.Law(name="the orbits", reason="first order in k needs x below 1")
        return ctm.Law(1, "first order in k", kind="first-order")

    def windings(self, order: int) -> set[int]:
        """The twist gives every rotation number at least two orbits (Poincaré and Birkhoff)."""
        return {m for m in range(order * self.keys.T) if math.gcd(m, order) == 1}

    def _waves(self, realization: int, harmonic: int = 1) -> Complexes:
        phases = self.system.drive.phases_of(realization)
        return np.asarray(np.exp(1j * phases[:, harmonic - 1]))


def resonances_of(system: ctm.System) -> Resonances:
    return choose(system, Resonances, TypicalResonances)
