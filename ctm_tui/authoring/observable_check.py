"""Tests that an observable gives one finite number, the same each time and in any basis."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ctm_tui.arrays import TURN, Complexes, Floats
from ctm_tui.authoring import packets
from ctm_tui.authoring.bench import Bench
from ctm_tui.authoring.outcomes import Check, left_out, spelling_stage
from ctm_tui.core.observing import Observer
from ctm_tui.core.system import System
from ctm_tui.errors import CtmError
from ctm_tui.parts.at import At
from ctm_tui.parts.observable import Observable
from ctm_tui.parts.space import widened

_TIMES = (0, 1, 10)
_OCCUPIED, _ORBITS, _WIDEST_MOMENTUM = 64, 200, 4 * TURN
_CHANGE = 0.01  # a sum over the angles converges only as the basis grows
_DISAGREEMENT, _ROUNDING = 0.05, 1e-9


def observable_stages(bench: Bench) -> Iterator[dict[str, Check]]:
    trial = _Trial(bench)
    yield spelling_stage("it", bench.part.part, Observable)
    yield {"the values of its keys are valid": bench.check_values}
    yield {
        "it gives a finite number for each state": trial.waves,
        "it gives a finite number for each orbit": trial.orbits,
    }
    yield {"it is repeatable": trial.repeats}
    yield {
        "it is the same in a larger basis": trial.basis,
        "it is the same for a narrow packet and its orbits": trial.halves,
    }


@dataclass
class _Trial:
    bench: Bench

    def waves(self) -> str | None:
        if not self._observer.has_waves:
            return left_out("it has no method waves")
        self._of_states()  # which refuses what is not finite
        return None

    def orbits(self) -> str | None:
        if not self._observer.has_orbits:
            return left_out("it has no method orbits")
        self._of_orbits()
        return None

    def repeats(self) -> None:
        observer = self._observer
        if observer.has_waves and not np.array_equal(self._of_states(), self._of_states()):
            raise CtmError("Its waves differ between two calls. Draw random numbers from at.rng.")
        if observer.has_orbits and not np.array_equal(self._of_orbits(), self._of_orbits()):
            raise CtmError("Its orbits differ between two calls. Draw random numbers from at.rng.")

    def basis(self) -> str | None:
        if not self._observer.has_waves:
            return left_out("it has no method waves")
        N = self._system.keys.N
        values, wider = self._of_states(), self._of_states(2 * N)
        changes = np.abs(values - wider)
        if changes.max() > _CHANGE * np.abs(values).max() + _ROUNDING:
            worst = changes.argmax()
            raise CtmError(
                f"One state gives {values[worst]:.4g} at N = {N}, and {wider[worst]:.4g} at"
                f" N = {2 * N}. The basis may grow in a run, so go by at.n or at.p, and not by"
                " their number or by a place in the array."
            )
        return None

    def halves(self) -> str | None:
        observer = self._observer
        if not (observer.has_waves and observer.has_orbits):
            return left_out("it has only one half")
        at, found = _at(self.bench.system(**packets.KEYS)), {}
        for packet in packets.packets():
            quantum = observer.of_waves(packet.psi[None, None], [1], at)
            theta, p = packet.theta[None, :, None], packet.p[None, :, None]
            found[packet.centre] = quantum.item(), observer.of_orbits(theta, p, [1], at).item()
        tolerance = _DISAGREEMENT * np.abs(list(found.values())).max() + _ROUNDING
        for centre, (of_waves, of_orbits) in found.items():
            if abs(of_waves - of_orbits) > tolerance:  # no failure: an entropy has no such limit
                return (
                    f"At {centre} it is {of_waves:.4g} for the packet, and {of_orbits:.4g} for"
                    " its orbits. Make sure that you mean that."
                )
        return None

    @cached_property
    def _system(self) -> System:
        return self.bench.system()

    @cached_property
    def _observer(self) -> Observer:
        return self.bench.observer()

    @cached_property
    def _states(self) -> Complexes:
        """The plane wave n = 0, and two that have spread. All have amplitudes that are zero."""
        n = self._system.n
        real, imag = np.random.default_rng(0).normal(size=(2, 2, n.size))
        spread = (real + 1j * imag) * (np.abs(n) < min(_OCCUPIED, n.size // 4))
        psi = np.array([n == 0, *spread], complex)
        return np.asarray(psi / np.linalg.norm(psi, axis=-1, keepdims=True))

    def _of_states(self, N: int = 0) -> Floats:
        psi = widened(self._states, N)[None]
        return self._observer.of_waves(psi, _TIMES, _at(self._system, N)).ravel()

    def _of_orbits(self) -> Floats:
        rng, shape = np.random.default_rng(0), (len(_TIMES), _ORBITS, 1)
        theta, p = rng.uniform(0, TURN, shape), _WIDEST_MOMENTUM * rng.uniform(-1, 1, shape)
        p[0] = 0  # from rest
        return self._observer.of_orbits(theta, p, _TIMES, _at(self._system))


def _at(system: System, N: int = 0) -> At:
    initial = system.initial
    return At(initial.batch([0]), system.space.sized(N or system.keys.N), start=initial.waves)
