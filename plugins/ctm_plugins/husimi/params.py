"""The parameters, and the packet and the cloud that they describe."""

import math
from typing import Annotated, Literal

import numpy as np

from ctm_plugins import MARKED_START, TURN, Complexes, Floats, seam
from ctm_tui import BetaParams, Caution, Field, Law, ModelParams, QuantumMap, Task, coherent_state


class HusimiParams(ModelParams, BetaParams):
    k: float = 0.1
    N: int = Field(
        2**14, ge=256, le=2**20, description="states on the torus, a power of two; ħ = 2π/N"
    )
    times: tuple[Annotated[int, Field(ge=0, le=10**9)], ...] = Field(
        (0, 20, 60, 100, 150, 300, 1000, 5000),
        min_length=1,
        max_length=100,
        description="when to look, in kicks",
    )
    start: tuple[float, ...] = Field(
        MARKED_START, min_length=2, max_length=2, description="θ and p of the packet's centre"
    )
    orbits: int = Field(20_000, ge=1, le=10**7, description="orbits in the classical cloud")
    spread: float = Field(
        0, ge=0, le=TURN, description="half-width of a square cloud; 0 for the packet's own shape"
    )
    p_max: float = Field(TURN, gt=0.4, le=TURN + 1e-9, description="top of the images")
    precision: Literal["double", "single"] = Field(
        "double", description="double, or single: nearly twice as fast"
    )

    def complete(self) -> None:
        super().complete()
        self.times = tuple(sorted(set(self.times)))
        if self.N & (self.N - 1):
            raise ValueError(f"N must be a power of two, such as {2 ** self.N.bit_length()}")
        if not self.regime.fits_torus:
            raise ValueError(
                f"husimi needs a torus, but in the model {self.model} momenta 2π apart do not move"
                " alike; use spreading, which follows a state on the line"
            )

    @property
    def hbar(self) -> float:
        return TURN / self.N

    @property
    def cells(self) -> int:
        return 1 << (self.N.bit_length() // 2)

    @property
    def leg(self) -> int:
        """The kicks between two chances to save."""
        return max(1, min(2**22 // max(self.N, 1024), 10**8 // self.orbits))

    @property
    def lyapunov_law(self) -> Law:
        return self.laws.lyapunov

    @property
    def ehrenfest_time(self) -> float:
        return math.log(TURN / math.sqrt(self.hbar)) / self.lyapunov_law.value

    def derived(self) -> dict[str, float]:
        scales = {**super().derived(), "ħ": self.hbar}
        return scales | {"t_E": self.ehrenfest_time} if self.lyapunov_law else scales

    def warnings(self) -> list[str]:
        doubts = super().warnings()
        if self.precision == "single" and self.times[-1] > 10**5:
            cause = "Single precision drifts in so long a run."
            doubts.append(Caution("precision", cause, precision="double"))
        return doubts

    def quantum_map(self, realization: int) -> QuantumMap:
        closed = self.model_copy(update={"beta": self.beta_of(realization) + self.closing_beta})
        return closed.quantum_map_at(self.hbar, self.N, realization, self.precision)

    @property
    def closing_beta(self) -> float:
        """The quasi-momentum at which the torus has no seam, if there is one. `beta` adds to it."""
        return seam.closing_beta(self.regime.energy, self.hbar, self.N) or 0.0

    @property
    def seam_jump(self) -> float:
        """What is left of the jump of the free step at p = π, in radians."""
        return seam.jump(self.regime.energy, self.hbar, self.N, self.beta_of(0) + self.closing_beta)

    def packet(self) -> Complexes:
        theta, p = self.start
        return coherent_state(self.N, theta, p - self.hbar * self.closing_beta)

    def cloud(self, task: Task) -> tuple[Floats, Floats]:
        """θ and p of the orbits, the centre first, and the blur that the Husimi window gives."""
        rng, shape, centre = task.rng(), (2, self.orbits), np.array(self.start)[:, None]
        widths = np.array([[math.sqrt(3 / self.N)], [TURN / math.sqrt(12 * self.N)]])
        offsets = (
            rng.uniform(-self.spread, self.spread, shape)
            if self.spread
            else widths * rng.normal(size=shape)
        )
        return np.hstack([centre, centre + offsets]), widths * rng.normal(size=shape)
