"""Names for the array types that the core exchanges, and small helps with them."""

import math

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

Floats = NDArray[np.float64]
Complexes = NDArray[np.complex128]
Ints = NDArray[np.int64]

TURN = 2 * math.pi
_LATEST = 2**61  # differences of such times cannot overflow


def real(values: ArrayLike) -> Floats:
    """NumPy would drop an imaginary part with only a warning."""
    if np.iscomplexobj(values):
        raise TypeError("these numbers are complex; take abs(), .real or .imag first")
    return np.asarray(values, dtype=np.float64)


def ascending(times: ArrayLike, start: int) -> Ints:
    whole = np.array(times, dtype=np.int64, ndmin=1)
    is_whole = whole.ndim == 1 and (whole == times).all()
    if not is_whole or (whole[:1] < start).any() or (whole[1:] < whole[:-1]).any():
        raise ValueError("times must be whole numbers of kicks that ascend from `start`")
    if max(abs(start), np.abs(whole).max(initial=0)) > _LATEST:
        raise ValueError("times must be below 2^61 kicks")
    return np.ascontiguousarray(whole)


def aligned_empty(size: int, dtype: DTypeLike = np.float64) -> Floats:
    """An uninitialised array that starts on a cache line, so no vector load straddles two."""
    raw = np.empty(size + 16, dtype)
    skip = -raw.ctypes.data % 64 // raw.itemsize
    return raw[skip : skip + size]
