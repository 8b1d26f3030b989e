"""The basis that follows a run: when a state has outgrown it, and the loop that then doubles it."""

from collections.abc import Callable, Generator, Sequence
from typing import TYPE_CHECKING, TypeVar

import numpy as np
from numpy.typing import NDArray

from ctm_tui.arrays import Complexes, Floats
from ctm_tui.core.corners import allowed_share, tail_share
from ctm_tui.methods.interface import PRECISIONS

if TYPE_CHECKING:
    from ctm_tui.core.system import System

# A basis doubles before its outer quarter holds more weight than this. Single precision has its
# rounding there, and a corner in the potential gives tails that never end.
_EDGE_WEIGHT, _EDGE_WEIGHT_SINGLE, _EDGE_WEIGHT_CORNER = 1e-12, 1e-7, 1e-6

Item = TypeVar("Item")
Pause = TypeVar("Pause")


def in_growing_basis(
    items: Sequence[Item],
    N: int,
    attempt: Callable[[Sequence[Item], int], Generator[Pause, None, Sequence[Item]]],
) -> Generator[Pause, None, None]:
    """`attempt(items, N)` works in N momenta, and returns the items that need more.

    Those are tried again in twice as many. Its pauses are passed on.
    """
    while len(items):
        items = yield from attempt(items, N)
        N *= 2


def have_room(system: "System", psi: Complexes, edge: Floats, kicks: int) -> NDArray[np.bool_]:
    """By realization. `edge` is the weight in the outer quarter, by copy and sample too."""
    keys, greatest = system.keys, edge.max(axis=(1, 2))
    if system.steps.smooth:
        allowed = _EDGE_WEIGHT_SINGLE if keys.precision == "single" else _EDGE_WEIGHT
        return np.asarray(greatest <= allowed)
    rounding = 10 * kicks * float(np.finfo(PRECISIONS[keys.precision]).eps) ** 2
    shares = tail_share(np.abs(psi) ** 2, system.D0 / keys.hbar**2, rounding).max(axis=1)
    return np.asarray((greatest <= _EDGE_WEIGHT_CORNER) & (shares <= allowed_share(psi.shape[-1])))
