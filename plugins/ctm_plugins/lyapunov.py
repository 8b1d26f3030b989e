"""The Lyapunov exponent per kick, from the tangent map (Frahm and Shepelyansky, section V).

The first tenth of each orbit only lets its tangent vector settle. The paper prints
λ = 0.36 κ^(1/3); the map gives 0.2893 κ^(1/3), smaller by 2^(1/3). Both are shown.
"""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from ctm_plugins._orbits import KICKS_PER_LEG, SECONDS_PER_KICK, EnsembleParams, furthest, keep_only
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
    mean_and_error,
    theory,
)

_LAWS = {
    "corrected law": theory.LYAPUNOV,
    "printed law": theory.LYAPUNOV_PRINTED,
    "moment estimate": theory.LYAPUNOV_MOMENT,
}


class LyapunovParams(EnsembleParams):
    k: float = 0.1
    T: int = 100
    realizations: int = 400
    periods: int = 1000

    @property
    def settled(self) -> int:
        return self.periods * self.T // 10

    @cached_property
    def times(self) -> list[int]:
        return sorted(
            {self.settled, *(round(t) for t in np.geomspace(4, self.periods * self.T, 24))}
        )

    @property
    def expected(self) -> float:
        if self.phases != "zero":
            return float(theory.LYAPUNOV * self.kappa ** (1 / 3))
        strength = self.k * abs(self.harmonics[0])
        return math.log(strength / 2) if strength > 4 and len(self.harmonics) == 1 else math.nan

    def warnings(self) -> list[str]:
        doubts = super().warnings()
        if self.phases != "zero" and self.kappa * self.T**3 < 200:
            doubts.append("x is below 20, where islands may pull the mean away from the law.")
        if self.phases != "zero" and self.kappa > 1:
            doubts.append("The law in κ^(1/3) is for weak kicks, and κ is above 1.")
        return doubts


class Lyapunov(Analysis[LyapunovParams]):
    """How fast neighbouring orbits part, and the time scales that follow."""

    name = "lyapunov"
    params = LyapunovParams
    presets = {
        "law": Preset(
            "λ against κ, far above the border",
            {"T": 1000, "periods": 100, "realizations": 96},
            {"k": "0.01:0.3:7:log"},
        ),
        "standard-map": Preset(
            "equal phases, against ln(k/2)", {"k": 10, "T": 1, "phases": "zero", "periods": 10_000}
        ),
    }

    def tasks(self, params: LyapunovParams) -> int:
        return params.batches

    def cost(self, params: LyapunovParams) -> Cost:
        return Cost(
            0.003 + 1.5 * SECONDS_PER_KICK * params.kicks_per_batch,
            params.bytes_per_batch,
            8 * params.batch * (params.orbits + 25),
        )

    def work(self, params: LyapunovParams, task: Task) -> Iterator[float]:
        state, times, classical_map = task.state, params.times, params.batch_map(task)
        if not state:
            theta, p = params.starts(task)
            state.update(
                orbit=np.array([theta, p, np.ones_like(p), np.zeros_like(p)]),
                growth=np.zeros_like(p),
                time=0,
            )
            state.update(
                curve=np.full((params.batch, len(times)), np.nan),
                exponents=np.full(p.T.shape, np.nan),
            )
        for column, time in enumerate(times):
            while (now := int(state["time"])) < time:
                kicks = min(time - now, max(1, KICKS_PER_LEG // 2 // max(32, state["growth"].size)))
                theta, p, dtheta, dp = state["orbit"]
                *orbit, growth = classical_map.tangent(theta, p, dtheta, dp, kicks, start=now)
                state.update(
                    orbit=np.array(orbit), growth=state["growth"] + growth, time=now + kicks
                )
                if now + kicks == time:
                    state["curve"][:, column] = state["growth"].mean(axis=0) / time
                if now + kicks == params.settled:
                    state["settled"] = state["growth"]
                elif now + kicks > params.settled:
                    state["exponents"] = (state["growth"] - state["settled"]).T / (
                        now + kicks - params.settled
                    )
                yield state["time"] / times[-1]
        keep_only(state, "curve", "exponents")

    def report(self, params: LyapunovParams, tasks: Sequence[Task]) -> Report:
        curves, exponents = (
            params.gather(furthest(tasks), name) for name in ("curve", "exponents")
        )
        # With fixed phases the orbits are the independent samples.
        mean, error = mean_and_error(
            exponents.mean(axis=1) if params.phases == "random" else exponents.ravel()
        )
        scale = params.kappa ** (1 / 3)
        values = {
            "lambda": Value(
                mean,
                error,
                params.expected,
                note="per kick; theory is "
                + ("ln(k/2)" if params.phases == "zero" else "the corrected law"),
            ),
            "prefactor": Value(
                mean / scale,
                error / scale,
                params.expected / scale,
                note="λ/κ^(1/3); the paper prints 0.36",
            ),
            "spread": Value(exponents.std(), note="standard deviation between orbits"),
            "t_Lyap": Value(1 / mean, error / mean**2, 1 / params.expected, note="1/λ"),
            "t_Phi": Value(params.D0 ** (-1 / 3), note="dephasing time, D0^(-1/3)"),
            "t_Res": Value((params.k * params.T) ** -2, note="time to cross a resonance, 1/(kT)²"),
        }
        laws = (
            {r"$\ln(k/2)$": params.expected}
            if params.phases == "zero"
            else {name: c * scale for name, c in _LAWS.items()}
        )
        levels = [
            Series([params.times[0], params.times[-1]], [level] * 2, name, "dashed")
            for name, level in laws.items()
        ]
        curve, curve_error = mean_and_error(curves)
        charts = [
            Chart(
                "Convergence",
                Axis("$t$", log=True),
                Axis(r"$\lambda(t)$"),
                [Series(params.times, curve, "measured", "points", error=curve_error), *levels],
            )
        ]
        if np.isfinite(exponents).all():
            counts, edges = np.histogram(exponents, 40)
            bars = Series((edges[1:] + edges[:-1]) / 2, counts / exponents.size, style="bars")
            charts.append(Chart("Spread", Axis(r"$\lambda$"), Axis("share of orbits"), [bars]))
        unsettled = mean * params.periods * params.T < 100
        return Report(
            values,
            charts,
            warnings=["λt is below 100, where regular orbits look chaotic too. Raise periods."]
            * bool(unsettled),
        )

    def summary(self, points: Sequence[tuple[LyapunovParams, Report]]) -> Report | None:
        rows = [
            (p.kappa, r.values["lambda"].value, r.values["lambda"].error)
            for p, r in points
            if p.phases != "zero"
        ]
        if len({row[0] for row in rows}) < 2:
            return None
        kappa, exponent, error = np.array(rows, dtype=float).T
        ends = np.array([kappa.min(), kappa.max()])
        series = [
            Series(kappa, exponent, "measured", "points", error=error),
            *(Series(ends, c * ends ** (1 / 3), name, "dashed") for name, c in _LAWS.items()),
        ]
        prefactor = Value(
            *mean_and_error(exponent / kappa ** (1 / 3)),
            theory.LYAPUNOV,
            note="mean λ/κ^(1/3) over the points",
        )
        return Report(
            {"prefactor": prefactor},
            [Chart("Law", Axis(r"$\kappa$", log=True), Axis(r"$\lambda$", log=True), series)],
        )


@hookimpl
def ctm_analyses() -> list[Lyapunov]:
    return [Lyapunov()]
