"""A map of the user's own, on arrays of orbits."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from numpy.typing import ArrayLike

from ctm_tui.arrays import Floats
from ctm_tui.formulas.vector_map import Tangents, VectorMap


class CompiledMap:
    """A map of your own, compiled to vector code, with its tangent map.

    `kick` is a plain function that takes the variables and returns them one kick later.
    Its other arguments are named here. `parameters` are numbers, or arrays over the orbits.
    `periodic` ones change with the kick, and are shaped like `ClassicalMap`'s phases: (T,) gives a
    number, (T, m) a tuple if m > 1, and (R, T, m) runs R realizations along the orbits' last axis.
    """

    def __init__(
        self,
        kick: Callable[..., Any],
        parameters: Mapping[str, ArrayLike] | None = None,
        periodic: Mapping[str, ArrayLike] | None = None,
    ) -> None:
        self._map = VectorMap(kick, parameters, periodic)
        self.names = self._map.names

    def iterate(
        self, variables: Sequence[ArrayLike] | Floats, kicks: int, *, start: int = 0
    ) -> Floats:
        """The variables, along a first axis, `kicks` kicks after the time `start`."""
        return self._map.iterate(variables, kicks, start=start)

    def trajectory(
        self, variables: Sequence[ArrayLike] | Floats, times: ArrayLike, *, start: int = 0
    ) -> Floats:
        """The same at ascending `times`, along a new first axis."""
        return self._map.trajectory(variables, times, start=start)

    def tangent(
        self,
        variables: Sequence[ArrayLike] | Floats,
        times: ArrayLike,
        frame: ArrayLike | None = None,
        *,
        start: int = 0,
    ) -> Tangents:
        """Carry a frame of orthogonal vectors along. `growth` per kick tends to the exponents.

        A given `frame` keeps its order. Otherwise the vector that grew most comes first.
        """
        return self._map.tangent(variables, times, frame, start=start)
