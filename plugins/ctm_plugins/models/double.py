"""The double-kicked rotor."""

import ctm_tui as ctm


class Double(ctm.Model):
    """The rotor with its kicks in pairs, a time gap apart.

    A pair counts as one kick, and D0 = k² is that of both. Near p = π/gap and its odd multiples
    the two kicks of a close pair nearly cancel, which traps the motion in cells of momentum.
    """

    name = "double"
    defaults = {"phases": "zero", "T": 1}
    presets = {
        "spreading": {
            "cells": ctm.Preset(
                "the distribution is a staircase, with steps 2π/gap wide",
                {"k": 5, "hbar": 0.5, "beta": "random", "realizations": 32, "periods": 500},
            )
        },
        "poincare": {
            "traps": ctm.Preset(
                "close kicks cancel at p = π/gap",
                {"k": 3, "window": [0, "2pi", 0, "20pi"], "periods": 300},
            )
        },
    }
    gap: float = ctm.Field(0.1, gt=0, lt=1, description="time between the two kicks of a pair")

    def steps(self) -> list[ctm.Step]:
        return [ctm.Kick(), ctm.Drift(self.gap), ctm.Kick(), ctm.Drift(1 - self.gap)]


@ctm.hookimpl
def ctm_models() -> list[type[ctm.Model]]:
    return [Double]
