"""The theory of a swept result, as a smooth curve through its values at the points."""

from collections.abc import Callable

import numpy as np

from ctm_tui.arrays import Floats

_SAMPLES = 100


def smooth(x: Floats, theory: Floats, law: Callable[[float], float]) -> tuple[Floats, Floats]:
    """By the law itself if it is known, or else interpolated, which is exact for a power law.

    The curve is broken beside a point that has no theory. `x` is ascending.
    """
    from scipy.interpolate import PchipInterpolator

    pieces = []
    for run in np.split(np.arange(x.size), np.flatnonzero(np.diff(np.isfinite(theory))) + 1):
        across, up = x[run], theory[run]
        if run.size > 1 and np.isfinite(up).all() and (np.diff(across) > 0).all():
            space = np.geomspace if across[0] > 0 else np.linspace
            fine = np.union1d(space(across[0], across[-1], _SAMPLES), across)
            values = np.array([law(at) for at in fine])
            known = np.isfinite(values)
            if np.allclose(values[np.searchsorted(fine, across)], up) and known.sum() > run.size:
                across, up = fine[known], values[known]
            elif across[0] > 0 and (up > 0).all():
                logs = PchipInterpolator(np.log(across), np.log(up))(np.log(fine))
                across, up = fine, np.exp(logs)
            else:
                across, up = fine, PchipInterpolator(across, up)(fine)
        pieces.append([across, up])
    across, up = np.hstack(pieces)
    return across, up
