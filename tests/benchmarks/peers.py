"""The same work as others would do it. Each function gives the seconds for one kick of a sample.

pynamicalsys has no typical map, so it gets its own standard map, which is less work a kick.
"""

import multiprocessing
from concurrent.futures import ProcessPoolExecutor

import numpy as np

from benchmarks.timing import CORES, seconds


def on_all_cores(peer, *args):
    """Seconds a kick, with one process on each core at the same time."""
    with ProcessPoolExecutor(CORES, multiprocessing.get_context("spawn")) as pool:
        copies = [pool.submit(peer, *args) for _ in range(CORES)]
        return 1 / sum(1 / copy.result() for copy in copies)


def pynamicalsys_diffusion():
    """It has threads of its own."""
    import numba
    from pynamicalsys import DiscreteDynamicalSystem

    numba.set_num_threads(CORES)
    system = DiscreteDynamicalSystem(model="unbounded standard map")
    starts = np.random.default_rng(0).random((10_000, 2))

    def work():
        system.mean_squared_displacement(starts, 5000, 10.0, np.arange(1000, 5001, 1000))

    return seconds(work, 4) / 5e7


def pynamicalsys_lyapunov():
    """The fastest of its ways to the largest exponent."""
    from pynamicalsys import DiscreteDynamicalSystem

    system = DiscreteDynamicalSystem(model="standard map")
    ways = [{"method": "ER"}, {"method": "QR", "num_exponents": 1}]
    return (
        min(seconds(lambda w=w: system.lyapunov([0.1, 0.2], 10**6, 10.0, **w), 4) for w in ways)
        / 1e6
    )


def numpy_diffusion():
    rng = np.random.default_rng(0)
    phases = rng.uniform(0, 2 * np.pi, (1000, 400 // CORES, 1))
    theta, p = rng.uniform(0, 2 * np.pi, (2, 400 // CORES, 25))

    def work():
        for alpha in [*phases] * 5:
            np.add(p, 0.1 * np.sin(theta + alpha), out=p)
            np.add(theta, p, out=theta)

    return seconds(work) / (5000 * p.size)


def _quantum(k, T, hbar, N):
    n, theta = np.fft.fftfreq(N, 1 / N), 2 * np.pi * np.arange(N) / N
    phases = np.random.default_rng(0).uniform(0, 2 * np.pi, T)
    return (n == 0).astype(complex), np.exp(-0.5j * hbar * n**2), theta, phases


def numpy_quantum(k, T, hbar, N):
    start, free, theta, phases = _quantum(k, T, hbar, N)

    def work():
        psi = start
        for alpha in [*phases] * 30:
            psi = free * np.fft.fft(
                np.exp(-1j * k * np.cos(theta + alpha) / hbar) * np.fft.ifft(psi)
            )

    return seconds(work) / (30 * T)


def fftw_quantum(k, T, hbar, N):
    """With tabulated phases, measured plans, aligned arrays and no allocation in the loop."""
    import pyfftw

    start, free, theta, phases = _quantum(k, T, hbar, N)
    kicks = np.exp(-1j * k * np.cos(theta + phases[:, None]) / hbar) / N
    psi, wave = (pyfftw.empty_aligned(N, complex) for _ in range(2))
    flags = ("FFTW_MEASURE", "FFTW_DESTROY_INPUT")
    there = pyfftw.FFTW(psi, wave, direction="FFTW_BACKWARD", flags=flags)
    back = pyfftw.FFTW(wave, psi, flags=flags)
    psi[:], periods = start, max(1, 2**24 // (N * T))

    def work():
        for kick in [*kicks] * periods:
            there.execute()
            np.multiply(wave, kick, out=wave)
            back.execute()
            np.multiply(psi, free, out=psi)

    return seconds(work) / (periods * T)
