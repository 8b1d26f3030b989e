"""Against the peers. Theirs is the time for a sample, scaled to the same number of kicks."""

import sys
from unittest.mock import patch

from benchmarks import peers
from benchmarks.timing import CORES, points, product, row, warm_up
from ctm_tui.maps.fourier import _library


def compare(what, ours, theirs, target):
    row(what, f"{ours:.3g} s against {theirs:.4g} s: {theirs / ours:.3g}x", target)


def split_operator(peer, p, kicks):
    return kicks * peers.on_all_cores(peer, p.k, p.T, p.hbar, p.N)


def main():
    warm_up()
    classical()
    localization()
    wave_packet()


def classical():
    ours = product("diffusion", k=0.1, T=1000, realizations=400)
    compare("diffusion, pynamicalsys", ours, 1e9 * peers.pynamicalsys_diffusion(), "40x")
    compare("diffusion, NumPy", ours, 1e9 * peers.on_all_cores(peers.numpy_diffusion), "25x")
    ours = product("lyapunov", realizations=40, T=1000, periods=1000)
    theirs = 1e9 * peers.on_all_cores(peers.pynamicalsys_lyapunov)
    compare("lyapunov, 1000 orbits of 1e6 kicks, pynamicalsys", ours, theirs, "20x")


def localization():
    (p,) = points("localization", "fig6")
    ours, kicks = product("localization", 1, preset="fig6"), p.realizations * p.periods * p.T
    compare("Fig. 6, FFTW", ours, split_operator(peers.fftw_quantum, p, kicks), "15x")
    compare("Fig. 6, NumPy", ours, split_operator(peers.numpy_quantum, p, kicks), "100x")
    for preset in ("fig8", "fig9"):
        p = max(points("localization", preset), key=lambda p: p.ell0)
        ours = product("localization", 1, **p.model_dump() | {"realizations": CORES})
        theirs = split_operator(peers.fftw_quantum, p, CORES * p.periods * p.T)
        compare(f"largest point of {preset}, {CORES} realizations, FFTW", ours, theirs, "5x")


def wave_packet():
    packet = {"N": 2**16, "times": [4000], "orbits": 1, "realizations": CORES}
    theirs = split_operator(peers.fftw_quantum, *points("husimi", **packet), CORES * 4000)
    compare("husimi with ducc0, FFTW", product("husimi", **packet), theirs, "0.83x")
    with patch.dict(sys.modules, {"ducc0.fft": None}):
        _library.cache_clear()
        compare("husimi with SciPy, FFTW", product("husimi", **packet), theirs, "0.83x")
    _library.cache_clear()
