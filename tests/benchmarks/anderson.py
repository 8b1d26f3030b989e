"""anderson against a batched SciPy script, over the same realizations and the same final basis."""

import numpy as np
import scipy.fft

import ctm_tui
from benchmarks.timing import CORES, points, product, row, seconds
from ctm_plugins.anderson import Anderson
from ctm_tui.analysis.slices import work_to_end
from support.points import Flat

VALUES = {"k": 6.36, "epsilon": 0.43, "kicks": 2000, "realizations": 64}


def script(params, N):
    """⟨n²⟩ after the last kick."""
    n, cosine = scipy.fft.fftfreq(N, 1 / N), np.cos(2 * np.pi * np.arange(N) / N)
    indices = range(params.realizations)
    betas = np.array([params.beta_of(index) for index in indices])
    strengths = np.array(
        [t.strengths_from(0, params.kicks) for t in params.system.drive.trains(indices)]
    )
    free = np.exp(-0.5j * params.hbar * (n + betas[:, None]) ** 2)
    psi = np.tile((n == 0) + 0j, (len(betas), 1))
    for depths in params.k / params.hbar * strengths.T:
        psi = scipy.fft.ifft(psi, workers=CORES, overwrite_x=True)
        psi *= np.exp(-1j * np.outer(depths, cosine))
        psi = scipy.fft.fft(psi, workers=CORES, overwrite_x=True)
        psi *= free
    return np.mean(np.abs(psi) ** 2 @ n**2)


def main():
    (setup,) = points("anderson", **VALUES)
    N = max(work_to_end(Anderson(), setup, i).state["psi"].size for i in range(8))
    found = []
    theirs = seconds(lambda: found.append(script(Flat(setup), N)), 1)
    for precision, target in ("double", "4x"), ("single", ""):
        n2 = ctm_tui.run("anderson", VALUES, precision=precision).report.values["n2"].value
        assert np.isclose(n2, found[0], rtol=1e-3)
        ours = product("anderson", precision=precision, **VALUES)
        figure = f"{ours:.2f} s against {theirs:.2f} s: {theirs / ours:.1f}x"
        row(f"anderson at N = {N}, {precision}", figure, target)
