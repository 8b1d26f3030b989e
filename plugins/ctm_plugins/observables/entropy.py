"""How many momenta a state covers, as a logarithm."""

from typing import Any

import numpy as np

import ctm_tui as ctm
from ctm_plugins import Complexes

_TINY = 1e-300  # so that 0 ln 0 is 0


class Entropy(ctm.Observable):
    """The Shannon entropy of the momenta, -Σ P ln P."""

    name = "entropy"
    label = r"$-\sum P \ln P$"

    def waves(self, psi: Complexes, at: ctm.At) -> Any:
        P = psi.real**2 + psi.imag**2
        return -(P * np.log(P + _TINY)).sum(axis=-1)


@ctm.hookimpl
def ctm_observables() -> list[type[ctm.Observable]]:
    return [Entropy]
