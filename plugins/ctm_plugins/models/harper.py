"""The kicked Harper model."""

from typing import Any

import numpy as np

import ctm_tui as ctm


class Harper(ctm.Model):
    """The kicked Harper model, with the energy L cos p."""

    name = "harper"
    defaults = {"phases": "zero", "T": 1, "k": 2.0}
    L: float = ctm.Field(2.0, gt=0, le=1e6, description="amplitude of the energy L cos p")

    def energy(self, p: Any) -> Any:
        return self.L * np.cos(p)


@ctm.hookimpl
def ctm_models() -> list[type[ctm.Model]]:
    return [Harper]
