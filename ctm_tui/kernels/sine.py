"""The sine of an angle in turns, for which reducing the angle is exact."""

from ctm_tui.kernels.jit import inline
from ctm_tui.kernels.simd import Vector, absolute, fma, rint

# Chebyshev fit of sin(2πy)/y in y² on |y| ≤ 1/4, highest power first. Its error is 2e-16.
SINE = (
    -0.6925067010720717,
    3.817365633469135,
    -15.09450614073429,
    42.05868995395094,
    -76.70585968962867,
    81.60524927557977,
    -41.341702240398284,
    6.283185307179585,
)


@inline
def _add_sine(total: Vector, amplitude: float, y: Vector) -> Vector:
    """total + amplitude · sin 2πy for |y| ≤ 1/4."""
    u = y * y
    # Two short chains: a kick waits on latency more than on arithmetic.
    v = u * u
    high = fma(fma(u, SINE[0], SINE[1]), v, fma(u, SINE[2], SINE[3]))
    series = fma(fma(high, v, fma(u, SINE[4], SINE[5])), v, fma(u, SINE[6], SINE[7]))
    return fma(y * amplitude, series, total)


@inline
def add_cosine(total: Vector, amplitude: float, x: Vector) -> Vector:
    """total + amplitude · cos 2πx."""
    return _add_sine(total, -amplitude, absolute(x - rint(x)) - 0.25)
