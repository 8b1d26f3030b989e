"""Parameters for analyses that take any model."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, ClassVar, Self

import numpy as np
from pydantic import Field, PrivateAttr, model_validator
from pydantic_core import to_jsonable_python

from ctm_tui.analysis.contract import Cost, State, Task
from ctm_tui.analysis.model import Model, System, system_of
from ctm_tui.analysis.params import Choices, MapParams, PhaseParams
from ctm_tui.maps.arrays import Complexes, Ints
from ctm_tui.maps.basis import Basis
from ctm_tui.maps.classical import ClassicalMap
from ctm_tui.maps.corners import USUAL_BASIS
from ctm_tui.maps.kick import KickTrain
from ctm_tui.maps.planning import Plan
from ctm_tui.maps.quantum import QuantumMap
from ctm_tui.maps.quantum_stack import QuantumStack
from ctm_tui.toolkit.evolver import Evolver, smallest_basis
from ctm_tui.toolkit.laboratory import LaboratoryParams
from ctm_tui.toolkit.laws import Laws
from ctm_tui.toolkit.model_laws import ModelLaws
from ctm_tui.toolkit.regime import Regime
from ctm_tui.toolkit.run_limits import require_room_before_overflow, strengths_of
from ctm_tui.toolkit.steady_strength import with_sign_in_potential
from ctm_tui.toolkit.variants import SymmetryParams
from ctm_tui.toolkit.waves import EvolutionParams

_SECONDS_PER_STATE, _SECONDS_PER_GROWING_STATE = 2e-5, 3e-4  # for its tables


class ModelChoice(PhaseParams):
    """A model with its keys and its phases, for an analysis that chooses k itself."""

    _takes_model: ClassVar[bool] = True

    model: str = Field("typical", description="the kicked system; 'ctm-tui plugins' lists them")
    _system: System | None = PrivateAttr(None)

    def complete(self) -> None:
        if kind := type(self)._model_class:
            self.model = self._model_name
            self._system = system_of(self._validated_model(kind))
            if self._system.dynamics.potential and self.harmonics != (1,):
                raise ValueError(
                    f"the model {kind.name} has its own potential; leave harmonics out"
                )
            if self.harmonics == (1,) and not vars(self).get("depth"):  # those need the plain kick
                self._system = with_sign_in_potential(self._system)
        elif self.model != "typical":
            raise ValueError("only a run looks a model up; use ctm_tui.run(analysis, model=…)")
        super().complete()

    @model_validator(mode="after")
    def _fit_for_the_run(self) -> Self:
        """After `complete`, in which an analysis may still choose the length of its run."""
        if strengths := strengths_of(self, 0):
            strengths.vet()
        if isinstance(self, MapParams):
            require_room_before_overflow(self)
        return self

    def _validated_model(self, kind: type[Model]) -> Model:
        """Keys take the model's types. One that it converts stays as typed, and is saved so."""
        given = {key: getattr(self, typed) for typed, key in self._model_keys.items()}
        model = kind.model_validate(given)
        for typed, key in self._model_keys.items():
            if to_jsonable_python(getattr(model, key)) == to_jsonable_python(given[key]):
                vars(self)[typed] = getattr(model, key)
        return model

    @property
    def regime(self) -> Regime:
        """Which of the theory's assumptions these parameters meet."""
        return Regime(self)

    @property
    def laws(self) -> ModelLaws:
        """What the model's theory expects for these parameters."""
        kind = type(self)._model_class
        laws: type[ModelLaws] = (kind.laws or ModelLaws) if kind else Laws
        return laws(self)

    def classical_map_at(self, k: float, realization: int | Iterable[int]) -> ClassicalMap:
        """The map of one realization, or of several, with the kick strength k."""
        return self._classical_map(k, realization)

    def force(self, theta: Any, alpha: Any = 0.0) -> Any:
        """The kick at k = 1, for numbers, arrays or the variables of a `CompiledMap`.

        `alpha` is one phase, which shifts the whole kick, or a tuple with one for each harmonic.
        """
        if not isinstance(alpha, tuple):
            alpha = (alpha, *(m * alpha for m in range(2, len(self.harmonics) + 1)))
        if gradient := self._choices().dynamics.gradient:
            return -gradient(theta + alpha[0])
        waves = enumerate(zip(self.harmonics, alpha, strict=True), 1)
        return sum(a * np.sin(m * theta + phase) for m, (a, phase) in waves)

    def velocity(self, p: Any) -> Any:
        """energy'(p), by which θ moves between two kicks. It takes what `force` takes."""
        velocity = self._choices().dynamics.velocity
        return velocity(p) if velocity else p

    def _choices(self) -> Choices:
        return super()._choices()._replace(system=self._system)

    def _trains(self, k: float, realizations: Iterable[int]) -> list[KickTrain]:
        if not self._choices().modulated:
            return super()._trains(k, realizations)
        chosen = list(realizations)
        trains = zip(super()._trains(k, chosen), chosen, strict=True)
        return [replace(train, strength=strengths_of(self, index)) for train, index in trains]


