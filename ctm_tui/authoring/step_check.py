"""Tests each step of a model's own, alone. It may lack a half, or lose norm or area on purpose."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ctm_tui.arrays import Complexes
from ctm_tui.authoring import packets
from ctm_tui.authoring.bench import Bench
from ctm_tui.authoring.outcomes import Check, left_out, spelling_stage
from ctm_tui.authoring.packets import Packet, Place
from ctm_tui.core.needs import reads_of
from ctm_tui.core.system import System
from ctm_tui.errors import CtmError
from ctm_tui.parts.actions import OwnStep
from ctm_tui.parts.at import At
from ctm_tui.parts.calling import Arrays, trial_orbits, trial_waves
from ctm_tui.parts.need import Need
from ctm_tui.parts.part import HALVES
from ctm_tui.parts.sequence import Steps
from ctm_tui.parts.space import widened
from ctm_tui.parts.start import Start
from ctm_tui.parts.steps import Step

_TIMES = 200  # so many that a rare draw shows
_KICKS, _ROUNDING = 3, 1e-7
# The halves may differ by this share of the way that they move a packet, and by the floor.
_SHARE, _FLOOR = 0.1, 1e-3
_LEAST_NORM = 0.5  # what is left of a packet that has lost more may lie far from its centre
_BASIS, _OCCUPIED = 512, 4
# Two bases may differ by so many times the amplitude near the edge, as they do after a corner.
_TAILS, _GREATEST_TAIL = 3, 0.1
_SLIGHT = 0.01  # of what the step does; a sum over the angles converges only as the basis grows


def step_stages(bench: Bench, steps: Sequence[OwnStep]) -> Iterator[dict[str, Check]]:
    names = [step.name for step in steps]
    for place, step in enumerate(steps):
        trial, subject = _Trial(bench, place), f"the step {step.name}"
        if names.count(step.name) > 1:
            subject += f" (number {step.number + 1})"
        yield spelling_stage(subject, type(step.step), Step)
        yield {f"{subject} gives finite numbers": trial.finite}
        yield {f"{subject} is repeatable": trial.repeats}
        checks: dict[str, Check] = {
            f"{subject} keeps norm and area": trial.keeps,
            f"{subject} is the same in a larger basis": trial.basis,
            f"{subject} moves a packet as it moves orbits": trial.halves,
        }
        if step.has("inverse"):
            checks[f"{subject} is undone by its inverse"] = trial.inverse
        yield checks


@dataclass
class _Trial:
    bench: Bench
    place: int  # among the model's own steps

    def finite(self) -> None:
        at = self._system.trial
        rest = np.tile(at.n == 0, (len(at.batch), 1)).astype(complex)
        for psi in rest, *trial_waves(at):
            for t in range(_KICKS):
                for half, arrays in self._after(psi, t).items():
                    if not np.isfinite(arrays).all():
                        raise CtmError(
                            f"Its {half} are not finite at t = {t}. Guard it where p or an"
                            " amplitude is zero, and where p is large."
                        )

    def repeats(self) -> None:
        (psi,) = trial_waves(self._system.trial)
        for t in range(_TIMES):
            first, again = self._after(psi, t), self._after(psi, t)
            for half, arrays in first.items():
                if not np.array_equal(arrays, again[half], equal_nan=True):
                    raise CtmError(
                        f"Its {half} differ between two calls. Draw random numbers from at.rng,"
                        " take the time from at.t, and keep nothing on self that changes."
                    )

    def keeps(self) -> str | None:
        changed = []
        if self._step.has("waves") and not self._system.offers(Need.UNITARY):
            changed.append("the norm")
        if self._step.has("orbits") and not self._system.offers(Need.AREA):
            changed.append("area")
        if not changed:
            return None
        return f"It changes {' and '.join(changed)}, which is right for loss, gain or friction."

    def basis(self) -> str | None:
        if not self._step.has("waves"):
            return left_out("it has no method waves")
        wide = self._system.space.sized(2 * _BASIS)
        psi = _narrow_state()
        for t in range(_KICKS):
            after = widened(self._in_basis(psi, _BASIS, t), wide.N)
            wider = self._in_basis(psi, wide.N, t)
            tail = np.linalg.norm(wider[np.abs(wide.n) >= _BASIS // 4])
            if tail > _GREATEST_TAIL:
                return left_out(f"it throws a state beyond |n| = {_BASIS // 4}")
            change = _distance(after, wider)
            if change < _TAILS * tail + _ROUNDING:
                continue
            found = f"A state differs by {change:.2g} between N = {_BASIS} and N = {wide.N}."
            if "rng" in self._step.on_waves.habits(self._system.trial).reads:
                return f"{found} That is right if it draws a random number for each site."
            if change < _SLIGHT * _distance(after, widened(psi, wide.N)):
                return f"{found} That is right if it sums over the angles."
            raise CtmError(
                f"{found} The basis may grow in a run, so go by at.n or at.p, and not by their"
                ' number or by a place in the array. Transform to the angle with norm="forward".'
            )
        return None

    def halves(self) -> str | None:
        for half in HALVES:
            if not self._step.has(half):
                return left_out(f"it has no method {half}")
        if "rng" in reads_of(self._system, self._step):
            return left_out("its halves draw random numbers, and so agree only on average")
        system = self._alone(**packets.KEYS)
        compared = [_halves_compared(system, packet) for packet in packets.packets()]
        return None if any(compared) else left_out("it absorbs the packets, or throws them far")

    def inverse(self) -> None:
        system, step = self._system, self._step
        for half in HALVES:
            if step.has(half) and not step.inverse().has(half):
                raise CtmError(f"Give its inverse a method {half} too.")
        if step.has("waves"):
            psi = trial_waves(system.trial)[0][0]
            back = system.undo(system.evolve(psi, _KICKS), _KICKS)
            _check_return("A state", float(np.linalg.norm(back - psi)))
        if step.has("orbits"):
            theta, p = (values.ravel() for values in trial_orbits(system.trial))
            backwards = system.orbits([0]).backwards()
            end = backwards.iterate(*system.iterate(theta, p, _KICKS), _KICKS, start=-_KICKS)
            turned = np.abs(np.exp(1j * end[0]) - np.exp(1j * theta))
            _check_return("An orbit", float(np.hypot(turned, end[1] - p).max()))

    @cached_property
    def _system(self) -> System:
        return self._alone()

    @property
    def _step(self) -> OwnStep:
        return self._system.steps.own[0]

    def _alone(self, **changes: object) -> System:
        definition = self.bench.system(**changes).definition
        steps = Steps((definition.steps.own[self.place],))
        unplaced = Start()  # a start of the model's defaults might move the basis
        return System(replace(definition, steps=steps, start=unplaced)).with_keys(pulse=0)

    @np.errstate(all="ignore")
    def _in_basis(self, psi: Complexes, N: int, t: int) -> Complexes:
        """One state after the step, in a basis of N."""
        trial = self._system.trial
        at = At(trial.batch.of_rows([0]), trial.space.sized(N)).moved(t, self._step.number)
        return np.asarray(self._step.waves(widened(psi, N)[None], at)[0])

    @np.errstate(all="ignore")
    def _after(self, psi: Complexes, t: int) -> dict[str, Arrays]:
        """What each half gives at this time."""
        step = self._step
        after: dict[str, Arrays] = {}
        at = self._system.trial.moved(t, step.number)
        if step.has("waves"):
            after["waves"] = (step.waves(psi.copy(), at).copy(),)
        if step.has("orbits"):
            theta, p = trial_orbits(at)
            after["orbits"] = step.orbits(theta, p, at)
        return after


def _narrow_state() -> Complexes:
    """On a few momenta about n = 0, so that its density in θ is uneven but smooth."""
    real, imag = np.random.default_rng(0).normal(size=(2, 2 * _OCCUPIED))
    return np.asarray((real + 1j * imag) / np.linalg.norm([real, imag]))


def _distance(psi: Complexes, other: Complexes) -> float:
    """Apart from a common phase, which no result shows."""
    return float(np.linalg.norm(psi * np.exp(1j * np.angle(np.vdot(psi, other))) - other))


def _halves_compared(system: System, packet: Packet) -> bool:
    """False if this packet cannot tell. Raises CtmError if they disagree."""
    theta, p = system.trajectory(packet.theta, packet.p, range(1, _KICKS + 1))
    psi = system.evolve(packet.psi, _KICKS)
    norm = np.linalg.norm(psi)
    if norm < _LEAST_NORM or np.abs(p).max() > packets.GREATEST_P:
        return False
    quantum, classical = Place.of_waves(psi), Place.of_orbits(theta[-1], p[-1])
    tolerance = packets.TOLERANCE
    if abs(norm - 1) < _ROUNDING:  # so that a weak step of the wrong sign is found too
        way = classical.distance(Place.of_waves(packet.psi))
        tolerance = min(tolerance, _SHARE * way + _FLOOR)
    if not (apart := quantum.distance(classical)) < tolerance:
        raise CtmError(
            f"The packet from {packet.centre} is {apart:.2g} away from its orbit after {_KICKS}"
            " such steps. Check the signs and ħ: exp(-i f(p)/ħ) goes with θ += f'(p), and"
            " exp(-i V(θ)/ħ) with p -= V'(θ)."
        )
    return True


def _check_return(subject: str, distance: float) -> None:
    if not distance < _ROUNDING:
        raise CtmError(
            f"{subject} ends {distance:.2g} away from where it began. inverse() must give the step"
            " that undoes this one, at the same at.t and with the same at.rng."
        )
