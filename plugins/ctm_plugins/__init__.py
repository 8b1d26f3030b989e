"""The built-in analyses, written against the public API. Each starts in its `__init__.py`."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Complexes = NDArray[np.complex128]
Ints = NDArray[np.int64]
State = dict[str, Any]

TURN = 2 * math.pi
# Kicks can undo each other exactly, as the rotor's do at ħ = 2π. An ⟨n²⟩ under this share of one
# kick's is what double precision leaves of them. Single precision has a warning on its floor.
UNDONE = 1e-16
# The start of the marked orbit and the wave packet in Figs. 2, 4 and 5. The paper does not give its
# phases; this is the first seed whose border is within 5% of its 0.078 and whose marked orbit is
# chaotic at k = 0.1. It serves those pictures, and no measurement.
MARKED_START = (0.8 * TURN, 0.25 * TURN)
ILLUSTRATION_SEED = 7
