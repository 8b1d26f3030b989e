"""The eigenstates of the one-period operator U, and the statistics of its levels.

U has the eigenvectors of the Hermitian matrix i(1 - U)/(1 + U), and a Hermitian solver keeps them
orthonormal. Each is centred on its peak, and the mean ln|φ_n|² is fitted by c - 2|n|/ℓ, which
gives ℓ0 itself. r is the smaller over the larger of two neighbouring spacings (Oganesyan and Huse,
Phys. Rev. B 75, 155111 (2007)).
"""

import math
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from ctm_plugins._fits import line
from ctm_plugins._orbits import TURN, Floats
from ctm_tui import (
    Analysis,
    Axis,
    Chart,
    Cost,
    Field,
    Image,
    Preset,
    QuantumParams,
    Report,
    Series,
    Task,
    Value,
    hookimpl,
    husimi,
    jackknife,
    mean_and_error,
)

Complexes = NDArray[np.complex128]

R_POISSON, R_UNITARY = 2 * math.log(2) - 1, 0.5996
# The fit leaves out the peak, and stays well above the rounding floor near -65.
_BELOW_PEAK, _LOWEST = 4.0, -40.0


class FloquetParams(QuantumParams):
    T: int = 50
    realizations: int = 24
    states: int = Field(4, ge=0, le=16, description="eigenstates to keep for browsing")

    def complete(self) -> None:
        super().complete()
        if self.method == "banded":
            raise ValueError("floquet needs the whole operator, so its method is fft")


