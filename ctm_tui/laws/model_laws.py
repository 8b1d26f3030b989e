"""What a model may say about theory. As it stands here it knows no law, only rough scales."""

import math
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from ctm_tui.laws.key_view import HasSystem
from ctm_tui.parts.keys import MAX_N
from ctm_tui.results.report import Value

if TYPE_CHECKING:
    from ctm_tui.core.system import System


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

    def __init__(self, params: HasSystem) -> None:
        self.params: Any = params
        self.__system = params.__system__()
        self.regime = self.__system.regime

    def __system__(self) -> "System":
        return self.__system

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
        system, regime = quantum_system(self), self.regime
        return system.D0 * regime.period / system.keys.hbar**2 / regime.divisor

    @property
    def break_time(self) -> float:
        """Roughly when the quantum spreading falls behind the classical one, in kicks."""
        return 2 * self.localization_scale / self.regime.divisor * self.regime.period

    def momenta_reached(self, periods: int) -> float:
        """How large a basis a state from n = 0 may need: here, if every kick pushes it on."""
        system = quantum_system(self)
        if not system.steps.smooth or system.steps.own:  # nothing bounds those
            return MAX_N
        return min(MAX_N, 3 * system.basis.longest_jump * periods * system.keys.T)


def quantum_system(laws: ModelLaws) -> "System":
    system = laws.__system__()
    if not system.keys.hbar:
        raise TypeError("the laws of localization need hbar")
    return system
