"""The parameters of the typical map, and the classes that add a key or two to those.

No class in this package may gain a key or a public member, since a plugin may have one of its name.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import Annotated, Any, ClassVar, Literal

from pydantic import Field, PrivateAttr

from ctm_tui.analysis.params import Params, product_key
from ctm_tui.arrays import TURN, Floats
from ctm_tui.compat.classical_map import ClassicalMap, classical_map_of
from ctm_tui.compat.systems import ReleasedSystem, Typical, keys_of, steps_of_sines
from ctm_tui.core import scales, warnings
from ctm_tui.core.ensemble import WHOLE_CELL, Ensemble
from ctm_tui.core.tasks import Cost, Task
from ctm_tui.parts import drive, settling
from ctm_tui.parts.keys import SystemKeys
from ctm_tui.parts.model import Model
from ctm_tui.parts.need import Need
from ctm_tui.parts.randomness import random_beta
from ctm_tui.parts.sequence import Steps


class PhaseParams(Params):
    """The shape of the kick and its phases, for an analysis that chooses k itself."""

    __adds__: ClassVar[tuple[str, ...]] = ("T", "phases", "harmonics")

    T: int = product_key("T")
    phases: Literal["random", "zero"] | tuple[float, ...] = product_key("phases")
    harmonics: tuple[Annotated[float, Field(ge=-1e3, le=1e3)], ...] = product_key("harmonics")

    def complete(self) -> None:
        self._apply(settling.period_of_phases)

    def warnings(self) -> list[str]:
        return list(warnings.of_phases(keys_of(self)))

    def phases_of(self, realization: int) -> Floats:
        """The phases α[t, m] of one realization, with shape (T, harmonics)."""
        return drive.drawn_phases(keys_of(self), realization)

    def __has_usual_phases__(self) -> bool:
        return type(self).phases_of in (PhaseParams.phases_of, SymmetryParams.phases_of)

    def __system__(self, **changes: Any) -> ReleasedSystem:
        return ReleasedSystem(self, *self._model_and_steps(), **changes)

    def _model_and_steps(self) -> tuple[Model, Steps]:
        return Typical(), steps_of_sines(tuple(self.harmonics))

    def _apply(self, rule: Callable[[SystemKeys], dict[str, Any]]) -> None:
        for key, value in rule(keys_of(self)).items():
            setattr(self, key, value)

    def _classical_map(self, k: float, realization: int | Iterable[int]) -> ClassicalMap:
        chosen = list(realization) if isinstance(realization, Iterable) else [realization]
        return classical_map_of(
            self.__system__(k=k).frozen(chosen, with_betas=False).orbits(chosen)
        )


class MapParams(PhaseParams):
    """The parameters of a classical map: the phases, and the kick strength."""

    __adds__: ClassVar[tuple[str, ...]] = ("k", "x")
    alternatives: ClassVar[tuple[tuple[str, str], ...]] = (("k", "x"),)

    k: float = product_key("k")
    x: float = product_key("x")
    _x_is_given: bool = PrivateAttr(False)

    def complete(self) -> None:
        super().complete()
        self._x_is_given = bool(self.x) and "k" not in self.model_fields_set
        self._apply(settling.k_and_x)

    @property
    def D0(self) -> float:
        """The mean square kick: the diffusion constant without correlations."""
        return self.k**2 * self._model_and_steps()[1].mean_square_force

    @property
    def kappa(self) -> float:
        """The mean square slope of the kick."""
        return self.k**2 * self._model_and_steps()[1].mean_square_slope

    def derived(self) -> dict[str, float]:
        return scales.classical(self.__system__())

    def classical_map(self, realization: int | Iterable[int]) -> ClassicalMap:
        """The map of one realization, or of several, which then lie along the orbits' last axis."""
        return self._classical_map(self.k, realization)


