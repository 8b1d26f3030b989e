"""The bare band of a point of `localization`, with nothing around it."""

import numpy as np

from ctm_tui.methods.sampling import Sampling
from support import finish


def band_of(setup, stride, realization=0):
    """It is built when it is first used."""
    return setup.system.evolution([realization]).method(setup.system.keys.N, None, "banded", stride)


def advance(band, setup, stride, steps):
    """From n = 0, with the running sum of |ψ_n|²."""
    psi = (setup.system.n == 0)[None, None] + 0j
    sampling = Sampling(totals=np.zeros(psi.shape))
    finish(band.advance(psi, 0, stride * setup.system.keys.T, steps, sampling))
