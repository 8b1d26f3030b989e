"""What a model may say about theory. As it stands here it knows no law, only rough scales."""

import math
from dataclasses import dataclass, replace
from typing import Any

from ctm_tui.analysis.params import MAX_N, PhaseParams, QuantumParams
from ctm_tui.analysis.report import Value
from ctm_tui.toolkit.regime import Regime
from ctm_tui.toolkit.run_limits import strongest_kick


@dataclass(frozen=True)
class Law:
    """A prediction. One that does not apply is false, and has a reason.

    Attributes:
        value: The predicted number, or NaN.
        name: What the screen calls it.
        reason: Why it does not apply, for the screen.
        kind: A name by which code tells laws apart.
    """

    value: float = math.nan
    name: str = ""
    reason: str = ""
    kind: str = ""

    def __bool__(self) -> bool:
        return not math.isnan(self.value)

    def __mul__(self, factor: float) -> "Law":
        return replace(self, value=self.value * factor)

    def beside(self, measured: Value, note: str = "") -> Value:
        """The measurement, with this law as its theory."""
        parts = (note or measured.note, f"theory is {self.name}" if self and self.name else "")
        note = "; ".join(filter(None, parts))
        name, kind = (self.name, self.kind) if self else ("", "")
        return Value(measured.value, measured.error, self.value, note=note, law=name, law_kind=kind)

    @property
    def notes(self) -> list[str]:
        """The note that says why no theory is shown, if there is a reason."""
        return [f"No theory is shown for {self.name}: {self.reason}."] if self.reason else []


class ModelLaws:
    """Subclass this, and override what is known for the model. `params` has its keys too.

    A law outside its range is `Law(name=…, reason=…)`, and the reason becomes a note.

    Attributes:
        params: The parameters of the run.
        regime: Their `Regime`.
    """

    typical = False
    """Whether the typical map's laws, which some analyses hold, apply."""
    sizes_basis = False
    """Whether `momenta_reached` is a law. If it is not, the basis follows the run."""

    def __init__(self, params: PhaseParams) -> None:
        self.params: Any = params
        self.regime = Regime(params)

    def diffusion(self, periods: int = 100) -> Law:
        """D/D0, as the slope over the last nine tenths of so many periods."""
        return Law()

    @property
    def accelerated(self) -> bool:
        """Accelerator modes are known to make the spreading faster than diffusive."""
        return False

    @property
    def lyapunov(self) -> Law:
        """The largest Lyapunov exponent, per kick."""
        return Law()

    @property
    def localization(self) -> Law:
        """The length ℓ, in n, of the profile exp(-2|n|/ℓ) that a state at n = 0 spreads to."""
        return Law()

    @property
    def localization_scale(self) -> float:
        """D0 T/ħ², for sizing a run. It is no law, and is not shown as one."""
        params, regime = self._quantum, self.regime
        return params.D0 * regime.period / params.hbar**2 / regime.divisor

    @property
    def break_time(self) -> float:
        """Roughly when the quantum spreading falls behind the classical one, in kicks."""
        return 2 * self.localization_scale / self.regime.divisor * self.regime.period

    def momenta_reached(self, periods: int) -> float:
        """How large a basis a state from n = 0 may need: here, if every kick pushes it on."""
        params = self._quantum
        if not params._choices().dynamics.smooth:
            return MAX_N
        return min(MAX_N, 3 * longest_jump(params) * periods * params.T)

    @property
    def _quantum(self) -> QuantumParams:
        if not isinstance(self.params, QuantumParams):
            raise TypeError("the laws of localization need QuantumParams")
        return self.params


def longest_jump(params: QuantumParams) -> float:
    """How far in n one kick carries any weight to speak of."""
    dynamics = params._choices().dynamics
    force = dynamics.greatest_force if dynamics.potential else sum(map(abs, params.harmonics))
    classical = force * strongest_kick(params) / params.hbar
    # Beyond that, a Bessel function falls off over the cube root of its argument.
    return classical + 4 * math.cbrt(classical) + 2 * len(params.harmonics)
