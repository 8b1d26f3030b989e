"""The Chirikov typical map, and the kicked rotor that it becomes with equal phases."""

import ctm_tui as ctm


class Typical(ctm.Model):
    """The Chirikov typical map: a sine kick with T random phases, which then repeat.

    Source: Frahm and Shepelyansky, Phys. Rev. E 80, 016210 (2009).
    """

    name = "typical"
    laws = ctm.Laws


class Rotor(Typical):
    """The kicked rotor, whose classical limit is the standard map.

    Source: Chirikov, Phys. Rep. 52, 263 (1979).
    """

    name = "rotor"
    defaults = {"phases": "zero", "T": 1}
    presets = {
        "poincare": {
            "border": ctm.Preset("below, at and above the border", sweep={"k": [0.5, 0.9716, 1.5]})
        },
        "chaos-map": {
            "fraction": ctm.Preset(
                "the chaotic share of the area against k",
                {"grid": 64, "periods": 10_000},
                {"k": "0.5:8:16"},
            )
        },
        "spreading": {
            "resonance": ctm.Preset(
                "ballistic at ħ = 4π, where ⟨n²⟩ = (kt/ħ)²/2",
                {"k": 10, "hbar": "4pi", "periods": 100},
            )
        },
    }


@ctm.hookimpl
def ctm_models() -> list[type[ctm.Model]]:
    return [Typical, Rotor]
