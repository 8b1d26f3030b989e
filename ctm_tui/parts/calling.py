"""Calls the halves of parts: for a whole batch where that is safe, or else row by row.

A user may write `psi / norm(psi)`, which for a batch would mix the realizations. So each function
is first tried on two rows, together and apart.
"""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, cast

import numpy as np

from ctm_tui.arrays import TURN
from ctm_tui.errors import CtmError, InputError
from ctm_tui.failures import describe_failure
from ctm_tui.formulas.tracing import named_by
from ctm_tui.parts.at import At, OneAtATimeError

Arrays = tuple[Any, ...]
TRIAL_ORBITS = 5


@dataclass(frozen=True)
class Habits:
    """`reads` has the members of `at` that a function used."""

    reads: frozenset[str]
    takes_batch: bool

    @property
    def draws(self) -> bool:
        return "rng" in self.reads

    @property
    def depends_on_time(self) -> bool:
        return self.draws or "t" in self.reads


class Caller:
    """`function(at, *arrays)` gives a tuple of arrays, each with the rows of `at`.

    `owner` is the part, which `subject` names in messages. `trial(at)` makes arrays to try it on.
    """

    def __init__(
        self,
        function: Callable[..., Arrays],
        trial: Callable[[At], Arrays],
        owner: object,
        subject: str,
    ) -> None:
        self._function, self._trial, self._owner, self._subject = function, trial, owner, subject
        self._habits: Habits | None = None

    def __call__(self, at: At, *arrays: Any) -> Arrays:
        habits = self.habits(at)
        if habits.takes_batch and len(at.batch) > 1:
            # What it does may change with the time, so then one row is checked at each call.
            first = self._row(at, arrays, 0) if habits.depends_on_time else None
            together = self._together(at, tuple(map(np.copy, arrays)) if first else arrays)
            if together and (first is None or _agree(together, 0, first)):
                return together
        rows = [self._row(at, arrays, row) for row in range(len(at.batch))]
        return tuple(np.array(column) for column in zip(*rows, strict=True))

    def habits(self, at: At) -> Habits:
        if self._habits is None:
            self._habits = self._tried(at.on_trial())
        return self._habits

    def _tried(self, at: At) -> Habits:
        arrays, reads = self._trial(at), set[str]()
        apart = [
            self._guarded(cast("At", _Watched(at.alone(row), reads)), _copies(arrays, row))
            for row in range(2)
        ]
        if "t" in reads and _mentions_rng(self._owner):  # it may draw only later
            reads.add("rng")
        together = None if "rng" in reads else self._together(at, tuple(map(np.copy, arrays)))
        takes_batch = together and all(_agree(together, row, apart[row]) for row in range(2))
        return Habits(frozenset(reads), bool(takes_batch))

    def _together(self, at: At, arrays: Arrays) -> Arrays | None:
        """None if it fails. If that is no matter of the batch, a single row fails too."""
        try:
            return self._function(at, *arrays)
        except Exception:
            return None

    def _row(self, at: At, arrays: Arrays, row: int) -> Arrays:
        return self._guarded(at.alone(row), _copies(arrays, row))

    def _guarded(self, at: At, arrays: Arrays) -> Arrays:
        try:
            return self._function(at, *arrays)
        except (CtmError, OneAtATimeError):
            raise
        except Exception as error:
            raise InputError(f"{self._subject} failed: {describe_failure(error)}") from None


class _Watched:
    def __init__(self, at: At, reads: set[str]) -> None:
        self._at, self._reads = at, reads

    def __getattr__(self, name: str) -> Any:
        self._reads.add(name)
        return getattr(self._at, name)


def shaped(values: Any, shape: tuple[int, ...], kind: type, method: str, wanted: str) -> Any:
    """What a part's `method` has returned, as an array of this shape and kind."""
    array, demand = np.asarray(values), f"its method {method} must return {wanted}"
    if array.dtype.kind == "c" and kind is not complex:
        raise TypeError(f"its method {method} returns complex numbers; take .real or abs() of them")
    if array.dtype.kind not in "biufc":
        raise TypeError(demand)
    if array.shape == shape:
        return np.asarray(array, kind, order="C")
    try:
        return np.array(np.broadcast_to(array, shape), kind, order="C")
    except ValueError:
        raise TypeError(f"{demand}, not the shape {array.shape}") from None


def pair(returned: Any, shape: tuple[int, ...]) -> Arrays:
    wanted = "theta and p, each with a real number for each orbit"
    if not isinstance(returned, tuple | list | np.ndarray) or len(returned) != 2:
        raise TypeError(f"its method orbits must return {wanted}")
    return tuple(shaped(values, shape, float, "orbits", wanted) for values in returned)


def trial_waves(at: At) -> Arrays:
    real, imag = np.random.default_rng(0).normal(size=(2, len(at.batch), *at.space.shape))
    psi = real + 1j * imag
    return (psi / np.linalg.norm(psi, axis=-1, keepdims=True),)


def trial_orbits(at: At) -> Arrays:
    return tuple(np.random.default_rng(0).uniform(0, TURN, (2, len(at.batch), TRIAL_ORBITS)))


def _copies(arrays: Arrays, row: int) -> Arrays:
    return tuple(array[row].copy() for array in arrays)


def _agree(together: Arrays, row: int, apart: Arrays) -> bool:
    """To the last bit, since no result may depend on the company of its realization."""
    pairs = zip(together, apart, strict=True)
    return all(np.array_equal(rows[row], own, equal_nan=True) for rows, own in pairs)


def _mentions_rng(owner: object) -> bool:
    methods = (member for kind in type(owner).__mro__ for member in vars(kind).values())
    return any("rng" in named_by(m.__code__) for m in methods if inspect.isfunction(m))
