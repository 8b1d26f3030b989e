"""Phase space as an image of a chaos indicator, and the share of its area that is chaotic.

Over t kicks a regular orbit stretches a tangent vector about t-fold, so one that stretches it more
than t²-fold counts as chaotic. SALI is from Skokos, J. Phys. A 34, 10029 (2001). The weighted
Birkhoff average is from Das et al., Nonlinearity 30, 4111 (2017); `birkhoff` counts the digits on
which those of cos θ over the two halves of an orbit agree.
"""

import math
from collections.abc import Generator, Iterator, Sequence
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from ctm_plugins._orbits import (
    KICKS_PER_LEG,
    SECONDS_PER_KICK,
    TURN,
    Floats,
    State,
    WindowParams,
    follow,
    keep_only,
)
from ctm_tui import (
    Analysis,
    Axis,
    Chart,
    ClassicalMap,
    Cost,
    Field,
    Image,
    Preset,
    Report,
    Task,
    Value,
    hookimpl,
    mean_and_error,
)

_TILE = 4096
_LABELS = {
    "lyapunov": r"$\lambda$ per kick",
    "sali": r"$\log_{10}$ SALI",
    "birkhoff": "digits",
    "rotation": "rotation number",
}


class ChaosMapParams(WindowParams):
    k: float = 0.05
    indicator: Literal["lyapunov", "sali", "birkhoff", "rotation"] = Field(
        "lyapunov", description="lyapunov, sali, birkhoff or rotation"
    )
    grid: int = Field(256, ge=2, le=4096, description="starts along each side")
    periods: int = Field(1000, ge=20, le=10**8, description="length of each orbit, in periods")

    @property
    def tiles(self) -> int:
        return math.ceil(self.grid**2 / _TILE)

    @property
    def kicks(self) -> int:
        return self.periods * self.T

    def starts(self, tile: int) -> tuple[Floats, Floats]:
        """The centres of the cells, row by row."""
        row, column = np.divmod(
            np.arange(tile * _TILE, min((tile + 1) * _TILE, self.grid**2)), self.grid
        )
        return np.interp(column + 0.5, [0, self.grid], self.theta_range), np.interp(
            row + 0.5, [0, self.grid], self.p_range
        )

    def warnings(self) -> list[str]:
        return super().warnings() + ["So few periods miss weak chaos. Use 300 or more."] * (
            self.periods < 300
        )


