"""A compiled map for the kicks that ctm-tui writes itself, from formulas already checked."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ctm_tui.maps.arrays import Floats
from ctm_tui.maps.own.compiled_map import CompiledMap
from ctm_tui.maps.own.kick_code import KickCode
from ctm_tui.maps.own.symbols import Symbol
from ctm_tui.maps.own.tuning import tuned


class _TunedCode(KickCode):
    def _with_frame(self, vectors: int) -> tuple[list[Symbol], list[Symbol]]:
        kick, at_stops = super()._with_frame(vectors)
        return tuned(kick), at_stops


class TunedMap(CompiledMap):
    """It agrees with Python to a rounding, not to the last bit."""

    def __init__(
        self,
        kick: Callable[..., Any],
        parameters: Mapping[str, ArrayLike],
        periodic: Mapping[str, ArrayLike],
    ) -> None:
        super().__init__(kick, parameters, periodic)
        self._code = _TunedCode(self._code.kick, self._table.shape[2])


def stretched(
    own_map: CompiledMap, rows: Sequence[Floats], kicks: int, start: int, kicks_per_norm: int
) -> Floats:
    """`rows` holds the variables and one vector. They come back with ln of the vector's growth."""
    stops = np.append(np.arange(kicks_per_norm, kicks, kicks_per_norm), kicks) + start
    plan = np.column_stack([stops, np.full(stops.size, -1)])
    return own_map._run(1, [*rows, 0.0], plan, start)[1]
