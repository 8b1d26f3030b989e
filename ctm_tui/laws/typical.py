"""What theory expects for a set of parameters, and why it expects nothing where it does not."""

import math
from typing import Self, cast

from ctm_tui.arrays import TURN
from ctm_tui.laws.key_view import HasSystem
from ctm_tui.laws.model_laws import Law, ModelLaws, quantum_system
from ctm_tui.results import theory

_PAPERS_B = 0.1177  # the two-scale crossover of the paper's Fig. 10, which hardly depends on x
_BARRED = ("confined", "barriers")

# Where each law ends. tests/fits/law_ranges.py measures the law on both sides of each of these.
_ROTOR_FROM = 4.0  # k; the standard map's main island loses its stability here
_LYAPUNOV_FROM_T, _LYAPUNOV_FROM_X = 4, 3.0
_UNCORRELATED_FROM = 20.0  # a k at which even two phases are as good as many
_SHORT_PERIOD, _CORRELATED_K = 15, (1.01, 3.0)  # such kicks are neither weak nor independent
_FITTED_PERIODS = (50, 200)  # within a factor of two of the paper's runs for f(x)
_STEADY_DIFFUSION = 10  # times the last barrier's x; above it D does not change with time
_FEWEST_SITES, _FEWEST_SITES_ROTOR = 3, 10
# Accelerator modes are stable for (2πm)² < k² < (2πm)² + 16.
# Their remains hold orbits a little outside that, and their area falls as 1/k².
_ACCELERATOR_BEFORE, _ACCELERATOR_WINDOW, _ACCELERATORS_UNTIL = 0.1, 30, 70

# 2ℓ0 is shown while the refined law is within 15% of it, the scatter of the paper's Fig. 8.
_REFINED_BELOW = 0.85

# The basis holds ±6 standard deviations of a Gaussian, which leaves a weight of 2e-9 outside, or
# a ballistic front with 15% to spare. Beyond either, Bessel tails die within a few tens of sites.
_GAUSSIAN_WIDTHS, _FRONT_WIDTHS, _TAIL_SITES = 12, 2 * 1.15, 40


class Laws(ModelLaws):
    """Those of the typical map and the kicked rotor. For any other system it has none."""

    typical = sizes_basis = True

    def __new__(cls, params: HasSystem) -> Self:
        if not params.__system__().regime.typical:
            return cast("Self", ModelLaws(params))
        return super().__new__(cls)

    def __getnewargs__(self) -> tuple[HasSystem]:
        return (self.params,)

    def diffusion(self, periods: int = 100) -> Law:
        """D/D0, as the slope over the last nine tenths of so many periods."""
        regime = self.regime
        if regime.rotor:
            return _rotor_diffusion(regime.k, "k", "D")
        reason = self._not_typical(strong_kicks_suffice=True)
        if regime.chaos == "confined":
            reason = reason or "x is below the border"
        as_fitted = _FITTED_PERIODS[0] <= periods <= _FITTED_PERIODS[1]
        if not as_fitted and regime.x < _STEADY_DIFFUSION * regime.last_barrier:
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
            reason = f"ln(k/2) needs k above {_ROTOR_FROM:g}"
        elif regime.phases == "random" and regime.period < _LYAPUNOV_FROM_T:
            reason = f"the law in κ^(1/3) needs T of {_LYAPUNOV_FROM_T} or more"
        elif regime.phases != "random":
            reason = self._not_typical()
        elif self.__system__().kappa > 1:
            reason = "the law in κ^(1/3) is for weak kicks, and κ is above 1"
        elif regime.x < _LYAPUNOV_FROM_X:
            reason = f"x is below {_LYAPUNOV_FROM_X:g}, where islands fill much of phase space"
        else:
            reason = ""
        value = theory.LYAPUNOV * self.__system__().kappa ** (1 / 3)
        return _unless(reason, "λ", value, "the corrected law", "cube-root")

    @property
    def localization(self) -> Law:
        """The length ℓ, in n, of the profile exp(-2|n|/ℓ) that a state at n = 0 spreads to."""
        system, regime = quantum_system(self), self.regime
        subject, divisor = "the lengths", regime.divisor
        ell0 = (
            system.D0 * regime.period / (system.keys.hbar * divisor) ** 2
        )  # in sites of one sector
        if regime.resonance:
            return Law(name=subject, reason=f"ħ/4π is close to {regime.resonance}, a resonance")
        if regime.noise:
            return Law(name=subject, reason="noise destroys localization")
        if regime.rotor:
            law, fewest = self._rotor_length(ell0, subject), _FEWEST_SITES_ROTOR
        else:
            law, fewest = self._typical_length(ell0, subject), _FEWEST_SITES
        if law.value < fewest:
            return Law(name=subject, reason="the state stays on a few momenta", kind="few-sites")
        return law * divisor

    def _rotor_length(self, ell0: float, subject: str) -> Law:
        """From the classical D, at a k that ħ has changed."""
        half = quantum_system(self).keys.hbar * self.regime.divisor**2 / 2
        ratio = _rotor_diffusion(abs(self.regime.k * math.sin(half) / half), "K", subject)
        if not ratio:
            return ratio
        return Law(ratio.value * math.sqrt(2) * ell0, "√2 D/ħ²", kind="rotor")

    def _typical_length(self, ell0: float, subject: str) -> Law:
        if reason := self._not_typical():
            return Law(name=subject, reason=reason)
        if self.regime.chaos in _BARRED:
            return Law(name=subject, reason="barriers remain at this x")
        slowed = _PAPERS_B * float(theory.scaling_function(self.regime.x))
        refined = float(theory.refined_length(ell0, slowed, _PAPERS_B))
        if refined > _REFINED_BELOW * 2 * ell0:
            return Law(2 * ell0, "2ℓ0", kind="quasilinear")
        return Law(refined, "the refined law", kind="refined")

    @property
    def localization_scale(self) -> float:
        """What ℓ0 is for random phases, for sizing a run: also where no law holds."""
        system, regime = quantum_system(self), self.regime
        if regime.rotor and (law := self.localization):
            return law.value / math.sqrt(2)
        return system.D0 * regime.period / system.keys.hbar**2 / regime.divisor

    def momenta_reached(self, periods: int) -> float:
        """How large a basis a state from n = 0 needs for so long a run."""
        system, regime = quantum_system(self), self.regime
        kicks, localized = periods * system.keys.T, system.keys.span * self.localization_scale
        fastest = (
            abs(system.keys.k) * sum(map(abs, system.keys.harmonics)) / system.keys.hbar
        )  # in n, per kick
        rate = system.D0 / system.keys.hbar**2 * (2 if regime.few_phases else 1)
        margin = _TAIL_SITES * len(system.keys.harmonics) + 3 * fastest
        diffusive = _GAUSSIAN_WIDTHS * math.sqrt(rate * kicks) + margin
        if regime.resonance or self.accelerated:
            speed = min(fastest, 3 * math.sqrt(rate / regime.period))
            ballistic = _FRONT_WIDTHS * kicks * speed + margin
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
        if regime.period < _SHORT_PERIOD and _CORRELATED_K[0] < regime.k < _CORRELATED_K[1]:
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
    jump = TURN * math.floor((k + _ACCELERATOR_BEFORE) / TURN)
    return 0 < jump < _ACCELERATORS_UNTIL and k**2 < jump**2 + _ACCELERATOR_WINDOW
