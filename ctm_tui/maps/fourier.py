"""The pair of FFTs around each quantum kick, by ducc0 where installed and by SciPy otherwise."""

from collections.abc import Callable
from functools import cache

from ctm_tui.maps.arrays import Complexes

Transform = Callable[[Complexes], Complexes]


@cache
def transforms() -> tuple[Transform, Transform]:
    """Unnormalised transforms from n to θ and back, along the last axis. They reuse their input."""
    try:
        from ducc0.fft import c2c
    except ImportError:
        from scipy import fft

        return (
            lambda psi: fft.ifft(psi, norm="forward", overwrite_x=True).view(complex),
            lambda psi: fft.fft(psi, overwrite_x=True).view(complex),
        )
    return (
        lambda psi: c2c(psi, axes=(psi.ndim - 1,), forward=False, out=psi),
        lambda psi: c2c(psi, axes=(psi.ndim - 1,), out=psi),
    )
