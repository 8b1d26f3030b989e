"""Classifies a set of parameters: which of the paper's assumptions it meets."""

import math
from fractions import Fraction
from functools import cached_property
from typing import Literal

import numpy as np

from ctm_tui.analysis.params import MapParams, PhaseParams, QuantumParams
from ctm_tui.maps import theory
from ctm_tui.maps.arrays import Complexes, Floats
from ctm_tui.maps.classical import TURN
from ctm_tui.toolkit.resonance import Resonances
from ctm_tui.toolkit.run_limits import strength_is_random

# The x at which half of the realizations lose their last barrier is 1.55 T^0.27, to about 10%.
# Four in five have lost it at 1.3 times that. tests/fits/last_barrier.py fits these again.
_BARRIER_AT_ONE_PHASE, _BARRIER_EXPONENT, _NO_BARRIER_LEFT = 1.55, 0.27, 1.3
# Times that x: tests/fits/law_ranges.py shows r within 6% of its ensemble from here on.
_STRONG_CHAOS = 2.5
_MANY_PHASES = 10  # the least T in the paper's Figs. 3 and 8
_BETA_BREAKS_REVERSAL = 0.1  # 2β is so far from whole; see tests/fits/law_ranges.py
_SHORTEST_USUAL_RUN = 200  # periods, taken while the length of a run is still to be chosen
_SAME_PHASE = 1e-6  # radians
_ROUNDING = 1e-9
_HARMONICS_COMPARED = 64


