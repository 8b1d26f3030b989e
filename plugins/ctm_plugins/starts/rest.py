"""The start of a quantum run that names none."""

from typing import Any

import numpy as np

import ctm_tui as ctm


class Rest(ctm.Start):
    """The plane wave n = 0, with the quasi-momentum beta."""

    name = "rest"

    def waves(self, at: ctm.At) -> Any:
        return at.n == 0

    def orbits(self, count: int, at: ctm.At) -> Any:
        """Evenly spaced angles, which each realization shifts."""
        return 2 * np.pi * (np.arange(count) + at.offset) / count, at.hbar * at.centre

    def basis_reach(self, at: ctm.At) -> int:
        return 0


@ctm.hookimpl
def ctm_starts() -> list[type[ctm.Start]]:
    return [Rest]
