"""A coherent state on the torus, ħ = 2π/N, beside a classical cloud (Figs. 4 and 5 of the paper).

The overlap is Σ√(QC) of the Husimi function Q and the cloud C, blurred by the same window, on
16 × 16 cells whatever N is. The Ehrenfest time is ln(2π/√ħ)/λ.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Annotated

import numpy as np

from ctm_plugins._orbits import (
    ILLUSTRATION_SEED,
    KICKS_PER_LEG,
    MARKED_START,
    SECONDS_PER_KICK,
    TURN,
    Floats,
    furthest,
    keep_only,
)
from ctm_tui import (
    Analysis,
    Axis,
    Chart,
    Cost,
    Field,
    Image,
    MapParams,
    Preset,
    QuantumMap,
    Report,
    Series,
    Task,
    Value,
    coherent_state,
    hookimpl,
    husimi,
    mean_and_error,
    theory,
)

_COARSE = 16
_SITE_KICKS_PER_LEG = 2**22
_PAPER = {"k": 0.1, "T": 10, "seed": ILLUSTRATION_SEED}


class HusimiParams(MapParams):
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

    def complete(self) -> None:
        super().complete()
        self.times = tuple(sorted(set(self.times)))
        if self.N & (self.N - 1):
            raise ValueError(f"N must be a power of two, such as {2 ** self.N.bit_length()}")

    @property
    def hbar(self) -> float:
        return TURN / self.N

    @property
    def cells(self) -> int:
        return 1 << (self.N.bit_length() // 2)

    @property
    def widths(self) -> Floats:
        """The packet's standard deviations in θ and p, as a column."""
        return np.array([[math.sqrt(3 / self.N)], [TURN / math.sqrt(12 * self.N)]])

    def ehrenfest_time(self, prefactor: float) -> float:
        return (
            float(math.log(TURN / math.sqrt(self.hbar)) / (prefactor * self.kappa ** (1 / 3)))
            if self.phases != "zero"
            else math.nan
        )

    def derived(self) -> dict[str, float]:
        return {**super().derived(), "ħ": self.hbar, "t_E": self.ehrenfest_time(theory.LYAPUNOV)}


