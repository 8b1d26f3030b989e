"""Parameter models for analyses to extend. Each adds some of the keys that all analyses share."""

import math
from collections.abc import Iterable
from typing import Annotated, Any, ClassVar, Literal, NamedTuple, Self

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, PrivateAttr, model_validator
from pydantic.fields import FieldInfo

from ctm_tui.analysis.caution import Caution
from ctm_tui.analysis.model import Model, System
from ctm_tui.maps import engines, planning
from ctm_tui.maps.arrays import Floats
from ctm_tui.maps.basis import Basis
from ctm_tui.maps.classical import TURN, ClassicalMap
from ctm_tui.maps.dynamics import INSTANT, STANDARD, Dynamics, Stages
from ctm_tui.maps.kick import KickTrain, PerKick, phase_table
from ctm_tui.maps.quantum import QuantumMap
from ctm_tui.maps.randomness import Strengths, random_phases
from ctm_tui.maps.stepping import obstacle_to_band
from ctm_tui.maps.theory import GOLDEN, GREENE, X_CRITICAL

MAX_T = 100_000
MAX_N = 2**22
_K_RANGE = (1e-12, 1e6)
_AUTO: dict[str, Any] = {"auto": True}


def auto(description: str, **bounds: Any) -> Any:
    """A parameter that is 0 unless the user gives it, for `Params.complete` to fill in."""
    return Field(0, description=description, json_schema_extra=_AUTO, **bounds)


def is_auto(field: FieldInfo) -> bool:
    return field.json_schema_extra == _AUTO


class Choices(NamedTuple):
    """What the optional keys have chosen. Each class that brings one fills in its own.

    So any two classes work together, and a plugin's own key of the same name changes nothing.
    """

    system: System | None = None
    symmetry: str = "none"
    noise: float = 0.0
    beta: float | Literal["random"] = 0.0
    precision: str = "double"
    stages: Stages = INSTANT
    plane_wave: bool = True  # the start, which a shift of θ then leaves as it is
    window: tuple[float, ...] = (0.0, TURN, 0.0, TURN)

    @property
    def dynamics(self) -> Dynamics:
        return self.system.dynamics if self.system else STANDARD

    @property
    def modulated(self) -> bool:
        """The model's strength changes from kick to kick."""
        return bool(self.system and self.system.modulated)

    @property
    def typical(self) -> bool:
        """The map is the typical one, with whatever phases and harmonics."""
        return self.dynamics.standard and not self.modulated and self.stages == INSTANT


class Params(BaseModel):
    """What every analysis takes. A subclass that only changes a default keeps help and bounds."""

    model_config = ConfigDict(
        extra="forbid", allow_inf_nan=False, defer_build=True, populate_by_name=True
    )

    alternatives: ClassVar[tuple[tuple[str, str], ...]] = ()
    """Pairs of keys of which either replaces the other, such as `k` and `x`."""
    # New members are private: a released plugin may have a key of any name.
    _takes_model: ClassVar[bool] = False
    _model_class: ClassVar[type[Model] | None] = None
    _model_name: ClassVar[str] = ""
    _model_keys: ClassVar[dict[str, str]] = {}  # the model's fields, by what users type

    seed: int = Field(0, ge=0, lt=2**63, description="fixes every random draw")
    realizations: int = Field(1, ge=1, le=10**7, description="independent draws to average over")

    def complete(self) -> None:
        """Fill in the `auto` parameters. Raise ValueError for values that do not go together."""

    def derived(self) -> dict[str, float]:
        """Scales worth showing beside the parameters."""
        return {}

    def warnings(self) -> list[str]:
        """The warnings that are known before anything has run."""
        return []

    @model_validator(mode="after")
    def _completed(self) -> Self:
        self.complete()
        return self

    @classmethod
    def __pydantic_init_subclass__(cls, **kwargs: Any) -> None:
        for base in cls.__bases__:
            for name, inherited in getattr(base, "model_fields", {}).items():
                field = cls.model_fields[name]
                field.description = field.description or inherited.description
                if field.annotation == inherited.annotation:
                    field.metadata = field.metadata or inherited.metadata