class ModelParams(ModelChoice, MapParams):
    """The classical map of any model: `classical_map(realization)`."""

    def quantum_map_at(
        self, hbar: float, N: int, realization: int, precision: str = "double"
    ) -> QuantumMap:
        """The quantum map of one realization, for an analysis that chooses ħ and N itself."""
        choices, (train,) = self._choices(), self._trains(self.k, [realization])
        basis = Basis(hbar, N, precision, choices.dynamics, choices.stages)
        return QuantumMap._of(basis, train, self._beta_of(realization))


class QuantumModelParams(ModelParams, LaboratoryParams, SymmetryParams, EvolutionParams):
    """The quantum map of any model, and an `evolver` that follows states under it.

    Where the model has no law for the size of the basis, that follows the run, up to N.
    """

    @property
    def basis_grows(self) -> bool:
        """Whether the basis doubles as the state spreads, up to N."""
        return not self.laws.sizes_basis

    def least_basis(self) -> float:
        """The default N is the next power of two. This one holds a run of `periods`."""
        return self.momenta_needed(getattr(self, "periods", 10**9))

    def momenta_needed(self, periods: int) -> float:
        """How large a basis may have to be for so long a run."""
        return self.laws.momenta_reached(periods)

    def initial_states(self, realizations: Sequence[int], n: Ints) -> Complexes:
        """The amplitudes at the time 0, by realization and by the momenta n."""
        return np.tile(np.asarray(n == 0, np.complex128), (len(realizations), 1))

    def initial_width(self) -> int:
        """How far from n = 0 the initial state reaches."""
        return 0

    def quantum_stack(self, realizations: Sequence[int], N: int) -> QuantumStack:
        """The maps of these realizations on N momenta, to `evolve` and `undo` in one call."""
        betas = [self._beta_of(realization) for realization in realizations]
        return QuantumStack(self._basis(N), self._trains(self.k, realizations), betas)

    def evolver(
        self, tasks: Sequence[Task], periods: int, stride: int = 1, *, twin: Self | None = None
    ) -> Evolver:
        """For these tasks' states, in steps of `stride` periods.

        With the parameters of a `twin`, each task has a second state, which differs in k.
        """
        return Evolver(self, tasks, periods, stride, twin)

    def can_carry_on(self, before: Self, periods: int, longer: int, state: State) -> bool:
        """For `lengthen`: whether this longer run passes through the state of the one `before`.

        That needs the same basis and the same method. No bit then differs from a fresh run,
        unless a basis that follows the run doubles a few steps later.
        """
        if before.substeps != self.substeps:
            return False
        if "psi" not in state:
            return True
        N = int(np.shape(state["psi"])[-1])
        held_back = N == before.N != self.N
        if held_back or (not self.basis_grows and N != self.N):
            return False
        has_twin = np.ndim(state["psi"]) > 1
        method_before = before._plan(N, periods, 1, overlaps=has_twin).method
        return method_before == self._plan(N, longer, 1, overlaps=has_twin).method

    def plan(self, periods: int, stride: int | None = None) -> Plan:
        return self._plan(self.expected_basis(periods), periods, stride)

    def expected_basis(self, periods: int) -> int:
        """N or, where the basis grows, a guess at where it ends."""
        if not self.basis_grows:
            return self.N
        diffusive = 16 * math.sqrt(self.D0 * periods * self.T) / self.hbar
        if math.isfinite(self.boundary):
            diffusive = min(diffusive, 3 * self.boundary / self.hbar)
        if periods and not self._choices().dynamics.smooth:
            diffusive = max(diffusive, USUAL_BASIS - 1)
        return min(self.N, max(smallest_basis(self), 2 ** math.ceil(math.log2(diffusive + 1))))

    def evolution_cost(self, periods: int, stride: int = 1, *, kept: float = 0) -> Cost:
        """Of one state. `kept` is the bytes that a task leaves beside that."""
        N, plan = self.expected_basis(periods), self.plan(periods, stride)
        around = _SECONDS_PER_GROWING_STATE if self.basis_grows else _SECONDS_PER_STATE
        return Cost(plan.seconds + around, plan.memory + 100 * N, 16 * N + kept)