class Husimi(Analysis[HusimiParams]):
    """A wave packet in phase space, beside the classical cloud."""

    name = "husimi"
    params = HusimiParams
    presets = {
        "fig4": Preset(
            "stretching up to the Ehrenfest time",
            _PAPER | {"times": [0, 20, 60, 100, 150], "p_max": "pi"},
            {"N": [2**12, 2**16]},
        ),
        "fig5": Preset(
            "the classical limit at t = 20,000",
            _PAPER | {"times": [20_000], "spread": 0.002},
            {"N": "2^8:2^16:5:log"},
        ),
    }

    def cost(self, params: HusimiParams) -> Cost:
        kick = 1e-5 + 1.6e-9 * params.N * math.log2(params.N) + SECONDS_PER_KICK * params.orbits
        images = 16 * len(params.times) * params.cells**2
        return Cost(
            0.05 + kick * params.times[-1],
            min(16 * params.T * params.N, 2**28) + 500 * params.N + 200 * params.orbits + images,
            images / params.realizations,
        )

    def work(self, params: HusimiParams, task: Task) -> Iterator[float]:
        state, times, centre = task.state, params.times, np.array(params.start)[:, None]
        rng = task.rng()
        shape = (2, params.orbits)
        offsets = (
            rng.uniform(-params.spread, params.spread, shape)
            if params.spread
            else params.widths * rng.normal(size=shape)
        )
        blur = params.widths * rng.normal(size=shape)
        if not state:
            # Orbit 0 is the centre itself.
            state.update(
                psi=coherent_state(params.N, *params.start),
                cloud=np.hstack([centre, centre + offsets]),
                time=0,
                seen=0,
            )
            state.update(overlap=np.full(len(times), np.nan), distance=np.full(len(times), np.nan))
            if task.index == 0:
                state["images"] = np.zeros((len(times), 2, params.cells, params.cells))
        classical_map = params.classical_map(task.index)
        quantum_map = QuantumMap(
            params.k, params.phases_of(task.index), params.hbar, params.N, params.harmonics
        )
        leg = max(
            1, min(_SITE_KICKS_PER_LEG // max(params.N, 1024), KICKS_PER_LEG // params.orbits)
        )
        while (seen := int(state["seen"])) < len(times):
            now = int(state["time"])
            kicks = min(leg, times[seen] - now)
            theta, p = state["cloud"]
            state.update(
                psi=quantum_map.evolve(state["psi"], kicks, start=now),
                cloud=np.array(classical_map.iterate(theta, p, kicks, start=now)),
                time=now + kicks,
            )
            if now + kicks == times[seen]:
                quantum, classical = (
                    husimi(state["psi"], params.cells),
                    _density(state["cloud"][:, 1:] + blur, params.cells),
                )
                state["overlap"][seen] = np.sqrt(_coarse(quantum) * _coarse(classical)).sum()
                state["distance"][seen] = _distance(quantum, state["cloud"][:, 0])
                if "images" in state:
                    state["images"][seen] = quantum, classical
                state["seen"] += 1
            yield state["time"] / max(1, times[-1])
        keep_only(state, "images", "overlap", "distance", "seen")

    def report(self, params: HusimiParams, tasks: Sequence[Task]) -> Report:
        overlap, overlap_error = mean_and_error([task.state["overlap"] for task in furthest(tasks)])
        distance, distance_error = mean_and_error(
            [task.state["distance"] for task in furthest(tasks)]
        )
        t_E = params.ehrenfest_time(theory.LYAPUNOV)
        values = {
            "overlap": Value(
                overlap[-1],
                overlap_error[-1],
                note=f"quantum with classical at t = {params.times[-1]}; 1 is perfect",
            ),
            "t_E": Value(t_E, note="Ehrenfest time by the corrected λ"),
            "t_E_printed": Value(
                params.ehrenfest_time(theory.LYAPUNOV_PRINTED), note="by the λ printed in the paper"
            ),
        }
        first = tasks[0].state
        charts = [
            _picture(params, image, time, caption)
            for time, pair in zip(
                params.times[: first["seen"]], first.get("images", ()), strict=False
            )
            for image, caption in zip(
                pair, (f"$N = 2^{{{params.N.bit_length() - 1}}}$", "classical"), strict=True
            )
        ]
        for title, label, y, error in [
            ("Overlap", "overlap", overlap, overlap_error),
            ("Centre", "distance from the orbit", distance, distance_error),
        ]:
            marker = Series(
                [t_E] * 2,
                [np.nanmin(y, initial=1), np.nanmax(y, initial=0)],
                "$t_E$",
                "dashed",
                color=-1,
            )
            charts.append(
                Chart(
                    title,
                    Axis("$t$", log=params.times[-1] > 0),
                    Axis(label, log=title == "Centre"),
                    [Series(params.times, y, "measured", "points", error=error), marker],
                )
            )
        return Report(values, charts)

    def summary(self, points: Sequence[tuple[HusimiParams, Report]]) -> Report | None:
        """A sweep over N, side by side, with the cloud that belongs to the last."""
        if len(points) > 8 or len({params.N for params, _ in points}) < len(points):
            return None
        pictures = [[chart for chart in report.charts if chart.image] for _, report in points]
        rows = zip(*(own[::2] for own in pictures), pictures[-1][1::2], strict=False)
        last = points[-1][1].values
        return Report(
            {name: replace(last[name], note=f"at N = {points[-1][0].N}") for name in last},
            [chart for row in rows for chart in row],
        )


def _density(cloud: Floats, cells: int) -> Floats:
    column, row = (cloud % TURN / TURN * cells).astype(int) % cells
    return np.asarray(
        np.bincount(row * cells + column, minlength=cells**2).reshape(cells, cells) / row.size
    )


def _coarse(density: Floats) -> Floats:
    return np.asarray(
        density.reshape(_COARSE, -1, _COARSE, len(density) // _COARSE).sum(axis=(1, 3))
    )


def _distance(density: Floats, point: Floats) -> float:
    """From the density's circular mean to (θ, p), on the torus."""
    waves = np.exp(1j * TURN * (np.arange(len(density)) + 0.5) / len(density))
    means = np.array([(density.sum(axis=axis) * waves).sum() for axis in (0, 1)])
    return math.hypot(*np.angle(means * np.exp(-1j * point)))


def _picture(params: HusimiParams, density: Floats, time: int, caption: str) -> Chart:
    rows = round(params.cells * params.p_max / TURN)
    # The root, and letting the brightest tenth of the weight saturate, keep filaments visible.
    bright = np.quantile(density, 0.9, weights=density, method="inverted_cdf")
    image = Image(
        np.sqrt(np.minimum(density[:rows] / bright, 1)),
        (0, TURN),
        (0, TURN * rows / params.cells),
        r"$\sqrt{\rm density}$, relative",
    )
    return Chart(
        "Phase space",
        Axis(r"$\theta$"),
        Axis("$p$"),
        image=image,
        frame=f"$t = {time}$",
        caption=caption,
    )


@hookimpl
def ctm_analyses() -> list[Husimi]:
    return [Husimi()]
