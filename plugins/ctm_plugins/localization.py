"""Dynamical localization (Frahm and Shepelyansky, section IV, Figs. 6 to 10).

A state starts at n = 0, and |ψ_n|² is averaged over the last three quarters of the run. Its mean
over realizations, or that of its logarithm, is fitted by ln|ψ_n|² = c - 2|n|/ℓ, each squared
residual weighted by that curve's own |ψ_n|². Theory gives ℓ = 2ℓ0 = 2 D0 T / ħ².
"""

import math
from collections.abc import Generator, Iterator, Sequence
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from ctm_plugins._fits import TWO_SCALE_PERIODS, line, two_scale
from ctm_plugins._orbits import TURN, Floats, State, follow, furthest, keep_only
from ctm_tui import (
    Analysis,
    Axis,
    Chart,
    Cost,
    Preset,
    QuantumParams,
    Report,
    Series,
    Task,
    Value,
    auto,
    hookimpl,
    jackknife,
    mean_and_error,
    theory,
)

_CURVE_POINTS = 400
_CLASSICAL_SHAPE = (25, 64)  # orbits and realizations that each task adds to the classical run
_HBARS = [8, 12, 17, 25, 35, 50, 70, 100, 140, 200]
_FIG6 = {"k": 0.5, "T": 100, "Ntilde": 17, "N": 4096, "periods": 5461, "realizations": 100}
_LENGTHS = {"ell_psi": r"\ell_\psi", "ell_lnpsi": r"\ell_{\ln\psi}", "ell_diff": r"\ell_{\rm diff}"}


class LocalizationParams(QuantumParams):
    k: float = 0.3
    T: int = 70
    realizations: int = 200
    periods: int = auto("length of the run; by default max(400, 55 ℓ0)", ge=4, le=10**9)
    stride: int = auto("periods between samples, a power of two", ge=1, le=2**20)

    def complete(self) -> None:
        super().complete()
        self.periods = self.periods or min(max(400, math.ceil(55 * self.ell0)), 10**9)
        self.stride = self.stride or self.plan(self.periods).stride
        if self.stride & (self.stride - 1) or 4 * self.stride > self.periods:
            raise ValueError("stride must be a power of two, and at most a quarter of periods")

    @property
    def steps(self) -> int:
        return self.periods // self.stride

    @property
    def curve_steps(self) -> range:
        """The steps after which ⟨n²⟩ is kept."""
        every = math.ceil(self.steps / _CURVE_POINTS)
        return range(every, self.steps + 1, every)

    def warnings(self) -> list[str]:
        ratio = self.hbar / (2 * TURN)
        simple = Fraction(ratio).limit_denominator(min(max(8, math.ceil(2 * self.ell0)), self.N))
        # The free phases repeat across the packet if the detuning cannot add up over its width.
        if simple and abs(ratio - simple) * max(2 * self.ell0, 10) ** 2 < 0.01:
            return [
                *super().warnings(),
                f"ħ/4π is close to {simple}: a quantum resonance can defeat localization.",
            ]
        return super().warnings()


