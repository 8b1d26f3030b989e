"""Against the peers. Theirs is the time for a sample, scaled to the same number of kicks."""

from benchmarks import peers
from benchmarks.timing import CORES, points, product, row, warm_up
from support.points import Flat


def compare(what, ours, theirs, target):
    row(what, f"{ours:.3g} s against {theirs:.4g} s: {theirs / ours:.3g}x", target)


def split_operator(peer, p, kicks):
    keys = p.system.keys
    return kicks * peers.on_all_cores(peer, keys.k, keys.T, keys.hbar, keys.N)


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
    p = Flat(*points("localization", "fig6", realizations=20))
    kicks = p.realizations * p.periods * p.T
    fftw = split_operator(peers.fftw_quantum, p, kicks)
    double, single = (
        product("localization", 1, preset="fig6", realizations=20, precision=precision)
        for precision in ("double", "single")
    )
    compare("a fifth of Fig. 6, FFTW", double, fftw, "20x")
    compare("the same, NumPy", double, split_operator(peers.numpy_quantum, p, kicks), "100x")
    compare("the same in single precision, FFTW", single, fftw, "40x")


def wave_packet():
    packet = {"N": 2**16, "times": [4000], "orbits": 1, "realizations": CORES}
    theirs = split_operator(peers.fftw_quantum, *points("husimi", **packet), CORES * 4000)
    compare("husimi, FFTW", product("husimi", 2, **packet), theirs, "1.8x")
