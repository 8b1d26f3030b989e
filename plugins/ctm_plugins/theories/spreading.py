"""What is known of how a state spreads, and of the peak at its starting momentum."""

import math

import numpy as np

from ctm_plugins import TURN, UNDONE, Floats
from ctm_plugins.theories import Theory, choose
from ctm_tui import Law, System

_BREAK_TIMES_TO_LOCALIZE = 8
# The forward peak approaches its limit over some break times (see the chart Peak of the preset
# backscattering).
_BREAK_TIMES_TO_SATURATE = 6
# Noise σ leaves exp(-σ²) of the correlation between two kicks: 2% at two radians. Many random
# phases have little correlation to begin with, so one radian is enough there.
_DEPHASING_NOISE = 1.0
# A period of 20 kicks with this noise keeps exp(-20 σ²) = 0.17 of its coherence, and two 0.03.
_INCOHERENT_NOISE = 0.3
# The peak of a profile exp(-2|n|/ℓ) is exp(2/ℓ) without any interference: 13% more at ℓ = 2 × 8.
_FEWEST_SITES = 8
_FEWEST_PHASES = 20  # the peaks have corrections of the order of 1/T
_WIDE_CLOUD = 1.0  # in sites; the β of a cloud that is as wide, or wider, is uniform to 5e-9


class AnySpreading(Theory):
    @property
    def localizes(self) -> bool:
        """Whether the state is known to stop spreading, away from a resonance."""
        return False

    @property
    def periods_to_localize(self) -> int:
        """0 if that is not known."""
        return 0

    def saturates_within(self, periods: int) -> bool:
        return False

    @property
    def ballistic(self) -> bool:
        """Whether ⟨p²⟩ = k²t²/2."""
        return False

    @property
    def has_exact_spread(self) -> bool:
        return False

    def exact_spread(self, t: Floats) -> Floats:
        """⟨(p - p₀)²⟩ after t kicks."""
        return np.full(t.shape, np.nan)

    def diffusion(self) -> Law:
        """The quantum D/D0, late."""
        return Law()

    def first_peak(self, periods: int) -> Law:
        """2P(0)/(P(1) + P(-1)) after the first of so many periods."""
        return Law()

    def late_peak(self, periods: int) -> Law:
        """The same over the second half of them."""
        return Law()


class TypicalSpreading(AnySpreading):
    @property
    def localizes(self) -> bool:
        loses_coherence_first = self.keys.noise**2 * self.laws.break_time >= 1
        return self.system.initial.plane_wave and not loses_coherence_first

    @property
    def periods_to_localize(self) -> int:
        return math.ceil(_BREAK_TIMES_TO_LOCALIZE * self.laws.break_time / self.keys.T)

    def saturates_within(self, periods: int) -> bool:
        return periods * self.keys.T >= _BREAK_TIMES_TO_SATURATE * self.laws.break_time

    @property
    def ballistic(self) -> bool:
        """At ħ = 4π and β = 0 the free step does nothing, and equal kicks add up."""
        adding_up = self._kicks_are_equal and not self.regime.beta
        return self._hbar_is_multiple_of(2 * TURN) and adding_up and self.system.from_rest

    @property
    def has_exact_spread(self) -> bool:
        """All kicks commute, and either they are equal or β averages their phases away."""
        if not (self._hbar_is_multiple_of(TURN) and self.system.initial.plane_wave):
            return False
        return self._beta_is_uniform or self._kicks_are_equal

    def exact_spread(self, t: Floats) -> Floats:
        """Where ħ is a multiple of 2π, the free step only shifts θ, by ħ(β + 1/2).

        So all kicks commute, and their amplitudes add.
        """
        system, keys = self.system, self.keys
        if not self.has_exact_spread:
            return super().exact_spread(t)
        if self._beta_is_uniform:  # the cross terms of different kicks average to zero
            return np.asarray(system.D0 * t)
        shift = keys.hbar * (system.initial.centres([0])[0] + 0.5)
        spread = np.zeros(t.shape)
        for order, amplitude in enumerate(keys.harmonics, 1):
            turns = math.remainder(order * shift / TURN, 1)
            kicks_in_step = t * np.sinc(t * turns) / np.sinc(turns)
            spread += (keys.k * amplitude * kicks_in_step) ** 2 / 2
        return np.where(spread < UNDONE * system.D0, 0, spread)

    def diffusion(self) -> Law:
        many_phases = self.regime.phases == "random" and not self.regime.few_phases
        dephasing = _DEPHASING_NOISE if many_phases else 2 * _DEPHASING_NOISE
        if self.keys.noise >= dephasing or (self.has_exact_spread and self._beta_is_uniform):
            return Law(1)
        return Law()

    def first_peak(self, periods: int) -> Law:
        if not self.late_peak(periods) or self.keys.noise or self.regime.symmetry == "even":
            return Law()
        return Law(2 if self.regime.symmetry == "mirror" else 1)

    def late_peak(self, periods: int) -> Law:
        regime, sites = self.regime, self.laws.localization_scale / self.regime.divisor
        many_phases = regime.phases == "random" and regime.period >= _FEWEST_PHASES
        if not self.system.from_rest:
            return Law()
        if not many_phases or regime.time_reversal is None:
            reason = f"the peaks are known for random phases with T of {_FEWEST_PHASES} or more"
        elif regime.resonance or regime.chaos != "strong" or sites < _FEWEST_SITES:
            reason = "the state must diffuse over many momenta, and then localize"
        elif self.keys.noise >= _INCOHERENT_NOISE:
            return Law(1, "no coherence")
        elif self.keys.noise:
            reason = "weak noise leaves a part of the coherence"
        elif not self.saturates_within(periods):
            reason = "the forward peak grows for several break times"
        elif regime.time_reversal:
            return Law(3, "1 + backward + forward")
        else:
            return Law(2, "1 + forward")
        return Law(name="the peak", reason=reason)

    def _hbar_is_multiple_of(self, unit: float) -> bool:
        return abs(math.remainder(self.keys.hbar, unit)) < 1e-12 * self.keys.hbar

    @property
    def _kicks_are_equal(self) -> bool:
        return self.regime.phases == "equal" and self.regime.alike

    @property
    def _beta_is_uniform(self) -> bool:
        system, keys = self.system, self.keys
        if keys.cloud:
            return keys.cloud >= _WIDE_CLOUD * keys.hbar
        if keys.beta != "random":
            return False
        # A start that places its own basis may ignore the key.
        offset = system.initial.centres([0])[0] - system.drive.beta_of(0)
        return abs(math.remainder(offset, 1)) < 1e-6


def spreading_theory(system: System) -> AnySpreading:
    return choose(system, AnySpreading, TypicalSpreading)
