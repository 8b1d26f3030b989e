"""The sawtooth map."""

import math
from typing import Any

import ctm_tui as ctm


class Sawtooth(ctm.Model):
    """The sawtooth map, with the kick k (θ mod 2π - π)."""

    name = "sawtooth"
    defaults = {"phases": "zero", "T": 1}

    def potential(self, theta: Any) -> Any:
        return -((theta % math.tau - math.pi) ** 2) / 2


@ctm.hookimpl
def ctm_models() -> list[type[ctm.Model]]:
    return [Sawtooth]
