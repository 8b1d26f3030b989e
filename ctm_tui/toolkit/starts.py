"""Where a run begins: a plane wave, a thermal cloud, a packet, or the user's own amplitudes.

Each kind of start is a class here. The basis is centred on it, so n counts from its `centre`.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, ClassVar

import numpy as np
from pydantic import Field

from ctm_tui.analysis.params import Choices
from ctm_tui.maps.arrays import Complexes, Floats, Ints
from ctm_tui.maps.classical import TURN
from ctm_tui.maps.randomness import first_draw, random_normal, random_stream
from ctm_tui.toolkit.model_laws import ModelLaws
from ctm_tui.toolkit.model_params import QuantumModelParams
from ctm_tui.toolkit.variants import NoiseParams

MOST_AMPLITUDES = 2**16
_WIDTHS = 8  # standard deviations, beyond which a Gaussian has no weight to speak of


@dataclass(frozen=True)
class _Start:
    """The plane wave n = 0, with the quasi-momentum `beta`. The others differ from this one."""

    params: "StartParams"
    plane_wave = True

    def centre(self, realization: int) -> float:
        """p/ħ at the middle of the basis."""
        return self.params.beta_of(realization)

    def width(self) -> int:
        """How far from the centre the amplitudes reach."""
        return 0

    def fastest(self) -> float:
        return self.params.hbar * (abs(self.centre(0)) + self.width() + 1)

    def amplitudes(self, realizations: Sequence[int], n: Ints) -> Complexes:
        return np.tile(np.asarray(n == 0, np.complex128), (len(realizations), 1))

    def orbits(self, realizations: Sequence[int], count: int) -> Floats | None:
        """θ and p by orbit and realization. None if the state has no classical counterpart."""
        params, orbits = self.params, np.empty((2, count, len(realizations)))
        offsets = [first_draw(params.seed, realization) for realization in realizations]
        orbits[0] = TURN * (np.arange(count)[:, None] + offsets) / count
        orbits[1] = [params.hbar * params.centre_of(realization) for realization in realizations]
        return orbits


class _MovingWave(_Start):
    """At `momentum`, about which a `cloud` scatters from realization to realization."""

    def centre(self, realization: int) -> float:
        params = self.params
        scatter = params.cloud * random_normal(params.seed, realization) if params.cloud else 0
        return ((params.momentum or 0) + scatter) / params.hbar

    def fastest(self) -> float:
        params = self.params
        return abs(params.momentum or 0) + _WIDTHS / 2 * params.cloud + params.hbar


class _Packet(_Start):
    """A coherent state, with the standard deviation √(ħ/2) in θ and in p."""

    plane_wave = False

    def centre(self, realization: int) -> float:
        beta = self.params.beta_of(realization)
        return round(self.params.start[1] / self.params.hbar - beta) + beta

    def width(self) -> int:
        return math.ceil(_WIDTHS * math.sqrt(0.5 / self.params.hbar)) + 1

    def amplitudes(self, realizations: Sequence[int], n: Ints) -> Complexes:
        (theta, p), hbar = self.params.start, self.params.hbar
        centres = np.array([self.centre(realization) for realization in realizations])
        exponents = -((hbar * (n + centres[:, None]) - p) ** 2) / (2 * hbar)
        psi = np.exp(exponents - exponents.max(axis=1, keepdims=True) - 1j * theta * n)
        return np.asarray(psi / np.linalg.norm(psi, axis=1, keepdims=True))

    def orbits(self, realizations: Sequence[int], count: int) -> Floats:
        params = self.params
        normals = [random_stream(params.seed, r).normal(size=(2, count)) for r in realizations]
        offsets = math.sqrt(params.hbar / 2) * np.stack(normals, axis=-1)
        return np.asarray(np.reshape(params.start, (2, 1, 1)) + offsets)


class _OwnState(_Start):
    plane_wave = False

    def centre(self, realization: int) -> float:
        return self._middle() + self.params.beta_of(realization)

    def width(self) -> int:
        return int(np.abs(self._columns()[0] - self._middle()).max())

    def amplitudes(self, realizations: Sequence[int], n: Ints) -> Complexes:
        (sites, given), psi = self._columns(), np.zeros(n.size, np.complex128)
        psi[sites - self._middle() - n[0]] = given
        return np.tile(psi, (len(realizations), 1))

    def orbits(self, realizations: Sequence[int], count: int) -> None:
        return None

    def _columns(self) -> tuple[Ints, Complexes]:
        n, real, imag = np.reshape(self.params.state, (-1, 3)).T
        psi = (real + 1j * imag) / np.hypot(real, imag).max()
        return n.astype(np.int64), psi / np.linalg.norm(psi)

    def _middle(self) -> int:
        """The whole part of ⟨n⟩."""
        sites, psi = self._columns()
        return math.trunc(round(float(np.abs(psi) ** 2 @ sites), 9))


_Bounded = Annotated[float, Field(ge=-1e9, le=1e9)]


class StartParams(NoiseParams, QuantumModelParams):
    """Any model and any start, with noise. The `evolver` begins from that start."""

    _state_is_a_start: ClassVar[bool] = True  # a plugin's own key `state` is read as declared
    _units: ClassVar[dict[str, str]] = QuantumModelParams._units | {"temperature": "K"}
    _fixes: ClassVar[dict[str, tuple[str, ...]]] = QuantumModelParams._fixes | {
        "temperature": ("cloud",)
    }

    momentum: _Bounded | None = Field(None, description="start as a plane wave of this p")
    cloud: float = Field(
        0, ge=0, le=1e6, description="a thermal cloud: the standard deviation of the starting p"
    )
    start: tuple[_Bounded, ...] = Field((), max_length=2, description="start as a packet at [θ,p]")
    state: tuple[float, ...] = Field(
        (),
        max_length=3 * MOST_AMPLITUDES,
        description="start from a file with the columns n, real part and imaginary part",
    )
    temperature: float | None = Field(None, gt=0, description="as in 5uK; gives cloud")

    def complete(self) -> None:
        self._check_start()
        super().complete()
        if self.initial_width() >= self.N // 2:
            enough = 2 ** (2 * self.initial_width()).bit_length()
            raise ValueError(f"the start does not fit in N = {self.N} momenta; try N={2 * enough}")

    @property
    def from_plane_wave(self) -> bool:
        """Whether the start has one momentum, as it has unless `start` or `state` is given."""
        return self._start.plane_wave

    @property
    def from_rest(self) -> bool:
        """The start is n = 0, as most laws assume."""
        return self.from_plane_wave and not (self.momentum or self.cloud)

    @property
    def basis_grows(self) -> bool:
        return super().basis_grows or not self.from_plane_wave

    def momenta_needed(self, periods: int) -> float:
        if self.from_plane_wave:
            return super().momenta_needed(periods)
        return ModelLaws(self).momenta_reached(periods) + 3 * self.initial_width()

    def centre_of(self, realization: int) -> float:
        """p/ħ at n = 0 of this realization's basis, so that p = ħ (n + centre)."""
        return self._start.centre(realization)

    def initial_states(self, realizations: Sequence[int], n: Ints) -> Complexes:
        return self._start.amplitudes(realizations, n)

    def initial_width(self) -> int:
        return self._start.width()

    def initial_orbits(self, realizations: Sequence[int], count: int) -> Floats | None:
        """θ and p by orbit and realization, distributed as the start is. A `state` has none."""
        return self._start.orbits(realizations, count)

    @property
    def _start(self) -> _Start:
        if self.state:
            return _OwnState(self)
        if self.start:
            return _Packet(self)
        return _MovingWave(self) if self.momentum is not None or self.cloud else _Start(self)

    def _beta_of(self, realization: int) -> float:
        return self.centre_of(realization)

    def _fastest_start(self) -> float:
        return self._start.fastest()

    def _choices(self) -> Choices:
        choices = super()._choices()._replace(plane_wave=self.from_plane_wave)
        if self.cloud:
            return choices._replace(beta="random")
        if self.momentum and self.hbar:
            return choices._replace(beta=math.remainder(self.momentum / self.hbar, 1))
        return choices

    def _scaled_values(self) -> dict[str, float]:
        from scipy import constants

        values = super()._scaled_values()
        if self.temperature and self.wavelength:
            thermal = math.sqrt(self._mass() * constants.k * self.temperature)
            two_recoils = 2 * constants.h / self.wavelength
            values["temperature"] = values["interval"] * thermal / two_recoils
        return values

    def _check_start(self) -> None:
        wave = "momentum" if self.momentum is not None else ""
        if self.temperature or self.cloud:
            wave = "temperature" if self.temperature else "cloud"
        given = [wave] if wave else []
        given += [key for key in ("start", "state") if getattr(self, key)]
        if len(given) > 1:
            raise ValueError(f"{given[0]} and {given[1]} are two different starts; give one")
        if wave == "momentum" and "beta" not in self.model_fields_set:
            self.beta = 0.0  # a model's default gives way
        if wave and self.beta != 0 and not (wave != "momentum" and self.beta == "random"):
            raise ValueError(f"{wave} sets the quasi-momentum too; leave beta out")
        if len(self.start) == 1:
            raise ValueError("start needs θ and p, as in [3.1,0.6]")
        if self.state:
            _check_amplitudes(self.state)


def _check_amplitudes(numbers: tuple[float, ...]) -> None:
    if len(numbers) % 3:
        raise ValueError("state needs n, the real part and the imaginary part of each amplitude")
    n, real, imag = np.reshape(numbers, (-1, 3)).T
    if (n != np.rint(n)).any() or np.abs(n).max() > 1e9:
        raise ValueError("state needs whole numbers n in its first column")
    values, counts = np.unique(n, return_counts=True)
    if counts.max() > 1:
        raise ValueError(f"state gives n = {values[counts.argmax()]:.0f} twice")
    if not (real.any() or imag.any()):
        raise ValueError("state needs an amplitude that is not zero")
