"""Classical diffusion in momentum (Frahm and Shepelyansky, section III, Fig. 3).

D is the slope, with intercept, of ⟨δp²⟩ against t over the last nine tenths of the run. Many
packages report half of that. It is compared with D0 f(x), and for t ≤ T with the exact laws
⟨δp²⟩ = D0 t and ⟨δθ²⟩ = D0 t(t+1)(2t+1)/6.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from ctm_plugins._fits import TWO_SCALE_PERIODS, line, two_scale
from ctm_plugins._orbits import (
    SECONDS_PER_KICK,
    EnsembleParams,
    Floats,
    follow,
    furthest,
    keep_only,
)
from ctm_tui import (
    Analysis,
    Axis,
    Chart,
    Cost,
    Preset,
    Report,
    Series,
    Task,
    Value,
    hookimpl,
    jackknife,
    mean_and_error,
    theory,
)

_SHADE = (0, theory.X_CRITICAL, "not diffusive")


class DiffusionParams(EnsembleParams):
    realizations: int = 4000

    @cached_property
    def early(self) -> list[int]:
        """The sampled times within the first period, in kicks."""
        return sorted({round(t) for t in np.geomspace(1, self.T, 12)})

    @cached_property
    def window(self) -> list[int]:
        """The evenly spaced times of the fit for D."""
        return sorted({self.T * max(1, round(self.periods * i / 100)) for i in range(10, 101)})

    @cached_property
    def times(self) -> list[int]:
        first = range(self.T, self.T * min(self.periods, TWO_SCALE_PERIODS) + 1, self.T)
        bridge = (self.T * round(s) for s in np.geomspace(len(first), self.periods, 20))
        return sorted({*self.early, *first, *bridge, *self.window})

    @property
    def has_theory(self) -> bool:
        return self.phases != "zero"

    @property
    def effective_x(self) -> float:
        """The x of a single harmonic that dephases as fast as this kick."""
        return float(np.sqrt(2 * self.kappa * self.T**3))

    def warnings(self) -> list[str]:
        if self.has_theory and self.effective_x < theory.X_CRITICAL:
            return [
                *super().warnings(),
                (
                    "x is below 2.47, where motion is not diffusive: the slope is an artefact of"
                    " the window."
                ),
            ]
        return super().warnings()


class Diffusion(Analysis[DiffusionParams]):
    """Classical diffusion: the variance of momentum, D and its scaling with x."""

    name = "diffusion"
    params = DiffusionParams
    presets = {
        "fig3": Preset(
            "D/D0 against x",
            {"realizations": 400},
            {"x": "1:10^4.5:28:log", "T": [10, 30, 100, 300, 1000]},
            "k<=1",
        ),
        "two-scale": Preset("the inset of Fig. 10", {"k": 0.2, "T": 10, "realizations": 40_000}),
        "standard-map": Preset(
            "equal phases", {"k": 10, "T": 1, "phases": "zero", "periods": 1000}
        ),
    }

    def tasks(self, params: DiffusionParams) -> int:
        return params.batches

    def cost(self, params: DiffusionParams) -> Cost:
        return Cost(
            0.002 + SECONDS_PER_KICK * params.kicks_per_batch,
            params.bytes_per_batch,
            8 * params.batch * (len(params.times) + 12),
        )

    def work(self, params: DiffusionParams, task: Task) -> Iterator[float]:
        state, times, early = task.state, params.times, np.array(params.early)
        theta0, p0 = params.starts(task)
        if not state:
            state.update(theta=theta0, p=p0)
            state.update(
                dp2=np.full((params.batch, len(times)), np.nan),
                dtheta2=np.full((params.batch, early.size), np.nan),
            )
        for rows, thetas, ps in follow(params.batch_map(task), state, times):
            state["dp2"][:, rows] = ((ps - p0) ** 2).mean(axis=1).T
            t = early[rows, None, None]
            state["dtheta2"][:, rows] = ((thetas[: t.size] - theta0 - p0 * t) ** 2).mean(axis=1).T
            yield state["time"] / times[-1]
        keep_only(state, "dp2", "dtheta2")

    def report(self, params: DiffusionParams, tasks: Sequence[Task]) -> Report:
        dp2, dtheta2 = (params.gather(furthest(tasks), name) for name in ("dp2", "dtheta2"))
        t, D0, T = np.array(params.times), params.D0, params.T
        window = np.isin(t, params.window) & np.isfinite(dp2[0])
        first = (t % T == 0) & (t <= TWO_SCALE_PERIODS * T)

        def estimate(mean: Floats) -> list[float]:
            A, B = two_scale(mean[first] / (D0 * T))
            return [line(t[window], mean[window])[0], A, B, A / B]

        (D, A, B, ratio), errors = jackknife(dp2, estimate)
        expected = (
            float(theory.scaling_function(params.effective_x)) if params.has_theory else np.nan
        )
        values = {
            "D": Value(D, errors[0], D0 * expected, note="slope of ⟨δp²⟩ against t"),
            "D_over_D0": Value(
                D / D0, errors[0] / D0, expected, note="theory is the scaling function f(x)"
            ),
            "A": Value(A, errors[1], note="two-scale fit"),
            "B": Value(B, errors[2], note="two-scale fit"),
            "A_over_B": Value(ratio, errors[3], note="D/D0 at long times by that fit"),
        }
        mean, error = mean_and_error(dp2)
        slope, intercept = line(t[window], mean[window])
        variance = Axis(r"$\langle\delta p^2\rangle$")
        series = [
            Series(t, mean, "measured"),
            Series(t[window], slope * t[window] + intercept, "fit", "dashed"),
            Series(t, D0 * expected * t, "$D_0 f(x) t$", "dashed", color=-1),
        ]
        some = np.unique(np.searchsorted(t, np.geomspace(1, t[-1] - 0.5, 24)))
        scales = [
            Series(t[some], mean[some], "measured", "points", error=error[some]),
            Series(t, theory.two_scale_variance(t, D0, T, A, B), "two-scale fit"),
            Series(t, D0 * t, "$D_0 t$", "dashed", color=-1),
        ]
        charts = [
            Chart("Variance", Axis("$t$"), variance, series),
            Chart("Two scales", Axis("$t$", log=True), Axis(variance.label, log=True), scales),
            _short_times(params, dp2, dtheta2),
        ]
        return Report(values, charts, warnings=list(_doubts(t[window], dp2[:, window])))

    def summary(self, points: Sequence[tuple[DiffusionParams, Report]]) -> Report | None:
        rows = [
            (p.effective_x, p.T, p.D0, r.values["D_over_D0"].value, r.values["D_over_D0"].error)
            for p, r in points
            if p.has_theory
        ]
        if len({row[0] for row in rows}) < 2:
            return None
        x, T, D0, ratio, error = np.array(rows, dtype=float).T
        constants, errors = _refit(x[ratio > 0], ratio[ratio > 0])
        grid = np.geomspace(x.min(), x.max(), 200)
        curve = theory.scaling_function(grid)
        measured = [
            Series(x[t == T], ratio[t == T], f"$T={t:.0f}$", "points", error=error[t == T])
            for t in np.unique(T)
        ]
        laws = [
            Series(grid, curve, "$f(x)$", color=-1),
            Series(grid, theory.scaling_function(grid, *constants), "refit", "dashed"),
        ]
        scaled = [
            Series(x, ratio * D0 * T**3, style="points"),
            Series(grid, grid**2 * curve / 2, "$x^2 f(x)/2$", color=-1),
        ]
        x_axis = Axis("$x = k T^{3/2}$", log=True)
        shade = _SHADE if x.min() < theory.X_CRITICAL else None
        inset = Chart("Scaled", x_axis, Axis("$D T^3$", log=True), scaled, shade=shade)
        note = "refit of ln f(x) over all points"
        values = {
            "C1": Value(constants[0], errors[0], theory.C1, note=note),
            "C2": Value(constants[1], errors[1], theory.C2, note=note),
        }
        return Report(
            values,
            [Chart("Scaling", x_axis, Axis("$D/D_0$"), measured + laws, shade=shade, inset=inset)],
        )


def _refit(x: Floats, ratio: Floats) -> tuple[Floats, Floats]:
    """The two constants of f(x), from ln(D/D0) as in the paper, with errors from the scatter."""
    from scipy.optimize import curve_fit

    def law(x: Floats, C1: float, C2: float) -> Floats:
        return np.log(theory.scaling_function(x, C1, C2) + 1e-300)

    if np.unique(x).size < 4:
        return np.full(2, np.nan), np.full(2, np.nan)
    constants, covariance = curve_fit(law, x, np.log(ratio), [10.0, 10.0], bounds=(0, np.inf))
    return np.asarray(constants), np.sqrt(np.diag(covariance))


def _short_times(params: DiffusionParams, dp2: Floats, dtheta2: Floats) -> Chart:
    t = np.array(params.early, dtype=float)
    series = []
    for label, samples in [
        (r"$\langle\delta p^2\rangle$", dp2[:, : t.size]),
        (r"$\langle\delta\theta^2\rangle$", dtheta2),
    ]:
        mean, error = mean_and_error(samples)
        series.append(Series(t, mean, label, "points", error=error))
    if params.phases == "random":
        series.append(Series(t, params.D0 * t, "exact", "dashed", color=-1))
        series.append(
            Series(t, params.D0 * t * (t + 1) * (2 * t + 1) / 6, style="dashed", color=-1)
        )
    return Chart("Short times", Axis("$t$", log=True), Axis("variance", log=True), series)


def _doubts(t: Floats, dp2: Floats) -> Iterator[str]:
    if len(dp2) < 10:
        yield "Error bars come from the spread between realizations; run at least 10."
    elif t.size >= 8:
        half = t.size // 2

        def slopes(mean: Floats) -> list[float]:
            early, late = (
                line(t[part], mean[part])[0] for part in (slice(half), slice(half, None))
            )
            return [early, late, late - early]

        (early, late, change), errors = jackknife(dp2, slopes)
        if abs(change) > max(3 * errors[2], 0.25 * abs(early)):
            yield (
                f"The variance is not linear in t: its slope goes from {early:.2g} to {late:.2g}"
                " across the window."
            )


@hookimpl
def ctm_analyses() -> list[Diffusion]:
    return [Diffusion()]