class Localization(Analysis[LocalizationParams]):
    """Quantum localization: the profile in momentum and its three lengths."""

    name = "localization"
    params = LocalizationParams
    presets = {
        "fig6": Preset("the localized profile", _FIG6),
        "fig7": Preset("saturation of the spreading (the same run as fig6)", _FIG6),
        "fig8": Preset(
            "the lengths over k and T",
            {"Ntilde": 17, "span": 28, "realizations": 100},
            {"k": [0.1, 0.15, 0.2, 0.3, 0.5, 0.7, 1], "T": [10, 15, 20, 30, 50, 70, 100]},
        ),
        "fig9": Preset(
            "the lengths over ħ",
            {"k": 0.2, "T": 50, "span": 28, "realizations": 20},
            {"Ntilde": _HBARS},
        ),
        "fig10": Preset(
            "the refined law at weak chaos",
            {"k": 0.2, "T": 10, "realizations": 50},
            {"Ntilde": _HBARS},
        ),
    }

    def cost(self, params: LocalizationParams) -> Cost:
        plan = params.plan(params.periods, params.stride)
        return Cost(plan.seconds + 0.005, plan.memory + 100 * params.N, 8 * params.N + 4000)

    def work(self, params: LocalizationParams, task: Task) -> Iterator[float | None]:
        state, steps, kept = task.state, params.steps, params.curve_steps
        plan = params.plan(params.periods, params.stride)
        quantum_map = params.quantum_map(task.index)
        squares = quantum_map.n.astype(float) ** 2
        if not state:
            psi = (quantum_map.n == 0).astype(complex)
            classical = yield from _classical_run(params, task)
            _, (first,) = (
                yield from params.quantum_map(task.index).propagator(1, "fft").advance(psi, 1)
            )
            state.update(psi=psi, step=0, total=np.zeros(params.N), samples=0, classical=classical)
            state.update(
                slope=(first * squares).sum() / params.T, spread=np.full(len(kept), np.nan)
            )
        propagator = quantum_map.propagator(params.stride, plan.method)
        chunk = max(1, min(2**17 // params.N, int(0.05 * steps / plan.seconds)))
        while (done := int(state["step"])) < steps:
            psi, densities = yield from propagator.advance(
                state["psi"], min(chunk, steps - done), done=done
            )
            late = densities[max(0, steps // 4 - done) :]
            curve = densities[-(done + 1) % kept.step :: kept.step]
            state["spread"][done // kept.step :][: len(curve)] = (curve * squares).sum(axis=1)
            state["total"] += late.sum(axis=0)
            state.update(psi=psi, step=done + len(densities), samples=state["samples"] + len(late))
            yield state["step"] / steps
        keep_only(state, "total", "samples", "spread", "slope", "classical")

    def report(self, params: LocalizationParams, tasks: Sequence[Task]) -> Report:
        states = [task.state for task in furthest(tasks)]
        n = np.arange(params.N) - params.N // 2
        densities = np.array(
            [s["total"] / s["samples"] if s["samples"] else abs(s["psi"]) ** 2 for s in states]
        )
        logarithms = np.log(densities + 1e-300)
        spreads = np.array([s["spread"] for s in states])
        classical = np.array([s["classical"] for s in states])
        ell, D = 2 * params.ell0, params.D0 / params.hbar**2
        (A, B, refined), errors = jackknife(
            classical, lambda v: [*(AB := two_scale(v)), theory.refined_length(params.ell0, *AB)]
        )
        values = {
            "ell_psi": Value(
                *jackknife(densities, lambda mean: _fit(n, np.log(mean + 1e-300))[0]),
                ell,
                note="fit to the mean |ψ|²",
            ),
            "ell_lnpsi": Value(
                *jackknife(logarithms, lambda mean: _fit(n, mean)[0]),
                ell,
                note="fit to the mean ln|ψ|²",
            ),
            "ell_diff": Value(
                *jackknife((densities * n**2).sum(axis=1), np.sqrt),
                ell / math.sqrt(2),
                note="√⟨n²⟩; theory is for a pure exponential",
            ),
            "ell_refined": Value(refined, errors[2], note="the refined law, from A and B"),
            "slope": Value(
                *mean_and_error([s["slope"] for s in states]),
                D,
                note="⟨n²⟩/t over the first period",
            ),
            "A": Value(A, errors[0], note="classical two-scale fit"),
            "B": Value(B, errors[1], note="classical two-scale fit"),
        }
        charts = [
            _profile(n, np.log(densities.mean(axis=0) + 1e-300), logarithms.mean(axis=0)),
            _spreading(params, spreads.mean(axis=0), values["ell_diff"].value),
            _classical_chart(params, classical.mean(axis=0), A, B),
        ]
        return Report(values, charts, warnings=list(_doubts(params, densities, spreads)))

    def summary(self, points: Sequence[tuple[LocalizationParams, Report]]) -> Report:
        ell0 = np.array([params.ell0 for params, _ in points])
        grid = np.geomspace(ell0.min() / 1.3, ell0.max() * 1.3, 60)
        law = Series(grid, 2 * grid, r"$2\ell_0$", "dashed", color=-1)
        axes = Axis(r"$\ell_0$", log=True), Axis(r"$\ell$", log=True)

        def measured(name: str, shift: int = 1) -> Series:
            found = (
                np.array([[r.values[name].value, r.values[name].error] for _, r in points], float)
                / shift
            )
            return Series(
                ell0,
                found[:, 0],
                f"${_LENGTHS[name]}{f'/{shift}' * (shift > 1)}$",
                "points",
                error=found[:, 1],
            )

        lengths = [measured(name, 4**i) for i, name in enumerate(_LENGTHS)]
        guides = [Series(grid, 2 * grid / shift, style="dashed", color=-1) for shift in (4, 16)]
        charts = [Chart("Lengths", *axes, [*lengths, law, *guides])]
        ratios = np.log(lengths[0].y / (2 * ell0))
        values = {
            "ratio": Value(
                *jackknife(ratios, np.exp), 1, note="geometric mean of ℓψ/2ℓ0 over the points"
            ),
            "exponent": Value(
                *jackknife(_moments(np.log(ell0), np.log(lengths[0].y)), _slope),
                1,
                note="of ℓψ against ℓ0",
            ),
        }
        if len({(p.k, p.T) for p, _ in points}) == 1:
            report = min((r for _, r in points), key=lambda r: r.values["A"].error or math.inf)
            A, B = report.values["A"], report.values["B"]
            refined = Series(grid, theory.refined_length(grid, A.value, B.value), "refined law")
            charts.append(
                Chart("Refined law", *axes, [lengths[0], refined, law], inset=report.charts[-1])
            )
            ratios = np.log(lengths[0].y / theory.refined_length(ell0, A.value, B.value))
            values |= {
                "A": A,
                "B": B,
                "ratio_refined": Value(
                    *jackknife(ratios, np.exp), 1, note="the same against the refined law"
                ),
            }
        return Report(values, charts)


def _classical_run(params: LocalizationParams, task: Task) -> Generator[None, None, Floats]:
    """⟨δp²⟩ / (D0 T) after each of the first periods, for the refined law."""
    count = _CLASSICAL_SHAPE[1]
    classical_map = params.classical_map(range(task.index * count, (task.index + 1) * count))
    theta, p = task.rng().uniform(0, TURN, (2, *_CLASSICAL_SHAPE))
    orbits: State = {"theta": theta, "p": p}
    variance = np.empty(TWO_SCALE_PERIODS)
    for rows, _, ps in follow(
        classical_map, orbits, range(params.T, params.T * variance.size + 1, params.T)
    ):
        variance[rows] = ((ps - p) ** 2).mean(axis=(1, 2))
        yield
    return variance / (params.D0 * params.T)


def _fit(n: NDArray[np.int64], logarithm: Floats) -> tuple[float, float]:
    """ℓ and c."""
    slope, intercept = line(np.abs(n), logarithm, np.exp(logarithm))
    return -2 / slope if slope < 0 else math.nan, intercept


def _moments(x: Floats, y: Floats) -> Floats:
    return np.column_stack([x, y, x * x, x * y])


def _slope(moments: Floats) -> float:
    x, y, xx, xy = moments
    return float((xy - x * y) / (xx - x * x)) if xx - x * x > 1e-9 else math.nan


def _profile(n: NDArray[np.int64], of_mean: Floats, of_logarithm: Floats) -> Chart:
    shown = slice(None, None, max(1, n.size // 4096))
    ends = np.array([n[0], 0, n[-1]])
    series = []
    for color, (curve, label) in enumerate(
        [(of_mean, r"$\ln\langle|\psi|^2\rangle$"), (of_logarithm, r"$\langle\ln|\psi|^2\rangle$")]
    ):
        ell, peak = _fit(n, curve)
        series.append(Series(n[shown], curve[shown], label, color=color))
        series.append(
            Series(ends, peak - 2 * np.abs(ends) / ell, "fits" if color else "", "dashed", color=-1)
        )
    limits = max(of_logarithm.min(), -70) - 1, of_mean.max() + 1
    return Chart("Profile", Axis("$n$"), Axis(r"$\ln|\psi_n|^2$", limits=limits), series)


def _spreading(params: LocalizationParams, spread: Floats, ell_diff: float) -> Chart:
    t = np.array([0, *params.curve_steps]) * params.stride * params.T
    spread = np.append(0, spread)
    D, axes = params.D0 / params.hbar**2, (Axis("$t$"), Axis(r"$\langle n^2\rangle$"))
    rise = np.array([0, min(t[-1], ell_diff**2 / D)])
    early = slice(max(6, int(np.searchsorted(t, rise[1]))))
    slope = Series(rise, D * rise, r"$D_0 t/\hbar^2$", "dashed", color=-1)
    series = [
        Series(t, spread, "measured"),
        Series([t[-1] / 4, t[-1]], [ell_diff**2] * 2, r"$\ell_{\rm diff}^2$", "dashed"),
        Series([0, t[-1] / 4], [params.ell0**2] * 2, r"$\ell_0^2$", "dashed"),
        slope,
    ]
    return Chart(
        "Spreading",
        *axes,
        series,
        inset=Chart("Early times", *axes, [Series(t[early], spread[early], style="points"), slope]),
    )


def _classical_chart(params: LocalizationParams, variance: Floats, A: float, B: float) -> Chart:
    t, D0, T = params.T * np.arange(1, variance.size + 1), params.D0, params.T
    some = np.unique(np.geomspace(1, t.size, 16).astype(int)) - 1
    series = [
        Series(t[some], variance[some] * D0 * T, "classical", "points"),
        Series(t, theory.two_scale_variance(t, D0, T, A, B), "two-scale fit"),
        Series(t, D0 * t, "$D_0 t$", "dashed", color=-1),
        Series(t, D0 * t * A / B, "$D_0 t A/B$", "dashed", color=2),
    ]
    return Chart(
        "Classical", Axis("$t$", log=True), Axis(r"$\langle\delta p^2\rangle$", log=True), series
    )


def _doubts(params: LocalizationParams, densities: Floats, spreads: Floats) -> Iterator[str]:
    rim = params.N // 20 + 1
    if (edge := (densities[:, :rim].sum() + densities[:, -rim:].sum()) / len(densities)) > 1e-5:
        yield f"A weight of {edge:.1g} reaches the edge of the basis. Raise N."
    if np.isnan(spreads).any():
        yield "No realization has finished, so the lengths are provisional."
        return
    _, second, _, last = (part.mean(axis=1) for part in np.array_split(spreads, 4, axis=1))
    if (growth := last.sum() / second.sum() - 1) > 0.25:
        yield f"⟨n²⟩ has not saturated: it grows by {growth:.0%} across the window. Raise periods."
    if params.ell0 < 1:
        yield "ℓ0 is below one site, where the theory does not hold."


@hookimpl
def ctm_analyses() -> list[Localization]:
    return [Localization()]
