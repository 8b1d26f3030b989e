"""How much of a state is back where it began."""

from typing import Any

import numpy as np

import ctm_tui as ctm
from ctm_plugins import Complexes


class ReturnProbability(ctm.Observable):
    """The probability of return, |⟨ψ(0)|ψ(t)⟩|²."""

    name = "return"
    label = r"$|\langle\psi(0)|\psi(t)\rangle|^2$"

    def waves(self, psi: Complexes, at: ctm.At) -> Any:
        overlap = np.vecdot(at.start, psi)
        return overlap.real**2 + overlap.imag**2


@ctm.hookimpl
def ctm_observables() -> list[type[ctm.Observable]]:
    return [ReturnProbability]
