"""The start that start=[θ,p] stands for."""

import math
from typing import Any

import ctm_tui as ctm


class Packet(ctm.Start):
    """A coherent state at a point. In a classical analysis it is that one point."""

    name = "packet"
    point: tuple[float, ...] = ctm.Field(
        (math.pi, 0.0), min_length=2, max_length=2, description="θ and p of its centre"
    )

    def waves(self, at: ctm.At) -> Any:
        theta, p = self.point
        return at.space.packet(theta, p, at.centre)

    def orbits(self, count: int, at: ctm.At) -> Any:
        theta, p = self.point
        if not at.hbar:
            return theta, p
        dtheta, dp = math.sqrt(at.hbar / 2) * at.rng.normal(size=(2, count))
        return theta + dtheta, p + dp

    def basis_centre(self, at: ctm.At) -> Any:
        return at.space.packet_centre(self.point[1], at.beta)

    def basis_reach(self, at: ctm.At) -> int:
        return at.space.packet_reach


@ctm.hookimpl
def ctm_starts() -> list[type[ctm.Start]]:
    return [Packet]
