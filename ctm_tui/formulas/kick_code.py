"""The loops of one kick, with and without tangent vectors. Each is compiled when first needed."""

from itertools import chain
from typing import TYPE_CHECKING, Any

from ctm_tui.formulas import tangents
from ctm_tui.formulas.checking import Traced
from ctm_tui.formulas.symbols import Symbol, apply
from ctm_tui.formulas.tuning import tuned

if TYPE_CHECKING:
    from ctm_tui.formulas.machine_code import Loop


class KickCode:
    """The formulas of a kick and their machine code, which the copies of a map share."""

    def __init__(self, kick: list[Symbol], columns: int, is_tuned: bool = False) -> None:
        self.kick, self._columns, self._is_tuned = kick, columns, is_tuned
        self.unchecked: Traced | None = (
            None  # the plain function, until the first starts have passed
        )
        self._loops: dict[int, tuple[Loop, int]] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        """Machine code suits one processor only, and few functions can be pickled."""
        return KickCode, (self.kick, self._columns, self._is_tuned)

    def compiled(self, vectors: int) -> tuple["Loop", int]:
        """The loop that carries so many tangent vectors, and how many orbits it takes at once."""
        if vectors not in self._loops:
            from ctm_tui.formulas.machine_code import loop
            from ctm_tui.kernels.processor import LANES

            kick, at_stops = self._with_frame(vectors)
            if self._is_tuned:
                kick = tuned(kick)
            lanes = LANES if len(kick) < 4 else LANES // 2
            self._loops[vectors] = loop(kick, at_stops, len(self.kick), self._columns, lanes), lanes
        return self._loops[vectors]

    def _with_frame(self, vectors: int) -> tuple[list[Symbol], list[Symbol]]:
        """The formulas at a kick and at a stop, for the variables, the frame and its growth."""
        count = len(self.kick)
        state = [Symbol("variable", index) for index in range(count + vectors * (count + 1))]
        own, growth = state[:count], state[count * (vectors + 1) :]
        frame = [state[count * i : count * (i + 1)] for i in range(1, vectors + 1)]
        moved = tangents.carried(self.kick, own, frame)
        units, logarithms = tangents.normalised(frame)
        grown = [apply("add", *pair) for pair in zip(growth, logarithms, strict=True)]
        return [*self.kick, *chain(*moved), *growth], [*own, *chain(*units), *grown]