class Regime:
    """Classifies a set of parameters: which of the theory's assumptions they meet.

    Attributes:
        phases: `random`, `given` or `equal`. They are equal for the kicked rotor, however it was
            written, and so always at T = 1.
        period: The least period of the phases.
        symmetry: The symmetry of random phases, or `none`.
        noise: The jitter of the phases.
        typical: False for a model with a potential, an energy or a strength of its own.
        modulated: Whether the strength varies from kick to kick, so that no period repeats.
        divisor: The common divisor of the harmonics in the kick.
        one_harmonic: Whether the kick is a single sine.
        slope: The amplitude of the single harmonic with the same mean square slope, at k = 1.
        k: The kick strength of that harmonic, without its sign.
        x: That k, times the least period to the power 1.5.
        beta: The quasi-momentum. One within rounding of a multiple of 1/2 is that multiple.
    """

    def __init__(self, params: PhaseParams) -> None:
        self._params, self._choices = params, params._choices()
        choices, dynamics = self._choices, self._choices.dynamics
        faint = _ROUNDING * max(map(abs, params.harmonics))
        active = [m for m, amplitude in enumerate(params.harmonics, 1) if abs(amplitude) > faint]
        active = dynamics.orders if dynamics.potential else active
        self.divisor, self.one_harmonic = math.gcd(*active), len(active) == 1
        self.typical, self.modulated = choices.typical, choices.modulated
        self.symmetry = choices.symmetry if params.phases == "random" else "none"
        self.noise = choices.noise
        drawn = params.phases == "random" and self.symmetry == "none"
        self.period = params.T if drawn else _least_period(params, self.divisor)
        self.phases: Literal["random", "given", "equal"] = "given"
        if self.period == 1:
            self.phases = "equal"
        elif params.phases == "random":
            self.phases = "random"
        self.slope = math.hypot(*(m * a for m, a in enumerate(params.harmonics, 1)))
        if dynamics.potential:
            self.slope = math.sqrt(2 * dynamics.mean_square_slope)
        self.k = self.slope * abs(params.k) if isinstance(params, MapParams) else math.nan
        self.x: float = self.k * self.period**1.5
        self.beta = choices.beta if choices.beta == "random" else _on_a_symmetry(choices.beta)

    @property
    def fits_torus(self) -> bool:
        """Momenta 2π apart move alike, so p can be taken modulo 2π."""
        return self._choices.dynamics.fits_torus

    @property
    def twists(self) -> bool:
        """A larger p always moves θ further: energy'' > 0."""
        return self._choices.dynamics.twists

    @property
    def smooth(self) -> bool:
        """The potential has no corner, which would give a state tails that fall as a power."""
        return self._choices.dynamics.smooth

    @property
    def quadratic(self) -> bool:
        """The energy is p²/2."""
        return not self._choices.dynamics.energy

    def energy(self, p: Floats) -> Floats:
        """The model's free Hamiltonian at the momenta p."""
        own = self._choices.dynamics.energy
        return np.asarray(own.without_overflow(np.asarray(p, np.float64)) if own else p**2 / 2)

    @cached_property
    def own_harmonics(self) -> Complexes | None:
        """For a model's own potential, the first c_m of its force Im Σ c_m exp(imθ), from m = 1."""
        dynamics = self._choices.dynamics
        if not dynamics.potential:
            return None
        count, orders = dynamics.forces.size, np.arange(1, _HARMONICS_COMPARED + 1)
        half_step = np.exp(-1j * math.pi * orders / count)  # the forces are those at midpoints
        return np.asarray(2j * np.fft.rfft(dynamics.forces)[orders] * half_step / count)

    @property
    def rotor(self) -> bool:
        """The standard map: equal phases, and a kick that is one sine."""
        return self.typical and self.phases == "equal" and self.one_harmonic

    @property
    def few_phases(self) -> bool:
        """The period is too short for laws that average over many phases."""
        return self.period < _MANY_PHASES

    @property
    def alike(self) -> bool:
        """Every realization is the same map, but for a shift of θ that the start does not feel."""
        drawn = self.beta == "random" or bool(self.noise)
        if drawn or strength_is_random(self._params):
            return False
        if self._params.phases != "random":
            return True
        one_phase = self.phases == "equal" and (self.one_harmonic or not self._params.harmonics[1:])
        return one_phase and self._choices.plane_wave

    @property
    def time_reversal(self) -> bool | None:
        """Whether the quantum map has such a symmetry. None where that is not clear-cut."""
        if not self.typical:
            return None
        if self.rotor or self.symmetry == "mirror":
            return True
        if self.few_phases or self.phases == "given":
            return None
        if self.symmetry == "none" or self.beta == "random":
            return False
        # The symmetry of even phases reverses p.
        offset = abs(2 * self.beta - round(2 * self.beta))
        if not offset:
            return True
        return False if offset > _BETA_BREAKS_REVERSAL else None

    @property
    def last_barrier(self) -> float:
        """The x at which half of the realizations lose theirs: a fit to `chaos-border`."""
        if self.phases == "equal":
            return theory.GREENE
        return float(_BARRIER_AT_ONE_PHASE * self.period**_BARRIER_EXPONENT)

    @property
    def chaos(self) -> Literal["confined", "barriers", "weak", "strong"]:
        """Below the border; with barriers left; slowed by their remains; or far above all that."""
        if self.x < (theory.GREENE if self.phases == "equal" else theory.X_CRITICAL):
            return "confined"
        if self.x < _NO_BARRIER_LEFT * self.last_barrier:
            return "barriers"
        return "weak" if self.x < _STRONG_CHAOS * self.last_barrier else "strong"

    @cached_property
    def resonance(self) -> Fraction | None:
        """The fraction p/q that ħ/4π is so near that this run feels a quantum resonance, if any.

        That depends on β and on `periods`. Parameters without a length stand for any run.
        """
        if not (resonances := self._resonances):
            return None
        periods = getattr(self._params, "periods", None)
        for near in resonances.in_step():
            if not isinstance(periods, int):
                return near / self.divisor**2
            length = (periods or _SHORTEST_USUAL_RUN) * self._params.T / self.period
            beta = self.beta if self.beta == "random" else self.beta / self.divisor
            if resonances.is_felt(near, beta, length):
                return near / self.divisor**2
        return None

    @property
    def nearby_resonance(self) -> Fraction | None:
        """The ħ/4π to suspect if a run spreads too far. By itself it is no cause for a warning."""
        near = self._resonances and self._resonances.of_a_period()
        return near / self.divisor**2 if near else None

    @cached_property
    def _resonances(self) -> Resonances | None:
        params = self._params
        if not isinstance(params, QuantumParams) or not self.quadratic:
            return None
        ell0 = params.D0 * self.period / (params.hbar * self.divisor) ** 2
        return Resonances(params.hbar * self.divisor**2 / (2 * TURN), ell0, self.period)


def _on_a_symmetry(beta: float) -> float:
    nearest = round(2 * beta) / 2
    return nearest if abs(beta - nearest) < _ROUNDING else beta


def _least_period(params: PhaseParams, divisor: int) -> int:
    waves = np.exp(1j * divisor * params.phases_of(0)[:, 0])
    shifts = (shift for shift in range(1, params.T + 1) if params.T % shift == 0)
    return next(s for s in shifts if np.abs(waves - np.roll(waves, s)).max() < _SAME_PHASE)