class Floquet(Analysis[FloquetParams]):
    """Eigenstates of one period: their length, participation and level statistics."""

    name = "floquet"
    params = FloquetParams
    presets = {
        "localized": Preset(
            "Poisson statistics", {"k": 0.3, "T": 70, "N": 1024, "realizations": 8}
        ),
        "ergodic": Preset(
            "the unitary ensemble, on the torus", {"k": 1, "T": 30, "N": 512, "hbar": "2pi/512"}
        ),
    }

    def cost(self, params: FloquetParams) -> Cost:
        N = params.N
        return Cost(1e-9 * N**3 + 1e-8 * params.T * N**2, 16 * N * (6 * N + params.T), 16 * N)

    def work(self, params: FloquetParams, task: Task) -> Iterator[float]:
        N, quantum_map = params.N, params.quantum_map(task.index)
        operator = np.eye(N, dtype=complex)
        rows = max(1, min(2**22 // (N * params.T), 2**15 // N))
        for first in range(0, N, rows):
            operator[first : first + rows] = quantum_map.evolve(
                operator[first : first + rows], params.T
            )
            yield 0.3 * first / N
        levels, vectors = eigensystem(operator.T)
        weights = np.abs(vectors.T) ** 2
        peaks = weights.argmax(axis=1)
        centred = np.take_along_axis(weights, (peaks[:, None] + quantum_map.n) % N, axis=1)
        task.state.update(
            levels=levels,
            profile=np.log(centred + 1e-300).mean(axis=0),
            ipr=(weights**2).sum(axis=1).mean(),
        )
        if task.index == 0:
            chosen = np.argsort(peaks, kind="stable")[
                np.linspace(0, N - 1, params.states + 2, dtype=int)[1:-1]
            ]
            task.state.update(states=vectors.T[chosen], state_levels=levels[chosen])

    def report(self, params: FloquetParams, tasks: Sequence[Task]) -> Report:
        n = np.arange(params.N) - params.N // 2
        profiles = np.array([task.state["profile"] for task in tasks])
        levels = np.array([task.state["levels"] for task in tasks])
        spacings = np.diff(levels, append=levels[:, :1] + TURN) * params.N / TURN
        following = np.roll(spacings, 1, axis=1)
        ratios = np.minimum(spacings, following) / np.maximum(spacings, following)
        profile = profiles.mean(axis=0)
        tail = (
            (profile < profile.max() - _BELOW_PEAK)
            & (profile > _LOWEST)
            & (np.abs(n) < 0.4 * params.N)
        )
        localized = profile.min() < profile.max() - 3 * _BELOW_PEAK
        slope, intercept = line(np.abs(n[tail]), profile[tail]) if localized else (np.nan, np.nan)
        ell, error = jackknife(
            profiles,
            lambda mean: -2 / line(np.abs(n[tail]), mean[tail])[0] if localized else np.nan,
        )
        expected = (
            R_POISSON
            if 20 * params.ell0 < params.N
            else R_UNITARY
            if params.ell0 > params.N
            else np.nan
        )
        values = {
            "ell_eig": Value(ell, error, params.ell0, note="from the tail of the mean ln|φ|²"),
            "ipr": Value(
                *mean_and_error([task.state["ipr"] for task in tasks]),
                note="inverse participation ratio, Σ|φ|⁴",
            ),
            "r_mean": Value(
                *mean_and_error(ratios.mean(axis=1)),
                expected if params.phases != "zero" else np.nan,
                note="Poisson 0.386, unitary ensemble 0.600",
            ),
        }
        fit = Series(
            n, np.where(tail, intercept + slope * np.abs(n), np.nan), "fit", "dashed", color=-1
        )
        charts = [
            Chart(
                "Profile",
                Axis("$n$ from the peak"),
                Axis(r"$\langle\ln|\phi_n|^2\rangle$"),
                [Series(n, profile, "measured"), fit],
            ),
            _spacing_chart(spacings),
        ]
        for state, level in zip(
            tasks[0].state.get("states", ()), tasks[0].state.get("state_levels", ()), strict=True
        ):
            charts += _state_charts(params, state, f"eigenphase {level:.3f}")
        warnings = (
            []
            if localized
            else [
                "The eigenstates fill the basis, so they have no localization length. Raise N to"
                " see one."
            ]
        )
        if params.phases == "zero" or params.T < 3:
            warnings.append(
                "Equal phases, or T below 3, add symmetries: the levels follow neither law."
            )
        return Report(values, charts, warnings=warnings)


def eigensystem(operator: Complexes) -> tuple[Floats, Complexes]:
    """The eigenphases of a unitary matrix, ascending, and its eigenvectors as columns.

    NumPy's solvers let other threads run; SciPy's Schur form would freeze the app for its duration.
    """
    identity = np.eye(len(operator))
    for shift in (1.0, 2.0, 3.0):  # in case a level falls on the pole of the transform
        cayley = np.linalg.inv(identity + np.exp(1j * shift) * operator)
        tangents, vectors = np.linalg.eigh(1j * (cayley - cayley.conj().T))
        if np.abs(tangents).max() < 300 * len(operator):
            break
    levels = (2 * np.arctan(tangents) - shift) % TURN
    order = np.argsort(levels, kind="stable")
    return levels[order], vectors[:, order]


def _spacing_chart(spacings: Floats) -> Chart:
    counts, edges = np.histogram(spacings, 32, (0, 4))
    s = np.linspace(0, 4, 100)
    series = [
        Series((edges[1:] + edges[:-1]) / 2, counts / spacings.size / edges[1], "measured", "bars"),
        Series(s, np.exp(-s), "Poisson"),
        Series(s, 32 / np.pi**2 * s**2 * np.exp(-4 * s**2 / np.pi), "unitary", "dashed"),
    ]
    return Chart("Spacings", Axis("$s$"), Axis("$P(s)$"), series)


def _state_charts(params: FloquetParams, state: Complexes, frame: str) -> list[Chart]:
    N = params.N
    n, weight = np.arange(N) - N // 2, np.abs(state) ** 2
    sites = min(N, 2 ** math.ceil(math.log2(max(64, 10 * params.ell0))))
    first = int(np.clip(weight.argmax() - sites // 2, 0, N - sites))
    # The Husimi rows count from n = 0, which lies in the middle of a state.
    density = husimi(np.roll(state[first : first + sites], sites // 2), 64)
    image = Image(
        density / density.max(), (0, TURN), (n[first], n[first] + sites), "relative density"
    )
    return [
        Chart(
            "Eigenstates",
            Axis("$n$"),
            Axis(r"$|\phi_n|^2$", log=True),
            [Series(n, weight)],
            frame=frame,
        ),
        Chart("Husimi", Axis(r"$\theta$"), Axis("$n$"), image=image, frame=frame),
    ]


@hookimpl
def ctm_analyses() -> list[Floquet]:
    return [Floquet()]
