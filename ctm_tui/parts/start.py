"""What a start declares: the first waves, and the orbits that correspond to them."""

from typing import Any

from ctm_tui.parts.at import At
from ctm_tui.parts.part import Part


class Start(Part):
    """Where a run begins. Subclass this, give it a `name`, and define either half or both.

    Its fields are keys like any other, and each needs a default.

    Attributes:
        name: What users give as `start=NAME`.
        version: A label for the author to raise when it changes.
    """

    def waves(self, at: At) -> Any:
        """An amplitude for each momentum of `at.n`. They need not be normalised."""
        raise NotImplementedError

    def orbits(self, count: int, at: At) -> Any:
        """θ and p of so many orbits."""
        raise NotImplementedError

    def basis_centre(self, at: At) -> Any:
        """p/ħ at n = 0. Move it to a start that is far from rest, to keep the basis small."""
        return at.beta

    def basis_reach(self, at: At) -> int | None:
        """How far from n = 0 the amplitudes reach. If it is not given, it is measured."""
        return None
