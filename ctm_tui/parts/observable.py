"""What an observable declares: a number that is taken from the state at each sample."""

from typing import Any, ClassVar

from ctm_tui.arrays import Complexes, Floats
from ctm_tui.parts.at import At
from ctm_tui.parts.part import Part


class Observable(Part):
    """Subclass this, give it a `name`, and define either half or both.

    Its fields are keys like any other, and each needs a default.

    Attributes:
        name: What users give in `observe=[…]`, and the name of its result.
        label: Its symbol on an axis, with simple TeX between dollar signs. By default its name.
        version: A label for the author to raise when it changes.
    """

    label: ClassVar[str] = ""

    def waves(self, psi: Complexes, at: At) -> Any:
        """A real number for each state. `psi` is normalised, with the momenta on its last axis."""
        raise NotImplementedError

    def orbits(self, theta: Floats, p: Floats, at: At) -> Any:
        """A real number for each orbit. They are then averaged."""
        raise NotImplementedError
