"""The charts of one point."""

import math
from collections.abc import Iterator

import numpy as np

from ctm_plugins import TURN, State
from ctm_plugins.floquet.estimators import Spectra
from ctm_plugins.floquet.tails import Tail
from ctm_plugins.theories.spectra import ORTHOGONAL, POISSON, UNITARY
from ctm_tui import Axis, Chart, Image, Law, Series, System, husimi


def profile(sample: Spectra, tail: Tail) -> Chart:
    series = [
        Series(sample.n, sample.profiles.mean(axis=0), "measured"),
        Series(sample.n, tail.curve, "fit", "dashed", color=-1),
    ]
    return Chart(
        "Profile", Axis("$n$ from the peak"), Axis(r"$\langle\ln|\phi_n|^2\rangle$"), series
    )


def spacings(sample: Spectra, ensemble: Law) -> Chart:
    """With Wigner's surmise for the ensemble that applies."""
    counts, edges = np.histogram(sample.spacings, 32, (0, 4))
    density, s = counts / sample.spacings.size / edges[1], np.linspace(0, 4, 100)
    laws = {
        POISSON: Series(s, np.exp(-s), "Poisson", color=-1),
        ORTHOGONAL: Series(s, np.pi / 2 * s * np.exp(-np.pi * s**2 / 4), "orthogonal", color=-1),
        UNITARY: Series(s, 32 / np.pi**2 * s**2 * np.exp(-4 * s**2 / np.pi), "unitary", color=-1),
    }
    series = [Series((edges[1:] + edges[:-1]) / 2, density, "measured", "bars")]
    series += [laws[ensemble]] if ensemble else []
    return Chart("Spacings", Axis("$s$"), Axis("$P(s)$"), series)


def eigenstates(system: System, first: State) -> Iterator[Chart]:
    N, n = system.keys.N, system.n
    sites = min(N, 2 ** math.ceil(math.log2(max(64, 10 * system.laws.localization_scale))))
    for state, level in zip(first.get("states", ()), first.get("state_levels", ()), strict=True):
        weight, frame = np.abs(state) ** 2, f"eigenphase {level:.3f}"
        low = int(np.clip(weight.argmax() - sites // 2, 0, N - sites))
        # The Husimi rows count from n = 0, which lies in the middle of a state.
        density = husimi(np.roll(state[low : low + sites], sites // 2), 64)
        image = Image(
            density / density.max(), (0, TURN), (n[low], n[low] + sites), "relative density"
        )
        curve = [Series(n[weight > 0], weight[weight > 0])]
        yield Chart(
            "Eigenstates",
            Axis("$n$"),
            Axis(r"$|\phi_n|^2$", log=True),
            curve,
            frame=frame,
            opens=True,
        )
        yield Chart("Husimi", Axis(r"$\theta$"), Axis("$n$"), image=image, frame=frame, opens=True)
