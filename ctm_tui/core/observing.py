"""Takes an observable from waves and from orbits, for many samples at once where it allows."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from ctm_tui.arrays import TURN, Complexes, Floats
from ctm_tui.errors import InputError
from ctm_tui.methods.planning import NUMBERS_IN_CACHE
from ctm_tui.parts import calling
from ctm_tui.parts.at import At
from ctm_tui.parts.calling import Arrays, Caller, shaped
from ctm_tui.parts.observable import Observable
from ctm_tui.parts.part import defines

_FIRST_STREAM = 2**16  # of the random numbers; those of steps come before


class Observer:
    """An observable, under the name that its result has."""

    def __init__(self, name: str, observable: Observable, number: int) -> None:
        self.name, self.observable, self._stream = name, observable, _FIRST_STREAM + number
        self.label = observable.label or name
        self.has_waves = defines(observable, Observable, "waves")
        self.has_orbits = defines(observable, Observable, "orbits")

    def __reduce__(self) -> tuple[Any, ...]:
        return Observer, (self.name, self.observable, self._stream - _FIRST_STREAM)

    def of_waves(self, psi: Complexes, times: Sequence[int], at: At) -> Floats:
        """By realization and time, from the amplitudes by realization, time and momentum."""
        return self._of(self._on_waves, (psi,), times, at)

    def of_orbits(self, theta: Floats, p: Floats, times: Sequence[int], at: At) -> Floats:
        """The mean by realization and time, from θ and p by time, orbit and realization."""
        theta, p = (np.ascontiguousarray(values.transpose(2, 0, 1)) for values in (theta, p))
        return self._of(self._on_orbits, (theta % TURN, p), times, at)

    def _of(self, half: "_Half", arrays: Arrays, times: Sequence[int], at: At) -> Floats:
        rows, count, size = arrays[0].shape
        for array in arrays:
            array.flags.writeable = False
        values = np.empty((rows, count))
        if half.takes_samples(at):
            at_once = max(1, NUMBERS_IN_CACHE // (rows * size))
            for first in range(0, count, at_once):
                some = slice(first, first + at_once)
                (found,) = half.function(at, *(array[:, some].swapaxes(0, 1) for array in arrays))
                values[:, some] = found.T
        else:
            for sample, t in enumerate(times):
                now = at.moved(int(t), self._stream)
                (values[:, sample],) = half.caller(now, *(array[:, sample] for array in arrays))
        if not np.isfinite(values).all():
            t = times[int(np.isfinite(values).all(axis=0).argmin())]
            raise InputError(
                f"The observable {self.name} is not finite at t = {t}. Guard it where an amplitude"
                " is zero, as scipy.special.xlogy does for a logarithm."
            )
        return values

    @cached_property
    def _on_waves(self) -> "_Half":
        @np.errstate(all="ignore")
        def call(at: At, psi: Complexes) -> Arrays:
            wanted = "one real number for each state, as from .sum(axis=-1)"
            return (shaped(self.observable.waves(psi, at), psi.shape[:-1], float, "waves", wanted),)

        return _Half(call, calling.trial_waves, self)

    @cached_property
    def _on_orbits(self) -> "_Half":
        @np.errstate(all="ignore")
        def call(at: At, theta: Floats, p: Floats) -> Arrays:
            wanted = "one real number for each orbit"
            values = shaped(self.observable.orbits(theta, p, at), p.shape, float, "orbits", wanted)
            return (values.mean(axis=-1),)

        return _Half(call, calling.trial_orbits, self)


class _Half:
    def __init__(
        self, function: Callable[..., Arrays], trial: Callable[[At], Arrays], observer: Observer
    ) -> None:
        self.function, self._trial = function, trial
        self.caller = Caller(
            function, trial, observer.observable, f"The observable {observer.name}"
        )
        self._takes_samples: bool | None = None

    def takes_samples(self, at: At) -> bool:
        """Whether a further axis of samples, in front, gives what one sample at a time gives."""
        if self._takes_samples is None:
            habits = self.caller.habits(at)
            possible = habits.takes_batch and not habits.depends_on_time
            self._takes_samples = possible and self._agrees_on_a_stack(at.on_trial())
        return self._takes_samples

    def _agrees_on_a_stack(self, at: At) -> bool:
        arrays = self._trial(at)
        samples = [tuple(np.roll(array, shift, axis=-1) for array in arrays) for shift in range(3)]
        stacks = [np.stack(column) for column in zip(*samples, strict=True)]
        for stack in stacks:
            stack.flags.writeable = False
        try:
            (together,) = self.function(at, *stacks)
        except Exception:
            return False
        return np.array_equal(together, [self.caller(at, *sample)[0] for sample in samples])