class BetaParams(PhaseParams):
    """The quasi-momentum, for any quantum analysis."""

    __adds__: ClassVar[tuple[str, ...]] = ("beta",)

    beta: Annotated[float, Field(ge=-1, le=1)] | Literal["random"] = product_key("beta")

    def beta_of(self, realization: int) -> float:
        """The quasi-momentum of one realization."""
        return random_beta(self.seed, realization) if self.beta == "random" else self.beta


class SymmetryParams(PhaseParams):
    """A shape for the random phases, which sets the symmetry class."""

    __adds__: ClassVar[tuple[str, ...]] = ("symmetry",)

    symmetry: Literal["none", "mirror", "even"] = product_key("symmetry")

    def phases_of(self, realization: int) -> Floats:
        return drive.with_symmetry(super().phases_of(realization), self.symmetry)


class NoiseParams(PhaseParams):
    """A jitter of the phase, fresh at every kick."""

    __adds__: ClassVar[tuple[str, ...]] = ("noise",)

    noise: float = product_key("noise")

    def jitter(self, realization: int, start: int, kicks: int) -> Floats:
        """What is added to the phases of so many kicks, from the time `start`."""
        return drive.jitter(self.noise, self.seed, realization, start, kicks)


class WindowParams(MapParams):
    """A rectangle of phase space."""

    window: tuple[float, ...] = Field(
        WHOLE_CELL, description="the view: θ from, θ to, p from, p to"
    )

    def complete(self) -> None:
        super().complete()
        if len(self.window) != 4:
            raise ValueError("window needs four numbers, as in [0,2pi,0,pi]")
        on_torus = self.__system__().offers(Need.TORUS)
        for name, (low, high) in ("θ", self.theta_range), ("p", self.p_range):
            if low >= high:
                raise ValueError("window needs two rising pairs, as in [0,2pi,0,pi]")
            if (name == "θ" or on_torus) and not (low >= 0 and high <= TURN + 1e-9):
                raise ValueError(f"window needs {name} between 0 and 2pi, as in [0,2pi,0,pi]")

    @property
    def theta_range(self) -> tuple[float, float]:
        """The two ends of the window in θ."""
        return self.window[0], self.window[1]

    @property
    def p_range(self) -> tuple[float, float]:
        """The two ends of the window in p."""
        return self.window[2], self.window[3]


class EnsembleParams(MapParams):
    """A few orbits for each of many realizations. A task runs a batch of them side by side."""

    orbits: int = Field(25, ge=1, le=10**6, description="uniform starts for each realization")
    periods: int = Field(100, ge=10, le=10**9, description="length of each orbit, in periods")

    @property
    def kicks(self) -> int:
        """The length of each orbit, in kicks."""
        return self.periods * self.T

    @property
    def batch(self) -> int:
        """How many realizations one task runs."""
        return Ensemble.batch_for(self.orbits)

    @property
    def batches(self) -> int:
        """How many tasks the run has."""
        return self._ensemble().tasks

    def batch_cost(self, work: float, kept: int) -> Cost:
        """The cost of one task.

        `work` is in units of a plain kick, and `kept` counts the numbers that a realization leaves.
        """
        return self._ensemble().cost(work * self.kicks, kept)

    def batch_map(self, task: Task) -> ClassicalMap:
        """The classical map of a task's realizations, which lie along the orbits' last axis."""
        return self.classical_map(self.realizations_of(task))

    def realizations_of(self, task: Task) -> range:
        """The numbers of the realizations that a task runs."""
        return self._ensemble().realizations_of(task)

    def starts(self, task: Task) -> Floats:
        """θ and p, each with the shape (orbits, batch)."""
        window = self.window if isinstance(self, WindowParams) else WHOLE_CELL
        return self._ensemble().starts_in(window, task)

    def gather(self, tasks: Sequence[Task], name: str) -> Floats:
        """A row for each realization. The last batch was run whole, so its surplus is dropped."""
        return self._ensemble().gather(tasks, name)

    def _ensemble(self) -> Ensemble:
        return Ensemble(self.__system__(), self.orbits, self.batch)