class ChaosMap(Analysis[ChaosMapParams]):
    """Where phase space is chaotic, by one of four indicators."""

    name = "chaos-map"
    params = ChaosMapParams
    presets = {
        "fraction": Preset(
            "the chaotic share of the area against x",
            {"grid": 64, "realizations": 16},
            {"x": "0.3:30:13:log"},
        ),
        "standard-map": Preset(
            "equal phases, at the border",
            {"k": 0.9716, "T": 1, "phases": "zero", "periods": 10_000},
        ),
    }

    def tasks(self, params: ChaosMapParams) -> int:
        return params.realizations * params.tiles

    def cost(self, params: ChaosMapParams) -> Cost:
        return Cost(
            1e-3 + 2 * SECONDS_PER_KICK * min(_TILE, params.grid**2) * params.kicks,
            2e7,
            8 * _TILE / params.realizations,
        )

    def work(self, params: ChaosMapParams, task: Task) -> Iterator[float]:
        realization, tile = divmod(task.index, params.tiles)
        measure = _stretching if params.indicator in ("lyapunov", "sali") else _averages
        image, chaotic = yield from measure(
            params, params.classical_map(realization), params.starts(tile), task.state
        )
        keep_only(task.state)
        task.state["chaotic"] = chaotic.sum()
        if realization == 0:
            task.state["image"] = image

    def report(self, params: ChaosMapParams, tasks: Sequence[Task]) -> Report:
        image = np.full(params.grid**2, np.nan)
        counts: dict[int, list[int]] = {}
        for task in tasks:
            if task.done:
                counts.setdefault(task.index // params.tiles, []).append(task.state["chaotic"])
            if "image" in task.state:
                image[task.index * _TILE :][:_TILE] = task.state["image"]
        shares = [
            sum(tiles) / image.size for tiles in counts.values() if len(tiles) == params.tiles
        ] or [np.nan]
        picture = Image(
            image.reshape(params.grid, -1),
            params.theta_range,
            params.p_range,
            _LABELS[params.indicator],
        )
        return Report(
            {"chaotic_fraction": Value(*mean_and_error(shares), note="share of the window's area")},
            [Chart("Map", Axis(r"$\theta$"), Axis("$p$"), image=picture)],
            notes=[
                "Chaos too weak to show within the run counts as regular, so the fraction is a"
                " lower bound."
            ],
        )


Measurement = Generator[float, None, tuple[Floats, NDArray[np.bool_]]]


def _stretching(
    params: ChaosMapParams, classical_map: ClassicalMap, starts: tuple[Floats, Floats], state: State
) -> Measurement:
    if not state:
        directions = np.eye(2)[: 2 if params.indicator == "sali" else 1, ::-1].T[..., None]
        orbit = np.array(np.broadcast_arrays(*starts, *directions))
        state.update(orbit=orbit, growth=np.zeros(orbit.shape[1:]), time=0)
    while (now := int(state["time"])) < params.kicks:
        kicks = min(params.kicks - now, KICKS_PER_LEG // 2 // max(32, state["growth"].size))
        theta, p, dtheta, dp = state["orbit"]
        *ends, growth = classical_map.tangent(theta, p, dtheta, dp, kicks, start=now)
        state.update(orbit=np.array(ends), growth=state["growth"] + growth, time=now + kicks)
        yield state["time"] / params.kicks
    growth = state["growth"].mean(axis=0)
    chaotic = growth > 2 * math.log(params.kicks)
    if params.indicator == "lyapunov":
        return growth / params.kicks, chaotic
    # Area is kept, so the sine of the angle between the two vectors is exactly 1/(their growths).
    sine = np.exp(-np.clip(2 * growth, 0, 16 * math.log(10)))
    return np.log10(sine * np.sqrt(2 / (1 + np.sqrt(1 - sine**2)))), chaotic


def _averages(
    params: ChaosMapParams, classical_map: ClassicalMap, starts: tuple[Floats, Floats], state: State
) -> Measurement:
    half = params.periods // 2
    if not state:
        size = starts[0].size
        state.update(
            theta=starts[0],
            p=starts[1],
            last=starts[0],
            sums=np.zeros((2, size)),
            advance=np.zeros(size),
            weight=np.zeros(3),
        )
    times = range(params.T, 2 * half * params.T + 1, params.T)
    for rows, thetas, _ in follow(classical_map, state, times):
        which, place = np.divmod(np.arange(rows.start, rows.stop), half)
        halves = _bump((place + 1) / (half + 1)) * (which == np.arange(2)[:, None])
        whole = _bump((np.arange(rows.start, rows.stop) + 1) / (2 * half + 1))
        path = np.vstack([state["last"], thetas])
        state["sums"] += np.einsum("ht,to->ho", halves, np.cos(thetas))
        state["advance"] += np.einsum("t,to->o", whole, np.diff(path, axis=0))
        state.update(last=path[-1], weight=state["weight"] + [*halves.sum(axis=1), whole.sum()])
        yield state["time"] / times[-1]
    first, second = state["sums"] / state["weight"][:2, None]
    digits = -np.log10(np.maximum(np.abs(first - second), 1e-16))
    # Averages on a chaotic orbit converge as 1/√t; on a regular one, faster than any power.
    chaotic = digits < math.log10(half) / 2 + 2
    return (
        digits
        if params.indicator == "birkhoff"
        else state["advance"] / state["weight"][2] / (TURN * params.T)
    ), chaotic


def _bump(s: Floats) -> Floats:
    return np.exp(-1 / (s * (1 - s)))


@hookimpl
def ctm_analyses() -> list[ChaosMap]:
    return [ChaosMap()]