class PhaseParams(Params):
    """The shape of the kick and its phases, for an analysis that chooses k itself."""

    T: int = Field(10, ge=1, le=MAX_T, description="kicks in a period")
    phases: Literal["random", "zero"] | tuple[float, ...] = Field(
        "random", description="random, zero (the standard map), or a file of radians, which sets T"
    )
    harmonics: tuple[Annotated[float, Field(ge=-1e3, le=1e3)], ...] = Field(
        (1.0,), min_length=1, max_length=64, description="amplitudes of sin θ, sin 2θ … in the kick"
    )

    def complete(self) -> None:
        if max(map(abs, self.harmonics)) < 1e-6:
            raise ValueError("harmonics needs an amplitude that is not zero, as in [1,0.3]")
        if isinstance(self.phases, tuple):
            count = len(self.phases)
            if not 1 <= count <= MAX_T:
                raise ValueError(f"phases holds {count} values; give 1 to {MAX_T}")
            if "T" in self.model_fields_set and count != self.T:
                raise ValueError(f"T is {self.T} but phases holds {count} values; leave T out")
            self.T = count

    def warnings(self) -> list[str]:
        if isinstance(self.phases, tuple) and (largest := max(map(abs, self.phases))) > 4 * math.pi:
            words = f"The phases reach {largest:g} and look like degrees. They are used as radians."
            return [Caution("degrees", words)]
        return []

    def phases_of(self, realization: int) -> Floats:
        """The phases α[t, m] of one realization, with shape (T, harmonics)."""
        if self.phases == "random":
            return random_phases(self.seed, self.T, realization, len(self.harmonics))
        return phase_table(
            np.zeros(self.T) if self.phases == "zero" else self.phases, self.harmonics
        )

    def _choices(self) -> Choices:
        return Choices()

    def _noise_of(self, realization: int) -> PerKick | None:
        return None

    def _beta_of(self, realization: int) -> float:
        return 0.0

    def _trains(self, k: float, realizations: Iterable[int]) -> list[KickTrain]:
        """Realizations with the same kicks get the same train, so that they share its tables."""
        choices, harmonics = self._choices(), np.array(self.harmonics, np.float64)
        own_phases = type(self).phases_of.__module__.partition(".")[0] != "ctm_tui"
        differ = own_phases or self.phases == "random" or choices.noise or choices.modulated
        trains: list[KickTrain] = []
        for realization in realizations:
            if trains and not differ:
                trains.append(trains[0])
                continue
            strength = None
            if choices.system and choices.modulated:
                strength = Strengths(choices.system.model.strength, self.seed, realization)
            phases = phase_table(self.phases_of(realization), self.harmonics)
            trains.append(KickTrain(k, phases, harmonics, self._noise_of(realization), strength))
        return trains

    def _classical_map(self, k: float, realization: int | Iterable[int]) -> ClassicalMap:
        chosen = realization if isinstance(realization, Iterable) else [realization]
        choices = self._choices()
        return engines.classical_map(self._trains(k, chosen), choices.dynamics, choices.stages)


class MapParams(PhaseParams):
    """The parameters of a classical map: the phases, and the kick strength."""

    alternatives: ClassVar[tuple[tuple[str, str], ...]] = (("k", "x"),)

    k: float = Field(0.2, ge=-_K_RANGE[1], le=_K_RANGE[1], description="kick strength")
    x: float = auto("k T^1.5, to give instead of k", gt=0)
    _x_is_given: bool = PrivateAttr(False)

    def complete(self) -> None:
        super().complete()
        if abs(self.k) < _K_RANGE[0]:
            raise ValueError("k must be at least 1e-12 in size, since 0 is no kick")
        if not self.x:
            self.x = abs(self.k) * self.T**1.5
        elif "k" not in self.model_fields_set:
            self.k, self._x_is_given = self.x / self.T**1.5, True
            if not _K_RANGE[0] <= self.k <= _K_RANGE[1]:
                raise ValueError(f"x gives k = {self.k:g}; keep k between 1e-12 and 1e6")
        elif not math.isclose(self.x, abs(self.k) * self.T**1.5):
            raise ValueError("give k or x, not both")

    @property
    def D0(self) -> float:
        """The mean square kick: the diffusion constant without correlations."""
        if (dynamics := self._choices().dynamics).potential:
            return self.k**2 * float(np.mean(dynamics.forces**2))
        return self.k**2 * sum(a**2 for a in self.harmonics) / 2

    @property
    def kappa(self) -> float:
        """The mean square slope of the kick."""
        if (dynamics := self._choices().dynamics).potential:
            return self.k**2 * dynamics.mean_square_slope
        return self.k**2 * sum((m * a) ** 2 for m, a in enumerate(self.harmonics, 1)) / 2

    def derived(self) -> dict[str, float]:
        if not self._choices().typical:
            return {"D0": self.D0}
        is_rotor = self.T == 1 or self.phases == "zero"
        k_c = GREENE if is_rotor else X_CRITICAL / self.T**1.5
        return {"x": self.x, "k_c": k_c, "D0": self.D0}

    def classical_map(self, realization: int | Iterable[int]) -> ClassicalMap:
        """The map of one realization, or of several, which then lie along the orbits' last axis."""
        return self._classical_map(self.k, realization)


