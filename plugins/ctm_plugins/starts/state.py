"""The start that the key state stands for."""

import math
from typing import Any

import numpy as np

import ctm_tui as ctm
from ctm_plugins import Complexes, Ints


class Amplitudes(ctm.Start):
    """Amplitudes that you give, or read from a file. They have no classical counterpart."""

    name = "state"
    state: tuple[float, ...] = ctm.Field(
        (), min_length=3, description="n, real part and imaginary part of each amplitude"
    )

    def waves(self, at: ctm.At) -> Any:
        (sites, given), psi = self._columns(), np.zeros(at.n.size, complex)
        places = sites - self._middle() - at.n[0]
        if places.min() < 0 or places.max() >= at.n.size:
            raise ctm.InputError(f"The state does not fit in N = {at.n.size} momenta; raise N.")
        psi[places] = given
        return psi

    def basis_centre(self, at: ctm.At) -> Any:
        return self._middle() + at.beta

    def basis_reach(self, at: ctm.At) -> int:
        sites, _ = self._columns()
        return int(np.abs(sites - self._middle()).max())

    def _columns(self) -> tuple[Ints, Complexes]:
        n, real, imag = np.reshape(self.state, (-1, 3)).T
        psi = (real + 1j * imag) / np.hypot(real, imag).max()
        return n.astype(np.int64), psi / np.linalg.norm(psi)

    def _middle(self) -> int:
        """The whole part of ⟨n⟩."""
        sites, psi = self._columns()
        return math.trunc(round(float(np.abs(psi) ** 2 @ sites), 9))


@ctm.hookimpl
def ctm_starts() -> list[type[ctm.Start]]:
    return [Amplitudes]
