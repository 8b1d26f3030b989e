"""The parameters of the quantum typical map."""

from collections.abc import Iterator
from typing import Any, ClassVar, Literal, Self

import numpy as np
from pydantic import PrivateAttr, ValidationInfo, model_validator

from ctm_tui.analysis.params import product_key
from ctm_tui.arrays import Floats, Ints
from ctm_tui.compat.evolvers import Slices
from ctm_tui.compat.map_params import BetaParams, MapParams
from ctm_tui.compat.quantum_map import QuantumMap, quantum_map_of
from ctm_tui.core import basis, scales, warnings
from ctm_tui.core.needs import check_method
from ctm_tui.laws.typical import Laws
from ctm_tui.methods.planning import Plan
from ctm_tui.parts import settling
from ctm_tui.parts.keys import ALTERNATIVES, MAX_N
from ctm_tui.results.caution import Caution
from ctm_tui.results.checking import checked

vetted = checked


class QuantumParams(MapParams):
    """The parameters of a quantum map: those of the classical one, ħ and the basis."""

    __adds__: ClassVar[tuple[str, ...]] = ("Ntilde", "hbar", "N", "span", "method")
    alternatives: ClassVar[tuple[tuple[str, str], ...]] = ALTERNATIVES

    Ntilde: int | None = product_key("Ntilde")
    hbar: float = product_key("hbar")
    N: int = product_key("N")
    span: float = product_key("span")
    method: Literal["auto", "fft", "banded"] = product_key("method")
    _from_format_1: bool = PrivateAttr(False)

    def complete(self) -> None:
        super().complete()
        self._apply(settling.planck_constant)
        if not self.hbar:
            raise ValueError("give hbar or Ntilde")
        self.N = self.N or basis.default_N(self.__least_basis__())
        if self.N > MAX_N:
            raise basis.too_large(
                self.__least_basis__(), dict(self), self._least_with, self._x_is_given
            )
        basis.check_N(self.N)
        check_method(self.__system__())

    @model_validator(mode="after")
    def _note_format(self, info: ValidationInfo) -> Self:
        self._from_format_1 = bool(info.context and info.context.get("from_format_1"))
        return self

    def __from_format_1__(self) -> bool:
        return self._from_format_1

    def __least_basis__(self) -> float:
        return self.span * self.ell0

    def _least_with(self, key: str, value: Any) -> float:
        return self.model_copy(update={key: value}).__least_basis__()

    @property
    def ell0(self) -> float:
        """The localization length of the eigenstates in theory, D0 T / ħ²."""
        return self.D0 * self.T / self.hbar**2

    def derived(self) -> dict[str, float]:
        found = {**super().derived(), "ħ": self.hbar}
        return found | {"ℓ0": self.ell0} if self.__system__().regime.typical else found

    def quantum_map(self, realization: int) -> QuantumMap:
        """The quantum map of one realization."""
        return quantum_map_of(self.__system__().frozen([realization]).evolution([realization]))

    def plan(self, periods: int, stride: int | None = None) -> Plan:
        """The `method`, `stride`, `seconds` and `memory` for evolving one state for `periods`."""
        return self.__system__().basis.plan(periods, stride, N=self.N)


class WaveParams(BetaParams, QuantumParams):
    """With a quasi-momentum, and a basis that is sized by the law that applies."""

    def least_basis(self) -> float:
        """The default N is the next power of two. A run that does not localize overrides this."""
        return self.span * Laws(self).localization_scale

    def __least_basis__(self) -> float:
        return self.least_basis()

    def derived(self) -> dict[str, float]:
        return super().derived() | scales.quantum(self.__system__())

    @property
    def momenta(self) -> Ints:
        """The momenta n of the basis, from -N/2 upwards."""
        return np.arange(self.N) - self.N // 2


class EvolutionParams(WaveParams):
    """For following a state through time, in either precision."""

    __adds__: ClassVar[tuple[str, ...]] = ("precision",)

    precision: Literal["double", "single"] = product_key("precision")

    def __least_basis__(self) -> float:
        least = super().__least_basis__()
        return self.__system__().basis.with_room_for_harmonics(least)

    def warnings(self) -> list[str]:
        return [*super().warnings(), *warnings.of_folding(self.__system__())]

    @property
    def floor(self) -> float:
        """Under this |ψ_n|², single precision shows its rounding and not the state."""
        return self.__system__().basis.floor

    def precision_doubts(self, periods: int, density: Floats) -> Iterator[str]:
        """Given the mean |ψ_n|², where rounding could touch a moment or a length."""
        return warnings.of_precision(self.__system__(), periods, density)

    def evolution(self, realization: int, periods: int, stride: int = 1) -> Slices:
        """For a run of so many `periods`, with a sample after every `stride` of them."""
        return Slices(self.quantum_map(realization), self.plan(periods, stride), periods // stride)


def quantum_doubts(params: QuantumParams, density: Floats | None = None) -> Iterator[Caution]:
    """The warnings known from the parameters or, given the mean |ψ_n|², that about the basis."""
    system = params.__system__()
    if density is None:
        yield from warnings.of_resonance(system)
        yield from warnings.of_sameness(system)
    else:
        yield from warnings.of_basis(system, density, params.__least_basis__)
