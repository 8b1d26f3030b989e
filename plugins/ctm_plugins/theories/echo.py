"""What is known of the overlap of one state under the kicks k and k + dk."""

import numpy as np

from ctm_plugins import Floats, Ints
from ctm_plugins.theories import Theory, choose
from ctm_tui import Law, System


class AnyEcho(Theory):
    def overlap_after_a_period(self, dk: float) -> Law:
        """The mean ⟨ψ|ψ'⟩."""
        return Law()

    def overlap_in_first_period(self, dk: float, t: Ints) -> Floats:
        """The same after t kicks, or NaN."""
        return np.full(t.shape, np.nan)


class TypicalEcho(AnyEcho):
    def overlap_after_a_period(self, dk: float) -> Law:
        if not self._kicks_average_alone:
            reason = "J₀(dk/ħ)^t is an average over independent phases"
            return Law(name="the overlap", reason=reason)
        return Law(self._overlap_after_a_kick(dk) ** self.keys.T, "exact")

    def overlap_in_first_period(self, dk: float, t: Ints) -> Floats:
        if not self._kicks_average_alone:
            return super().overlap_in_first_period(dk, t)
        return np.asarray(self._overlap_after_a_kick(dk) ** t)

    @property
    def _kicks_average_alone(self) -> bool:
        """Over its own phase or, for the one kick of a plane wave, over θ."""
        keys = self.keys
        if keys.phases == "random" and keys.symmetry == "none":
            return True
        return keys.T == 1 and self.regime.one_harmonic and self.system.initial.plane_wave

    def _overlap_after_a_kick(self, dk: float) -> float:
        from scipy.special import j0

        harmonics = np.array(self.keys.harmonics)
        depths = dk / self.keys.hbar * harmonics / np.arange(1, harmonics.size + 1)
        return float(np.prod(j0(depths)))


def echo_theory(system: System) -> AnyEcho:
    return choose(system, AnyEcho, TypicalEcho)
