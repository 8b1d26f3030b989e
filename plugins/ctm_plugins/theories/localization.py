"""What is known of where a state stops spreading. The lengths are for a start at n = 0."""

import math

from ctm_plugins.theories import Theory, choose
from ctm_tui import Law, System


class AnyLocalization(Theory):
    @property
    def length(self) -> Law:
        """The ℓ of the profile exp(-2|n|/ℓ), from the model's own laws."""
        law = self.laws.localization
        if law and not self.system.from_rest:
            return Law(name="the lengths", reason="the laws are for a start at n = 0")
        return law

    @property
    def localizes(self) -> bool:
        """Whether the state is known to stop in the end."""
        return bool(self.length)

    @property
    def break_time(self) -> float:
        """In kicks, roughly, or NaN."""
        return math.nan

    def momenta_needed(self, periods: int) -> float:
        return self.system.basis.needed(periods)

    @property
    def usual_width(self) -> float:
        """√⟨n²⟩ away from any resonance, or NaN."""
        return math.nan

    @property
    def first_slope(self) -> Law:
        """The growth of ⟨n²⟩ per kick, over the first period."""
        return Law()

    @property
    def quasilinear_slope(self) -> float:
        """The same, roughly, where random phases make the state diffuse at first. Or NaN."""
        return math.nan

    @property
    def ell0(self) -> float:
        """The eigenstates' length under random phases, where a law stands on it. Or NaN."""
        return math.nan

    @property
    def has_two_scales(self) -> bool:
        """Whether the classical diffusion has the two-scale form of the refined law."""
        return False

    @property
    def scales_with_ell0(self) -> bool:
        """Whether it is like the runs of Figs. 8 to 10, whose lengths are drawn against ℓ0."""
        return False


class TypicalLocalization(AnyLocalization):
    @property
    def localizes(self) -> bool:
        return True

    @property
    def break_time(self) -> float:
        """Below the border it is barriers that stop the state, and there is none."""
        return math.nan if self.regime.chaos == "confined" else self.laws.break_time

    def momenta_needed(self, periods: int) -> float:
        if not self.system.initial.plane_wave:
            return super().momenta_needed(periods)
        return self.keys.span * self.laws.localization_scale

    @property
    def usual_width(self) -> float:
        law, divisor = self.length, self.regime.divisor
        if law:
            return law.value / math.sqrt(2)
        if self.regime.phases == "random" and law.kind == "few-sites" and self.system.from_rest:
            # One period alone gives ⟨n²⟩ = ℓ0, and the exponential profile 2ℓ0².
            ell0 = self.laws.localization_scale / divisor
            return divisor * math.sqrt(ell0 + 2 * ell0**2)
        return math.nan

    @property
    def first_slope(self) -> Law:
        """Over random phases, or for one kick of a plane wave, it is exactly the classical one."""
        keys = self.keys
        independent = keys.phases == "random" and keys.symmetry == "none"
        if independent or (keys.T == 1 and self.system.initial.plane_wave):
            return Law(self.system.D0 / keys.hbar**2)
        return Law()

    @property
    def quasilinear_slope(self) -> float:
        if self.regime.phases != "random":
            return math.nan
        return self.system.D0 / self.keys.hbar**2

    @property
    def ell0(self) -> float:
        if self.regime.phases == "random" and self.length:
            return self.laws.localization_scale
        return math.nan

    @property
    def has_two_scales(self) -> bool:
        """The kicks must be uncorrelated within a period."""
        return self.regime.phases != "equal"

    @property
    def scales_with_ell0(self) -> bool:
        regime = self.regime
        many_phases = regime.phases == "random" and not regime.few_phases
        plain = regime.divisor == 1 and regime.symmetry == "none"
        return many_phases and plain and self.system.from_rest and not regime.resonance


def localization_theory(system: System) -> AnyLocalization:
    return choose(system, AnyLocalization, TypicalLocalization)
