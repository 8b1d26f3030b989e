"""The double-kicked rotor."""

import ctm_tui as ctm


class Double(ctm.Model):
    """The rotor with its kicks in pairs, a time gap apart.

    The second kick of a pair comes after the time gap, and the next pair after 1 - gap. A pair
    counts as one kick. D0 = k² is what the two would give if they were unrelated.

    At p = π/gap and its odd multiples, θ moves by π between the two kicks, so they nearly
    cancel. If k · gap is below about 1, that traps orbits for long in cells of p, each 2π/gap wide.
    Source: Jones, Stocklin, Hur and Monteiro, arXiv:physics/0405046.
    """

    name = "double"
    defaults = {"phases": "zero", "T": 1}
    presets = {
        "spreading": {
            "cells": ctm.Preset(
                "the distribution is a staircase, with steps 2π/gap wide in p",
                {"k": 7, "hbar": 0.25, "beta": "random", "realizations": 32, "periods": 500},
            )
        },
        "poincare": {
            "traps": ctm.Preset(
                "a chaotic orbit stays between p = ±π/gap, where a pair of kicks cancels",
                {"k": 4, "window": [0, "2pi", "-15pi", "15pi"], "marked": [5, 27], "periods": 2000},
            )
        },
    }
    gap: float = ctm.Field(0.1, gt=0, lt=1, description="time between the two kicks of a pair")

    def steps(self) -> list[ctm.Step]:
        return [ctm.Kick(), ctm.Drift(self.gap), ctm.Kick(), ctm.Drift(1 - self.gap)]


@ctm.hookimpl
def ctm_models() -> list[type[ctm.Model]]:
    return [Double]
