"""What theory expects for a set of parameters, and why it expects nothing where it does not."""

import math
from dataclasses import replace
from typing import Self, cast

from ctm_tui.analysis.params import PhaseParams
from ctm_tui.maps import theory
from ctm_tui.maps.classical import TURN
from ctm_tui.toolkit.model_laws import Law, ModelLaws

_PAPERS_B = 0.1177  # the two-scale crossover, which hardly depends on x
_ROTOR_FROM = 4.0
_LYAPUNOV_FROM = 4  # phases in a period
_BARRED = ("confined", "barriers")
_UNCORRELATED_FROM = 20.0  # a k at which even two phases are as good as many


class Laws(ModelLaws):
    """Those of the typical map and the kicked rotor. For any other system it has none."""

    typical = sizes_basis = True

    def __new__(cls, params: PhaseParams) -> Self:
        if not params._choices().typical:
            return cast("Self", ModelLaws(params))
        return super().__new__(cls)

    def __getnewargs__(self) -> tuple[PhaseParams]:
        return (self.params,)

    def diffusion(self, periods: int = 100) -> Law:
        """D/D0, as the slope over the last nine tenths of so many periods."""
        regime = self.regime
        if regime.rotor:
            return _rotor_diffusion(regime.k, "k", "D")
        reason = self._not_typical(strong_kicks_suffice=True)
        if regime.chaos == "confined":
            reason = reason or "x is below the border"
        if not 50 <= periods <= 200 and regime.x < 10 * regime.last_barrier:
            reason = reason or "f(x) is a fit to runs of 100 periods, and here D changes with time"
        return _unless(reason, "D", float(theory.scaling_function(regime.x)), "f(x)", "scaling")

    @property
    def accelerated(self) -> bool:
        """Accelerator modes make the spreading faster than diffusive."""
        return self.regime.rotor and _accelerator(self.regime.k)

    @property
    def lyapunov(self) -> Law:
        """Per kick."""
        regime = self.regime
        if regime.one_harmonic and regime.k >= _ROTOR_FROM:
            return Law(math.log(regime.k / 2), "ln(k/2)", kind="strong-kicks")
        if regime.rotor:
            reason = "ln(k/2) needs k above 4"
        elif regime.phases == "random" and regime.period < _LYAPUNOV_FROM:
            reason = f"the law in κ^(1/3) needs T of {_LYAPUNOV_FROM} or more"
        elif regime.phases != "random":
            reason = self._not_typical()
        elif self.params.kappa > 1:
            reason = "the law in κ^(1/3) is for weak kicks, and κ is above 1"
        else:
            reason = "x is below 3, where islands fill much of phase space" * (regime.x < 3)
        value = theory.LYAPUNOV * self.params.kappa ** (1 / 3)
        return _unless(reason, "λ", value, "the corrected law", "cube-root")

    @property
    def localization(self) -> Law:
        """The length ℓ, in n, of the profile exp(-2|n|/ℓ) that a state at n = 0 spreads to."""
        params, regime = self._quantum, self.regime
        subject, divisor = "the lengths", regime.divisor
        ell0 = params.D0 * regime.period / (params.hbar * divisor) ** 2  # in sites of one sector
        if regime.resonance:
            return Law(name=subject, reason=f"ħ/4π is close to {regime.resonance}, a resonance")
        if regime.noise:
            return Law(name=subject, reason="noise destroys localization")
        if regime.rotor:
            half = params.hbar * divisor**2 / 2
            ratio = _rotor_diffusion(abs(regime.k * math.sin(half) / half), "K", subject)
            law = (
                replace(ratio * (math.sqrt(2) * ell0), name="√2 D/ħ²", kind="rotor")
                if ratio
                else ratio
            )
        else:
            slowed = _PAPERS_B * float(theory.scaling_function(regime.x))
            refined = float(theory.refined_length(ell0, slowed, _PAPERS_B))
            reason = self._not_typical() or "barriers remain at this x" * (regime.chaos in _BARRED)
            law = (
                _unless(reason, subject, 2 * ell0, "2ℓ0", "quasilinear")
                if refined > 0.85 * 2 * ell0
                else _unless(reason, subject, refined, "the refined law", "refined")
            )
        if law.value < (10 if regime.rotor else 3):
            return Law(name=subject, reason="the state stays on a few momenta")
        return law * divisor

    @property
    def localization_scale(self) -> float:
        """What ℓ0 is for random phases, for sizing a run: also where no law holds."""
        params, regime = self._quantum, self.regime
        if regime.rotor and (law := self.localization):
            return law.value / math.sqrt(2)
        return params.D0 * regime.period / params.hbar**2 / regime.divisor

    def momenta_reached(self, periods: int) -> float:
        """How large a basis a state from n = 0 needs for so long a run."""
        params, regime = self._quantum, self.regime
        kicks, localized = periods * params.T, params.span * self.localization_scale
        fastest = params.k * sum(map(abs, params.harmonics)) / params.hbar  # in n, per kick
        rate = params.D0 / params.hbar**2 * (2 if regime.few_phases else 1)
        margin = 40 * len(params.harmonics) + 3 * fastest
        diffusive = 12 * math.sqrt(rate * kicks) + margin
        if regime.resonance or self.accelerated:
            ballistic = 2.3 * kicks * min(fastest, 3 * math.sqrt(rate / regime.period)) + margin
            return ballistic if regime.resonance else min(ballistic, max(localized, 2 * diffusive))
        # An upper bound on the share of the classical diffusion that the noise brings back.
        restored = min(1.0, 1.5 * regime.noise**2 * self.break_time * max(1.0, fastest**2))
        return max(min(localized, diffusive), diffusive * math.sqrt(restored))

    def _not_typical(self, *, strong_kicks_suffice: bool = False) -> str:
        regime = self.regime
        if regime.phases == "equal":
            return "the kicked rotor's laws are for a kick that is one sine"
        if regime.phases == "given":
            return "the laws are averages over random phases, and these are given"
        if regime.symmetry != "none":
            return "the laws are for independent phases, and these have a symmetry"
        if strong_kicks_suffice and regime.k >= _UNCORRELATED_FROM:
            return ""
        if regime.few_phases:
            return "the laws need T of 10 or more"
        if regime.period < 15 and 1.01 < regime.k < 3:
            return "at so small a T the laws need k of at most 1"
        return ""


def _unless(reason: str, subject: str, value: float, name: str, kind: str) -> Law:
    return Law(name=subject, reason=reason) if reason else Law(value, name, kind=kind)


def _rotor_diffusion(k: float, symbol: str, subject: str) -> Law:
    reason = ""
    if k < _ROTOR_FROM:
        reason = f"the Rechester–White series needs {symbol} above 4, and it is {k:.3g}"
    elif _accelerator(k):
        reason = f"{symbol} = {k:.3g} is just above a multiple of 2π, among accelerator modes"
    return _unless(
        reason,
        subject,
        float(theory.rechester_white(k)),
        "the Rechester–White series",
        "rechester-white",
    )


def _accelerator(k: float) -> bool:
    """The modes are stable up to k² = (2πm)² + 16, and their remains hold orbits a
    little longer.
    """
    jump = TURN * math.floor((k + 0.1) / TURN)
    return 0 < jump < 70 and k**2 < jump**2 + 30
