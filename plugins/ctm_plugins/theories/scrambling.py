"""What is known of the out-of-time-order correlator C."""

import math

import numpy as np

from ctm_plugins import Floats, Ints
from ctm_plugins.theories import Theory, choose
from ctm_tui import Law, System

LARGEST_LOG = 300.0  # of a C that is averaged; its square still fits a float
_LARGE_K = 8  # from here on the rotor's classical rate is within 3% of its law


class Scrambling(Theory):
    def after_one_kick(self) -> Law:
        return Law()

    def classical_correlator(self, t: Ints) -> Floats:
        """At these ascending times. It is NaN where it is not known exactly."""
        return np.full(t.size, math.nan)

    def rate(self) -> Law:
        """Of the growth of C, per kick."""
        regime = self.regime
        if regime.rotor and regime.k >= _LARGE_K and self.system.initial.plane_wave:
            return Law(2 * math.log(regime.k / math.sqrt(2)), "2 ln(k/√2)")
        return Law()

    def rate_of_one_orbit(self) -> Law:
        """2λ, where C is known to outgrow it. If all orbits stretch alike, C does not."""
        return Law()


class TypicalScrambling(Scrambling):
    def after_one_kick(self) -> Law:
        return Law(self.system.kappa, "exact") if self.system.initial.plane_wave else Law()

    def classical_correlator(self, t: Ints) -> Floats:
        """The paper's moment equation, which holds until a phase repeats."""
        keys, C = self.keys, np.full(t[-1] + 1, math.nan)
        if keys.phases != "random" or keys.symmetry != "none":
            return C[t]
        uu, uv, vv, kappa = 1.0, 0.0, 0.0, self.system.kappa
        for kick in range(1, min(keys.T, t[-1]) + 1):
            vv += kappa * uu
            uu += 2 * uv + vv
            uv += vv
            if vv > math.exp(LARGEST_LOG):
                break
            C[kick] = vv
        return C[t]

    def rate_of_one_orbit(self) -> Law:
        return self.laws.lyapunov * 2


def scrambling_of(system: System) -> Scrambling:
    return choose(system, Scrambling, TypicalScrambling)
