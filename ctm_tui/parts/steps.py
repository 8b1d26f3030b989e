"""The steps that a model lists. One pass through them counts as one kick."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from ctm_tui.arrays import Complexes, Floats
from ctm_tui.parts.at import At


class Step:
    """A step of your own. Subclass this, and define either half or both.

    An analysis leaves out the side that a step lacks, or refuses the step if it needs that side.
    """

    def waves(self, psi: Complexes, at: At) -> Any:
        """The amplitudes after the step. `psi` has the momenta along its last axis."""
        raise NotImplementedError

    def orbits(self, theta: Floats, p: Floats, at: At) -> Any:
        """θ and p after the step. Its tangent map is derived."""
        raise NotImplementedError

    def inverse(self) -> "Step":
        """The step that undoes this one, for analyses that run backwards."""
        raise NotImplementedError


@dataclass(frozen=True)
class Kick(Step):
    """A kick with V = share · k · strength(t) · potential(θ + α_t).

    Attributes:
        potential: A function of θ with the period 2π. By default it is the model's.
        share: A factor on this kick alone.
    """

    potential: Callable[[Any], Any] | None = None
    share: float = 1


@dataclass(frozen=True)
class Drift(Step):
    """Free motion.

    Attributes:
        duration: Its time. The usual time between two kicks is 1.
        energy: A function of p. By default it is the model's.
    """

    duration: float = 1
    energy: Callable[[Any], Any] | None = None
