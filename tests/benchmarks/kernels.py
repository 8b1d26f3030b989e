"""Each kernel's share of one core's measured peak, natively and compiled for AVX2 alone."""

import os
import subprocess
import sys
import tempfile
from functools import partial

import numpy as np

from benchmarks.bands import advance, band_of
from benchmarks.timing import points, row, seconds
from ctm_tui import System
from ctm_tui.kernels.jit import kernel
from ctm_tui.kernels.processor import REGISTER_BYTES
from ctm_tui.kernels.simd import fma, load, store

# Vector operations for one kick of one orbit, counted in the source; an FMA is one.
OPERATIONS = {"trajectory": 19, "tangent": 36}
LANES = REGISTER_BYTES // 2  # three such vectors fill twelve registers


@kernel
def multiply_and_add(values, count):
    """Two FMAs to one sum, which is about the kernels' own mixture."""
    x, y, z = load(values, 0, LANES), load(values, 1, LANES), load(values, 2, LANES)
    for _ in range(count):
        x, y, z = fma(x, 0.5, 0.5), fma(y, 0.5, 0.5), z + 0.5
    store(values, 0, x + y + z)


def measure(target):
    peak = 3 * LANES * 1e8 / seconds(lambda: multiply_and_add(np.zeros(2 * LANES), 10**8))
    row(f"{target}: peak", f"{peak / 1e9:.1f} G operations/s")
    numbers = np.ones(2**23)
    bandwidth = numbers.nbytes / seconds(numbers.max)
    row(f"{target}: reading memory", f"{bandwidth / 1e9:.1f} GB/s")
    system = System(k=0.1, T=100)
    theta = np.linspace(0, 6, 1024)
    for name, work in {
        "trajectory": lambda: system.iterate(theta, theta, 10**5),
        "tangent": lambda: system.tangent(theta, theta, 1, 0, 10**5),
    }.items():
        kick = seconds(work) / (1e5 * theta.size)
        row(
            f"{target}: {name}", f"{kick * 1e9:.2f} ns a kick, {OPERATIONS[name] / kick / peak:.0%}"
        )
    (p,) = points("localization", "fig6")
    for stride in (1, p.keys.stride):
        band = band_of(p, stride)
        step = seconds(partial(advance, band, p, stride, 200)) / 200
        spans = band._bands[0][0]._triangles.spans
        # Elements in one triangle: a pair of columns has 32.
        core, fringe, diagonal = 32 * np.diff(spans).sum(axis=0).mean(axis=0).ravel()
        operations = 8 * (core + fringe) + 4 * diagonal
        traffic = 16 * (core + diagonal) + 8 * fringe
        row(
            f"{target}: band of {stride} periods",
            f"{step * 1e3:.2f} ms a step, {operations / step / peak:.0%},"
            f" {traffic / step / 1e9:.1f} GB/s",
        )


def main():
    with tempfile.TemporaryDirectory() as cache:
        avx2 = {"NUMBA_CPU_NAME": "haswell", "NUMBA_CPU_FEATURES": "+avx,+avx2,+fma,+sse4.1"}
        targets = {"native": {}} | ({"AVX2": avx2} if REGISTER_BYTES == 64 else {})
        for target, settings in targets.items():
            environment = os.environ | settings | {"XDG_CACHE_HOME": f"{cache}/{target}"}
            subprocess.run([sys.executable, "-m", __name__, target], env=environment, check=True)


if __name__ == "__main__":
    measure(sys.argv[1])
