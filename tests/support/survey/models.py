"""The models that the survey draws, each with the reference's formulas for it."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

import ctm_tui as ctm
from support.reference_systems import ARCHES, COSINE, PARABOLA, Formula, band, hyperbola


class Relativistic(ctm.Model):
    """An outsider's model, which has no laws."""

    name = "relativistic"
    c: float = ctm.Field(10.0, gt=0, description="the greatest speed")

    def energy(self, p):
        return self.c * np.sqrt(p**2 + self.c**2)


class Entry(NamedTuple):
    """`keys` has the range of each of the model's own, and `energy` takes them. `laws` names the
    results that may have a theory; None allows all. `outsider` is a class that is not built in.
    The strengths of a `modulated` model are drawn, so the reference takes them as data.
    """

    potential: Formula = COSINE
    energy: Callable = lambda **keys: PARABOLA
    keys: dict = {}
    laws: set | None = None
    equal_phases: bool = False
    modulated: bool = False
    outsider: type | None = None


# These follow from friction and random phases alone, whatever the formulas.
ANY_MODEL = {"attractor.lambda_sum", "attractor.p2"}
# Where all orbits are chaotic, Kac's lemma has the whole torus.
CHAOS = {"lyapunov.lambda", "lyapunov.t_Lyap", "husimi.t_E", "recurrences.mean_return"}
CHAOS |= {"otoc.t_E"}
DIFFUSION = {"diffusion.D", "diffusion.D_over_D0"}

MODELS = {
    "typical": Entry(),
    "rotor": Entry(equal_phases=True),
    "harper": Entry(energy=band, keys={"L": (0.5, 12)}, laws=CHAOS, equal_phases=True),
    "sawtooth": Entry(ARCHES, laws=CHAOS | DIFFUSION, equal_phases=True),
    "quasiperiodic": Entry(
        keys={"epsilon": (0.05, 1)}, laws=set(), equal_phases=True, modulated=True
    ),
    "relativistic": Entry(energy=hyperbola, keys={"c": (1, 30)}, laws=set(), outsider=Relativistic),
}
