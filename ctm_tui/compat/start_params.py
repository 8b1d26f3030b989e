"""The parameters of a quantum analysis that takes any model, from rest or from any start."""

from collections.abc import Sequence
from typing import ClassVar, Self

import numpy as np
from pydantic import Field, field_validator

from ctm_tui.analysis.params import product_key
from ctm_tui.arrays import Complexes, Floats, Ints
from ctm_tui.compat.evolvers import Evolver
from ctm_tui.compat.map_params import NoiseParams, SymmetryParams
from ctm_tui.compat.model_params import ModelParams
from ctm_tui.compat.quantum_map import QuantumStack
from ctm_tui.compat.quantum_params import EvolutionParams, QuantumParams
from ctm_tui.compat.systems import keys_of
from ctm_tui.core import pulsing, scales, warnings
from ctm_tui.core.basis import check_start_fits
from ctm_tui.core.needs import check_laboratory
from ctm_tui.core.tasks import Cost, State, Task
from ctm_tui.methods.planning import Plan
from ctm_tui.parts import laboratory, settling
from ctm_tui.parts.atoms import find_isotope
from ctm_tui.parts.keys import Bounded


class _LaboratoryParams(QuantumParams):
    """Adds pulses, and the keys of a laboratory."""

    __adds__: ClassVar[tuple[str, ...]] = (
        "pulse",
        "substeps",
        "atom",
        "wavelength",
        "interval",
        "duration",
        "depth",
    )

    pulse: float = product_key("pulse")
    substeps: int = product_key("substeps")
    atom: str | None = product_key("atom")
    wavelength: float | None = product_key("wavelength")
    interval: float | None = product_key("interval")
    duration: float | None = product_key("duration")
    depth: float | None = product_key("depth")

    @field_validator("atom")
    @classmethod
    def _known_isotope(cls, atom: str | None) -> str | None:
        return None if atom is None else find_isotope(atom).name

    def complete(self) -> None:
        self._apply(laboratory.scaled_keys)
        check_laboratory(self.__system__())
        super().complete()
        settling.check_pulse(keys_of(self))
        if self.pulse and not self.substeps:
            self.substeps = pulsing.usual_substeps(self.__system__())

    def warnings(self) -> list[str]:
        return [*super().warnings(), *warnings.of_substeps(self.__system__())]

    def derived(self) -> dict[str, float]:
        return scales.laboratory(self.__system__()) | super().derived()

    @property
    def boundary(self) -> float:
        """The least p that crosses a period of the potential in a pulse, and feels no kick.

        NaN if there is none.
        """
        return self.__system__().boundary

    @property
    def in_laboratory(self) -> bool:
        """Whether the run was given in a laboratory's numbers, and so has recoil units."""
        return self.interval is not None

    @property
    def recoils_per_p(self) -> float:
        """The momentum p = 1 in units of ħk_L. Its square is p²/2m in recoil energies."""
        return 2 / self.hbar

    def recoil(self, label: str, factor: float) -> tuple[str, float] | None:
        """For the `recoil` of an axis, which only a session in laboratory units has."""
        return (label, factor) if self.in_laboratory else None


class QuantumModelParams(ModelParams, _LaboratoryParams, SymmetryParams, EvolutionParams):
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
        return self.__system__().basis.needed(periods)

    def initial_states(self, realizations: Sequence[int], n: Ints) -> Complexes:
        """The amplitudes at the time 0, by realization and by the momenta n."""
        return np.tile(np.asarray(n == 0, np.complex128), (len(realizations), 1))

    def initial_width(self) -> int:
        """How far from n = 0 the initial state reaches."""
        return 0

    def quantum_stack(self, realizations: Sequence[int], N: int) -> QuantumStack:
        """The maps of these realizations on N momenta, to `evolve` and `undo` in one call."""
        return QuantumStack(self.__system__(N=N).frozen(realizations).evolution(realizations))

    def evolver(
        self, tasks: Sequence[Task], periods: int, stride: int = 1, *, twin: Self | None = None
    ) -> Evolver:
        """For these tasks' states, in steps of `stride` periods.

        With the parameters of a `twin`, each task has a second state, which differs in k.
        """
        other = twin.__system__() if twin else None
        evolution = self.__system__().evolution([task.index for task in tasks], other)
        return Evolver(evolution, tasks, periods, stride)

    def can_carry_on(self, before: Self, periods: int, longer: int, state: State) -> bool:
        """For `lengthen`: whether this longer run passes through the state of the one `before`."""
        return self.__system__().basis.carries_on(before.__system__(), periods, longer, state)

    def plan(self, periods: int, stride: int | None = None) -> Plan:
        return self.__system__().basis.plan(periods, stride, N=self.expected_basis(periods))

    def expected_basis(self, periods: int) -> int:
        """N or, where the basis grows, a guess at where it ends."""
        return self.__system__().basis.expected(periods)

    def evolution_cost(self, periods: int, stride: int = 1, *, kept: float = 0) -> Cost:
        """Of one state. `kept` is the bytes that a task leaves beside that."""
        return self.__system__().basis.cost(periods, stride, kept=kept)


class StartParams(NoiseParams, QuantumModelParams):
    """Any model and any start, with noise. The `evolver` begins from that start."""

    __adds__: ClassVar[tuple[str, ...]] = ("momentum", "cloud", "start", "state", "temperature")

    momentum: Bounded | None = product_key("momentum")
    cloud: float = product_key("cloud")
    start: tuple[Bounded, ...] = Field((), max_length=2, description="start as a packet at [θ,p]")
    state: tuple[float, ...] = product_key("state")
    temperature: float | None = product_key("temperature")

    def complete(self) -> None:
        self._apply(settling.one_start)
        super().complete()
        check_start_fits(self.__system__())

    @property
    def from_plane_wave(self) -> bool:
        """Whether the start has one momentum, as it has unless `start` or `state` is given."""
        return not (self.start or self.state)

    @property
    def from_rest(self) -> bool:
        """The start is n = 0, as most laws assume."""
        return self.from_plane_wave and not (self.momentum or self.cloud)

    @property
    def basis_grows(self) -> bool:
        return super().basis_grows or not self.from_plane_wave

    def centre_of(self, realization: int) -> float:
        """p/ħ at n = 0 of this realization's basis, so that p = ħ (n + centre)."""
        if self.from_plane_wave and self.momentum is None and not self.cloud:
            return self.beta_of(realization)
        return float(self.__system__().usual_initial.centres([realization])[0])

    def initial_states(self, realizations: Sequence[int], n: Ints) -> Complexes:
        system = self.__system__()
        initial = system.usual_initial
        return initial.waves(initial.batch(realizations), system.space.sized(n.size))

    def initial_width(self) -> int:
        return 0 if self.from_plane_wave else self.__system__().usual_initial.reach

    def initial_orbits(self, realizations: Sequence[int], count: int) -> Floats | None:
        """θ and p by orbit and realization, distributed as the start is. A `state` has none."""
        initial = self.__system__().usual_initial
        return initial.orbits(realizations, count) if initial.has_orbits else None
