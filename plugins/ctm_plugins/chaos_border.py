"""The chaos border, by resonance overlap and by a converse KAM test.

Resonances at p = 2πm/T have the widths 4√|f_m|, and overlap at k_c = π²/(4 T^1.5) (Frahm and
Shepelyansky, section II). The measurement follows MacKay and Percival, Commun. Math. Phys. 98, 469
(1985): if a vertical tangent vector folds over on every orbit from θ = 0, no barrier is left.
"""

import math
from collections.abc import Generator, Iterator, Sequence

import numpy as np

from ctm_plugins._orbits import KICKS_PER_LEG, SECONDS_PER_KICK, TURN, Floats
from ctm_tui import (
    Analysis,
    Axis,
    Chart,
    ClassicalMap,
    Cost,
    Field,
    PhaseParams,
    Preset,
    Report,
    Series,
    Task,
    Value,
    hookimpl,
    theory,
)

_GREENE = 0.971635
_REFINEMENTS, _LONGEST, _FOLD = 3, 64, 16
_BISECTIONS = 10
_RESONANCES_SHOWN = 12


class BorderParams(PhaseParams):
    realizations: int = 64
    periods: int = Field(
        1000, ge=10, le=10**7, description="how long an orbit must last to count as a barrier"
    )

    @property
    def starts(self) -> int:
        return max(4096, 256 * self.T)

    @property
    def estimate(self) -> float:
        """Where the border is expected, and where the search begins."""
        strength = math.hypot(*(m * a for m, a in enumerate(self.harmonics, 1)))
        return (_GREENE if self.phases == "zero" else theory.X_CRITICAL / self.T**1.5) / strength

    def derived(self) -> dict[str, float]:
        return {"k_c": self.estimate}

    def warnings(self) -> list[str]:
        return super().warnings() + ["So few periods overestimate the border. Use 300 or more."] * (
            self.periods < 300
        )


class ChaosBorder(Analysis[BorderParams]):
    """The kick strength at which the last barrier to diffusion breaks."""

    name = "chaos-border"
    params = BorderParams
    presets = {
        "standard-map": Preset(
            "equal phases, where k_c = 0.971635",
            {"T": 1, "phases": "zero", "periods": 10_000, "realizations": 1},
        ),
        "growth": Preset(
            "how the border of the last barrier grows with T",
            {"periods": 300, "realizations": 12},
            {"T": [10, 30, 100]},
        ),
    }

    def tasks(self, params: BorderParams) -> int:
        return params.realizations if params.phases == "random" else 1

    def cost(self, params: BorderParams) -> Cost:
        return Cost(
            0.02 + 4 * SECONDS_PER_KICK * params.starts * params.periods * params.T,
            100 * params.starts,
            500,
        )

    def work(self, params: BorderParams, task: Task) -> Iterator[float | None]:
        state = task.state
        if not state:
            state.update(low=0.0, high=np.inf, tried=np.empty(0), lives=np.empty(0))
        while not _settled(low := float(state["low"]), high := float(state["high"])):
            k = (
                math.sqrt(low * high)
                if low and high < np.inf
                else 2 * low
                if low
                else min(high / 2, params.estimate)
            )
            life = yield from _longest_life(
                params, ClassicalMap(k, params.phases_of(task.index), params.harmonics)
            )
            state["low" if life >= params.periods * params.T else "high"] = k
            state.update(
                tried=np.append(state["tried"], k), lives=np.append(state["lives"], life / params.T)
            )
            yield state["tried"].size / (_BISECTIONS + 3)

    def report(self, params: BorderParams, tasks: Sequence[Task]) -> Report:
        brackets = np.array(
            [[task.state["low"], task.state["high"]] for task in tasks if task.done]
        ).reshape(-1, 2)
        borders, scale = np.sqrt(brackets.prod(axis=1)), params.T**1.5
        k_c, error = _median(borders, params.seed)
        if params.phases != "random" and borders.size:
            error = np.ptp(brackets) / 2
        expected = params.estimate if len(params.harmonics) == 1 else np.nan
        note = (
            "median over realizations"
            if params.phases == "random"
            else "the error is that of the bisection"
        )
        values = {
            "k_c": Value(k_c, error, expected, note=note),
            "x_c": Value(k_c * scale, error * scale, expected * scale, note="k_c T^1.5"),
        }
        search = tasks[0].state
        order = np.argsort(search["tried"])
        lives = [
            Series(search["tried"][order], search["lives"][order], "longest life", "points"),
            Series([k_c, k_c], [1, params.periods], "$k_c$", "dashed", color=-1),
        ]
        charts = [
            _overlap(params),
            Chart("Search", Axis("$k$", log=True), Axis("periods", log=True), lives),
        ]
        if self.tasks(params) > 1:
            charts.insert(0, _distribution(borders * scale, expected * scale))
        notes = [
            (
                "This is the border of the last barrier, the strongest of about T, so x_c grows"
                " slowly with T. Transport between neighbouring resonances sets in near x = 2.47."
            ),
            "Too few periods overestimate the border.",
        ]
        return Report(values, charts, notes=notes[params.phases == "zero" :])


