"""One over the number of momenta that a state covers."""

from typing import Any

import numpy as np

import ctm_tui as ctm
from ctm_plugins import Complexes


class InverseParticipation(ctm.Observable):
    """The inverse participation ratio of the momenta, Σ P²."""

    name = "ipr"
    label = r"$\sum P^2$"

    def waves(self, psi: Complexes, at: ctm.At) -> Any:
        P = psi.real**2 + psi.imag**2
        return np.vecdot(P, P)


@ctm.hookimpl
def ctm_observables() -> list[type[ctm.Observable]]:
    return [InverseParticipation]