class QuantumParams(MapParams):
    """The parameters of a quantum map: those of the classical one, ħ and the basis."""

    alternatives: ClassVar[tuple[tuple[str, str], ...]] = (("k", "x"), ("hbar", "Ntilde"))

    Ntilde: int | None = Field(17, ge=1, le=10**6, description="sets ħ = 2π/(Ntilde + golden)")
    hbar: float = auto("Planck's constant, to give instead of Ntilde", ge=1e-6, le=1e3)
    N: int = auto(
        "momenta in the basis, a power of two; by default span × ℓ0 or more", ge=16, le=MAX_N
    )
    span: float = Field(40, ge=1, le=1e4, description="the least N/ℓ0, when N is not given")
    method: Literal["auto", "fft", "banded"] = Field(
        "auto", description="fft, the banded operator of a period, or auto for the cheaper"
    )
    _from_format_1: bool = PrivateAttr(False)

    def complete(self) -> None:
        super().complete()
        if self.hbar and "Ntilde" not in self.model_fields_set:
            self.Ntilde = None
        elif self.Ntilde and "hbar" not in self.model_fields_set:
            self.hbar = 0  # a default gives way
        if self.Ntilde:
            irrational = 2 * math.pi / (self.Ntilde + GOLDEN)
            if self.hbar and not math.isclose(self.hbar, irrational):
                raise ValueError("give hbar or Ntilde, not both")
            self.hbar = irrational
        elif not self.hbar:
            raise ValueError("give hbar or Ntilde")
        self.N = self.N or 2 ** math.ceil(math.log2(max(256, self._least_basis())))
        if self.N > MAX_N:
            raise ValueError(f"This run needs N above 2^22; {self._ways_to_a_smaller_basis()}")
        if self.N & (self.N - 1):
            raise ValueError(f"N must be a power of two, such as {2 ** self.N.bit_length()}")
        if self.method == "banded" and (obstacle := self._obstacle_to_band()):
            raise ValueError(f"{obstacle}, so the method must be fft")

    def _least_basis(self) -> float:
        return self.span * self.ell0

    def _ways_to_a_smaller_basis(self) -> str:
        """Names the keys that the size depends on, the strongest cause first."""
        size, shrunk = self._least_basis(), {}
        for key, value in self:
            if key in ("N", "x", "hbar", "Ntilde", "seed") or type(value) not in (int, float):
                continue
            if not value:
                continue
            smaller = max(1, value // 4) if isinstance(value, int) else value / 4
            try:
                ratio = self.model_copy(update={key: smaller})._least_basis() / size
            except ValueError:
                continue
            if ratio < 0.9:
                shrunk["x" if key == "k" and self._x_is_given else key] = ratio
        planck = "lower Ntilde" if self.Ntilde else "raise hbar"
        if not shrunk:
            return planck
        return f"lower {' or '.join(sorted(shrunk, key=shrunk.__getitem__))}, or {planck}"

    def _basis(self, N: int | None = None) -> Basis:
        choices = self._choices()
        return Basis(self.hbar, N or self.N, choices.precision, choices.dynamics, choices.stages)

    def _obstacle_to_band(self) -> str:
        choices = self._choices()
        return obstacle_to_band(
            self._basis(), noisy=bool(choices.noise), modulated=choices.modulated
        )

    @property
    def ell0(self) -> float:
        """The localization length of the eigenstates in theory, D0 T / ħ²."""
        return self.D0 * self.T / self.hbar**2

    def derived(self) -> dict[str, float]:
        scales = {**super().derived(), "ħ": self.hbar}
        return scales | {"ℓ0": self.ell0} if self._choices().typical else scales

    def quantum_map(self, realization: int) -> QuantumMap:
        """The quantum map of one realization."""
        (train,) = self._trains(self.k, [realization])
        return QuantumMap._of(self._basis(), train, self._beta_of(realization))

    def plan(self, periods: int, stride: int | None = None) -> planning.Plan:
        """The `method`, `stride`, `seconds` and `memory` for evolving one state for `periods`."""
        return self._plan(self.N, periods, stride)

    def _plan(
        self, N: int, periods: int, stride: int | None, *, overlaps: bool = False
    ) -> planning.Plan:
        choices = self._choices()
        single = choices.precision == "single"
        if self._obstacle_to_band():
            repeats, stages = not (choices.noise or choices.modulated), len(choices.stages)
            return planning.split_step_plan(
                self.T, N, periods, stride or 1, stages=stages, repeats=repeats, single=single
            )
        return planning.plan(
            self.k,
            self.T,
            self.hbar,
            N,
            periods,
            self.harmonics,
            self.method,
            stride,
            single=single,
            library_fft=self._from_format_1,
            overlaps=overlaps,
        )


def keep_released_method(params: Params) -> None:
    """A point of format 1 goes on with the method that `auto` chose then."""
    if isinstance(params, QuantumParams):
        params._from_format_1 = True