def _settled(low: float, high: float) -> bool:
    return high < low * math.exp2(1.5 / 2**_BISECTIONS)


def _longest_life(
    params: BorderParams, classical_map: ClassicalMap
) -> Generator[None, None, float]:
    """In kicks. It stops at the first orbit that lasts the whole run."""
    kicks = params.periods * params.T
    chunk = min(1024, max(32, KICKS_PER_LEG // kicks // 32 * 32))
    spacing = TURN / params.starts
    starts = spacing * (np.arange(params.starts) + 0.5)
    longest = 0.0
    for _ in range(_REFINEMENTS + 1):
        lives = np.empty(starts.size)
        for first in range(0, starts.size, chunk):
            part = lives[first : first + chunk] = classical_map.fold_times(
                0.0, starts[first : first + chunk], kicks
            )
            if (longest := max(longest, part.max())) >= kicks:
                return longest
            yield
        spacing /= _FOLD
        best = starts[np.argsort(lives, kind="stable")[-_LONGEST:]]
        starts = (best[:, None] + spacing * (np.arange(_FOLD) - (_FOLD - 1) / 2)).ravel()
    return longest


def _median(samples: Floats, seed: int) -> tuple[float, float]:
    """With its bootstrap error."""
    if samples.size < 2:
        return samples[0] if samples.size else np.nan, np.nan
    rng = np.random.default_rng(seed)
    return float(np.median(samples)), float(
        np.std([np.median(rng.choice(samples, samples.size)) for _ in range(200)], ddof=1)
    )


def _distribution(borders: Floats, expected: float) -> Chart:
    steps = Series(
        np.repeat(np.sort(borders), 2),
        (np.arange(1, 2 * borders.size + 1) // 2) / max(1, borders.size),
        "measured",
    )
    series = [steps, Series([expected] * 2, [0, 1], "overlap", "dashed", color=-1)]
    return Chart(
        "Border", Axis("$x = k T^{3/2}$"), Axis("share with no barrier", limits=(0, 1)), series
    )


def _overlap(params: BorderParams) -> Chart:
    """The separatrices of the first realization's resonances, each as if it were alone."""
    f = params.estimate * params.harmonics[0] * np.fft.ifft(np.exp(1j * params.phases_of(0)[:, 0]))
    theta = np.linspace(0, TURN, 121)
    series = []
    for m in range(min(params.T, _RESONANCES_SHOWN) + 1):
        f_m = f[m % params.T]
        half = 2 * np.sqrt(abs(f_m)) * np.abs(np.sin((theta + np.angle(f_m)) / 2))
        series.append(
            Series(
                [*theta, np.nan, *theta],
                TURN * m / params.T + np.concatenate([half, [np.nan], -half]),
                color=m % 6,
            )
        )
    return Chart(
        "Overlap",
        Axis(r"$\theta$"),
        Axis("$p$"),
        series,
        caption=f"resonances at $k = {params.estimate:.3g}$",
    )


@hookimpl
def ctm_analyses() -> list[ChaosBorder]:
    return [ChaosBorder()]
