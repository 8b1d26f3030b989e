"""Classical diffusion, chaos, friction and return times."""

import math
from collections.abc import Mapping

from ctm_plugins import TURN, Floats
from ctm_plugins.theories import Theory, choose
from ctm_tui import Caution, Law, Need, System, Value, fits

_TO_FORGET = 10  # times 1/(1 - η) kicks, which leaves 5e-5 of a kick when its phase comes again
_CHAOTIC_EVERYWHERE = ("strong-kicks", "uniformly-hyperbolic")  # kinds of law for λ
# The standard map's main island is stable up to k = 4, and the pair that it splits into until 2π.
# At this k that pair fills about 1% of the area, as `lyapunov` measures with regular_share.
_SMALL_ISLANDS_FROM = 5
_GAUSSIAN_FROM_X = 30  # where f(x) passes 3/4, so that realizations differ little in their D
_LONG = 1000  # periods after which the remains of barriers have had their effect


class Classical(Theory):
    """What holds for any system."""

    growth_title = "Growth"  # of ⟨δp²⟩ on logarithmic axes

    # Diffusion

    def diffusion(self, periods: int) -> Law:
        """D/D0."""
        return self._for_even_starts(self.laws.diffusion(periods), "D")

    def early_dp2(self, t: Floats) -> Floats | None:
        """⟨δp²⟩ for t ≤ T, averaged over random phases. It is exact for any start."""
        return self.system.D0 * t if self._kicks_are_independent else None

    def early_dtheta2(self, t: Floats) -> Floats | None:
        """⟨δθ²⟩ likewise."""
        return None

    def resonance_spacing(self) -> float | None:
        """In p."""
        return None

    def two_scale_fit(self, variances: Floats) -> fits.TwoScale | None:
        """Of ⟨δp²⟩ after each period, by realization."""
        return None

    def scaling_variable(self) -> float | None:
        """The x of f(x), for a run like those that it was fitted to."""
        return None

    def kurtosis(self, periods: int) -> Law:
        """Of δp, after many kicks."""
        return Law()

    def barriers(self) -> Caution | None:
        """Says so if they are known to make the motion other than diffusive."""
        return None

    def remains_of_barriers(self, periods: int) -> Caution | None:
        """Says so if they may still slow a run of this length."""
        return None

    # Chaos

    def lyapunov(self) -> Law:
        return self._for_even_starts(self.laws.lyapunov, "λ")

    def lyapunov_scale(self) -> float | None:
        """What λ is proportional to, for weak kicks."""
        return None

    def time_scales(self) -> Mapping[str, Value]:
        return {}

    # Friction, which leaves the share η of p

    def sum_of_exponents(self, eta: float) -> Law:
        if lack := self.system.lack(Need.AREA):
            reason = f"ln η needs a model that preserves area, and {lack}"
            return Law(name="lambda_sum", reason=reason)
        return Law(math.log(eta), "ln η")

    def damped_p2(self, eta: float) -> Law:
        if self.regime.phases != "random" or self.keys.T * (1 - eta) < _TO_FORGET:
            return Law(name="p2", reason="p must forget a random phase before it comes again")
        if not self._kicks_are_independent:
            reason = "p must change by one Kick of constant strength for each random phase"
            return Law(name="p2", reason=reason)
        return Law(self.system.D0 / (1 - eta**2), "D0/(1 - η²)")

    # Returns

    def mean_return(self, width: float) -> Law:
        """By Kac's lemma. What the orbits can reach is known only for some models."""
        if lack := self.system.lack(Need.AREA):
            reason = f"Kac's lemma needs a model that preserves area, and {lack}"
            return Law(name="mean_return", reason=reason)
        if reason := self._area_out_of_reach():
            return Law(name="mean_return", reason=reason)
        return Law(TURN / width, "Kac's lemma, if no island is left", kind="kac")

    def _area_out_of_reach(self) -> str:
        if self.laws.lyapunov.kind in _CHAOTIC_EVERYWHERE:
            return ""
        return "islands may keep orbits out of an area"

    @property
    def _kicks_are_independent(self) -> bool:
        """Within a period. Two kicks that share a phase are not, and a user's step may move p."""
        steps = self.system.steps
        one_kick = len(steps.impulses) == 1 and not steps.own
        return one_kick and self.keys.phases == "random" and not self.regime.modulated

    def _for_even_starts(self, law: Law, subject: str) -> Law:
        if law and self.system.start_is_given:
            return Law(name=subject, reason="it is for orbits that start all over phase space")
        return law


class TypicalClassical(Classical):
    """The typical map and the kicked rotor (Frahm and Shepelyansky, sections IV and V)."""

    growth_title = "Two scales"

    def early_dtheta2(self, t: Floats) -> Floats | None:
        if not self._kicks_are_independent:
            return None
        return self.system.D0 * t * (t + 1) * (2 * t + 1) / 6

    def resonance_spacing(self) -> float:
        return TURN / self.keys.T

    def two_scale_fit(self, variances: Floats) -> fits.TwoScale:
        """Equal phases have no second scale, and the curve is that of evenly spread starts."""
        if self.regime.phases == "equal" or self.system.start_is_given:
            return fits.TwoScale(*[Value(math.nan)] * 4)
        return fits.two_scale(variances / (self.system.D0 * self.keys.T))

    def scaling_variable(self) -> float | None:
        return self.regime.x if self._many_phases and not self.system.start_is_given else None

    def kurtosis(self, periods: int) -> Law:
        return Law(3) if self.diffusion(periods) and self.regime.x > _GAUSSIAN_FROM_X else Law()

    def barriers(self) -> Caution | None:
        if self._chaos == "confined":
            return Caution(
                "confined",
                "x is below the border, where motion is not diffusive: the slope is an artefact of"
                " the window.",
            )
        if self._chaos == "barriers":
            return Caution(
                "barriers",
                f"Barriers remain up to about x = {self.regime.last_barrier:.2g} and slow the"
                " spreading beyond it, so the slope is a transient that falls as periods grows.",
            )
        return None

    def remains_of_barriers(self, periods: int) -> Caution | None:
        if self._chaos != "weak" or self.regime.rotor or periods >= _LONG:
            return None
        return Caution(
            "near-border",
            "So near the border the slope still drifts down after this run, and is not yet the"
            " long-time D.",
            periods=2 * _LONG,
        )

    def lyapunov_scale(self) -> float:
        return float(self.system.kappa ** (1 / 3))

    def time_scales(self) -> Mapping[str, Value]:
        """The paper's, which need phases that differ."""
        t_Phi = t_Res = math.nan
        if self.regime.phases != "equal":
            t_Phi, t_Res = self.system.D0 ** (-1 / 3), (self.keys.k * self.keys.T) ** -2
        return {
            "t_Phi": Value(t_Phi, note="scale of dephasing, D0^(-1/3)", formula=True),
            "t_Res": Value(t_Res, note="scale for crossing a resonance, 1/(kT)²", formula=True),
        }

    def _area_out_of_reach(self) -> str:
        if self._many_phases:
            has_islands = self.regime.chaos in ("confined", "barriers")
        else:
            has_islands = self.regime.k < _SMALL_ISLANDS_FROM
        return "barriers or islands keep orbits out of an area" if has_islands else ""

    @property
    def _many_phases(self) -> bool:
        return self.regime.phases == "random" and not self.regime.few_phases

    @property
    def _chaos(self) -> str | None:
        """The borders in x are known for the standard map, and for many random phases."""
        return self.regime.chaos if self.regime.rotor or self._many_phases else None


def classical_theory(system: System) -> Classical:
    return choose(system, Classical, TypicalClassical)
