"""One point of a run: the system, with the analysis's own keys and its observables."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Generic, Self, TypeVar

from ctm_tui.arrays import Floats
from ctm_tui.core import basis, warnings
from ctm_tui.core.assembly import ANALYSIS, Assembly
from ctm_tui.core.definition import Length
from ctm_tui.core.key_table import SYSTEM, as_json, default_of
from ctm_tui.core.observing import Observer
from ctm_tui.core.system import System
from ctm_tui.parts.keys import MAX_N, Keys
from ctm_tui.parts.need import Need
from ctm_tui.parts.sequence import Steps
from ctm_tui.results.caution import Caution
from ctm_tui.results.checking import checked
from ctm_tui.results.report import Report

if TYPE_CHECKING:
    from ctm_tui.analysis.system_analysis import SystemAnalysis

K = TypeVar("K", bound=Keys)


@dataclass(frozen=True, eq=False)
class Setup(Generic[K]):
    """What a `SystemAnalysis` is given. It never changes: each `with_…` gives another.

    Attributes:
        keys: The analysis's own keys.
        system: The system, which has the product's keys.
        observers: The observables of `observe`, if the analysis takes that key.
        given: The keys that the user gave, or that the session saved, as they are typed.
    """

    keys: K
    system: System
    observers: Sequence[Observer]
    given: frozenset[str]
    _analysis: "SystemAnalysis[K]"
    _assembly: Assembly
    _typed: Mapping[str, Any]  # a part's keys are saved as they were typed, to be converted once

    @property
    def seed(self) -> int:
        """The session's seed."""
        return self.system.keys.seed

    @property
    def realizations(self) -> int:
        """How many were asked for."""
        return self.system.keys.realizations

    @property
    def settings(self) -> dict[str, Any]:
        """All keys, by what users type."""
        return dict(self._settings)

    def derived(self) -> dict[str, float]:
        """The analysis's `derived`."""
        return self._analysis.derived(self)

    def warnings(self) -> list[str]:
        """The analysis's `warnings`."""
        return list(self._warnings)

    def __settings__(self) -> dict[str, Any]:
        return self.settings

    def __system__(self) -> System:
        return self.system

    def __least_basis__(self) -> float:
        return self._least_basis

    # For `complete`

    def with_keys(self, **changes: Any) -> Self:
        """With other values for the analysis's own keys. The length of the run follows them."""
        keys, definition = self.keys.model_copy(update=changes), self.system.definition
        length = definition.length
        if length != Length():
            length = Length.by_usual_keys(dict(keys), definition.keys.T)
        system = System(replace(definition, other_keys=dict(keys), length=length))
        return replace(self, keys=keys, system=system)

    def with_model_keys(self, **changes: Any) -> Self:
        """With other values for the model's keys."""
        owner, table = f"model {self.system.keys.model}", self._assembly.table
        typed = {**self._typed, **{table.typed_names(owner)[k]: v for k, v in changes.items()}}
        model = type(self.system.model).model_validate(self._assembly.values_of(owner, typed))
        steps = Steps.of(model, self.system.keys.harmonics)
        system = System(replace(self.system.definition, model=model, steps=steps))
        return replace(self, system=system, _typed=typed)

    def with_system(self, system: System) -> Self:
        """With a relative of its system, such as `system.on_torus(N)`."""
        return replace(self, system=system)

    def requiring(self, need: Need, subject: str) -> Self:
        """Raises ValueError unless the system meets a need of the `subject`."""
        setup = self
        if need is Need.PERIOD:  # a period holds for a run of any length
            setup = self.with_system(System(replace(self.system.definition, length=Length())))
        setup.system.require(need, subject)
        return setup

    def sized(self) -> Self:
        """With `N` and `substeps`, which follow from the length of the run."""
        system = self.system
        if "N" in system.definition.taken:
            if not system.keys.N:
                system = system.with_keys(N=self._default_N())
            basis.check_N(system.keys.N)
            basis.check_start_fits(system)
        return self.with_system(system.completed())

    # For `warnings` and `report`

    def quantum_warnings(self) -> list[Caution]:
        """Of a quantum resonance, and of realizations that are all the same."""
        return [*warnings.of_resonance(self.system), *warnings.of_sameness(self.system)]

    def basis_warnings(self, density: Floats) -> list[Caution]:
        """Of too small a basis, given the mean |ψ_n|² at the end."""
        return list(warnings.of_basis(self.system, density, self.__least_basis__))

    def precision_warnings(self, density: Floats) -> list[Caution]:
        """Of single precision, given the mean |ψ_n|² at the end."""
        periods = self.system.definition.length.periods or 0
        return list(warnings.of_precision(self.system, periods, density))

    def checked(self, report: Report, samples: int) -> Report:
        """The last look at a report whose errors come from so many `samples`.

        It loses errors of rounding size and curves with nothing to draw, and gains a warning where
        a finished result is far from its theory.
        """
        system, notes = self.system, list(report.notes)
        if system.keys.hbar and system.offers(Need.WAVES) and (lack := system.lack(Need.UNITARY)):
            notes.append(f"The norm is not kept: {lack}. Means are taken over what is left.")
        return checked(replace(report, notes=notes), self, samples)

    @cached_property
    def _warnings(self) -> list[str]:
        return self._analysis.warnings(self)

    @cached_property
    def _least_basis(self) -> float:
        return self._analysis.least_basis(self)

    @cached_property
    def _settings(self) -> dict[str, Any]:
        owners = {SYSTEM: self.system.keys, ANALYSIS: self.keys}
        values = {}
        for typed, key in self._assembly.table.keys.items():
            if key.owner in owners:
                values[typed] = getattr(owners[key.owner], key.name)
            else:
                values[typed] = self._typed.get(typed, default_of(key.field))
        return dict(as_json(values))

    def _default_N(self) -> int:
        if self.system.initial.is_endless:
            raise ValueError(f"the start {self.system.start.name} fills any basis; give N")
        if (N := basis.default_N(self._least_basis)) <= MAX_N:
            return N

        def least_with(key: str, value: Any) -> float:
            if key in type(self.keys).model_fields:
                return self._analysis.least_basis(self.with_keys(**{key: value}))
            changed = self.with_system(self.system.with_keys(**{key: value}))
            return self._analysis.least_basis(changed)

        keys = self.system.keys
        values = {name: getattr(keys, name) for name in self.system.definition.taken}
        raise basis.too_large(
            self._least_basis, values | dict(self.keys), least_with, "x" in self.given
        )
