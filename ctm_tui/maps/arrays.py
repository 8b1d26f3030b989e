"""Names for the array types that the maps exchange."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Complexes = NDArray[np.complex128]
Ints = NDArray[np.int64]


def aligned_empty(size: int) -> Floats:
    """An uninitialised array that starts on a cache line, so no vector load straddles two."""
    raw = np.empty(size + 8)
    skip = -raw.ctypes.data % 64 // 8
    return raw[skip : skip + size]
