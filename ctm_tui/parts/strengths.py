"""Calls a model's `strength(t, rng)`: on the times of the run, and never in pieces that differ."""

import traceback
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ctm_tui import text
from ctm_tui.arrays import Floats, Ints
from ctm_tui.errors import InputError

Strength = Callable[[Ints, np.random.Generator], ArrayLike]

_TRIED = 512  # kicks on which a strength is tried before the run
_MOST_AT_ONCE = 2**25
_OVERLAP = 64
_ROUNDING = 1e-12
DEPENDS_ON_LENGTH = (
    "The model's strength depends on how many times t holds, so a longer run would have other"
    " kicks. Compute each factor from its own time, as in np.minimum(t / 100, 1)."
)


@dataclass(frozen=True)
class Modulation:
    """A strength with the random numbers of one realization, which start afresh at each call."""

    strength: Strength
    key: list[int]

    def between(self, first: int, end: int) -> Floats:
        """One call, on the times from `first` to before `end`."""
        return self._call(first, end, np.random.default_rng(self.key))

    def piece(self, first: int, end: int, kicks: int) -> Floats:
        """A part of what one call on a run of so many `kicks` gives."""
        if end - first == kicks:
            return self.between(0, kicks)
        if (alone := self._on_its_own(first, end)) is not None:
            return alone
        if kicks > _MOST_AT_ONCE:
            raise InputError(
                "The model's strength draws for each kick or builds on earlier ones, so it is"
                f" computed at once. Keep the run within {_MOST_AT_ONCE} kicks."
            )
        return self.between(0, kicks)[first:end].copy()

    def draws(self, kicks: int) -> bool:
        """Whether a run of so many kicks takes any random number."""
        return self._use_of_rng(kicks) != _position(np.random.default_rng(self.key))

    def repeats(self, kicks: int) -> bool:
        return agree(self.between(0, kicks), self.between(0, kicks))

    def check(self, kicks: int) -> None:
        """Refuses a strength that fails, or whose kicks change with the length of the run.

        One that draws for each kick may give other numbers, since any draw is as good as another.
        """
        long = min(kicks, _TRIED)
        short = (long + 1) // 2
        if agree(self.between(0, long)[:short], self.between(0, short)):
            return
        if self._use_of_rng(long) == self._use_of_rng(short) and self.repeats(long):
            raise InputError(DEPENDS_ON_LENGTH)

    def _on_its_own(self, first: int, end: int) -> Floats | None:
        """None unless each factor follows from its own time alone, as both ends then show."""
        found, count = self.between(first, end), min(_OVERLAP, end - first)
        earlier = max(0, first - _OVERLAP)
        head = self.between(earlier, first + count)[first - earlier :]
        tail = self.between(end - count, end)
        return found if agree(head, found[:count]) and agree(tail, found[-count:]) else None

    def _use_of_rng(self, kicks: int) -> object:
        rng = np.random.default_rng(self.key)
        self._call(0, kicks, rng)
        return _position(rng)

    def _call(self, first: int, end: int, rng: np.random.Generator) -> Floats:
        try:
            with np.errstate(all="ignore"):
                found = np.asarray(self.strength(np.arange(first, end), rng))
        except Exception as error:
            raise InputError(self._failure(error, first, end)) from None
        if found.dtype.kind not in "biuf" or found.shape not in ((), (end - first,)):
            raise InputError("The model's strength must give one real number, or one for each t.")
        factors = np.broadcast_to(found.astype(np.float64, copy=False), end - first)
        if not (finite := np.isfinite(factors)).all():
            raise InputError(
                f"The model's strength is {factors[finite.argmin()]} at t ="
                f" {first + finite.argmin()}. Keep it finite for the whole run."
            )
        return factors

    def _failure(self, error: Exception, first: int, end: int) -> str:
        frames = traceback.extract_tb(error.__traceback__)[1:]
        own = [f for f in frames if f.filename == frames[0].filename]
        place = f" ({own[-1].filename}:{own[-1].lineno})" if own else ""
        return text.printable(
            f"The model's strength failed on t = {first} to {end - 1}:"
            f" {type(error).__name__}: {str(error)[:200]}{place}"
        )


def constant_of(strength: Strength) -> float | None:
    """The one number that it gives for any times without a draw, if it is that simple."""
    found = set()
    for kicks in 1, _TRIED:
        rng = np.random.default_rng(0)
        before = _position(rng)
        try:
            with np.errstate(all="ignore"):
                factor = np.asarray(strength(np.arange(kicks), rng))
        except Exception:  # a run tells the cause
            return None
        if factor.ndim or factor.dtype.kind not in "iuf" or _position(rng) != before:
            return None
        found.add(float(factor))
    return found.pop() if len(found) == 1 else None


def agree(a: Floats, b: Floats) -> bool:
    return bool(np.abs(a - b).max(initial=0) <= _ROUNDING * np.abs(a).max(initial=0))


def _position(rng: np.random.Generator) -> object:
    """It changes with every draw, and with every generator that is spawned."""
    generator = rng.bit_generator
    return generator.state, getattr(generator.seed_seq, "n_children_spawned", 0)
