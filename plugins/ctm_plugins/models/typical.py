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


@ctm.hookimpl
def ctm_models() -> list[type[ctm.Model]]:
    return [Typical, Rotor]
