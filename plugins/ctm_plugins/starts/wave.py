"""The start that the keys momentum, cloud and temperature stand for."""

from typing import Any

import ctm_tui as ctm
from ctm_plugins.starts.rest import Rest


class Wave(Rest):
    """A plane wave at a momentum, about which a cloud scatters from realization to realization."""

    name = "wave"
    momentum: float | None = ctm.Field(None, description="the p of the wave")
    cloud: float = ctm.Field(0, ge=0, description="the standard deviation of that p")

    def orbits(self, count: int, at: ctm.At) -> Any:
        theta, _ = super().orbits(count, at)
        return theta, at.hbar * at.centre if at.hbar else self._p(at)

    def basis_centre(self, at: ctm.At) -> Any:
        return self._p(at) / at.hbar

    def _p(self, at: ctm.At) -> Any:
        mean = self.momentum or 0.0
        return at.cloud(mean, self.cloud) if self.cloud else mean


@ctm.hookimpl
def ctm_starts() -> list[type[ctm.Start]]:
    return [Wave]
