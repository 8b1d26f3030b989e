"""The steps of one kick, as they follow from a model, and what follows from them alone."""

import inspect
import itertools
import math
import numbers
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from ctm_tui.arrays import TURN, Floats
from ctm_tui.errors import CtmError
from ctm_tui.failures import describe_failure
from ctm_tui.formulas.tracing import named_by
from ctm_tui.parts.actions import Action, Flight, Impulse, OwnStep
from ctm_tui.parts.energies import MOMENTA, Energy, Quadratic, own_energy
from ctm_tui.parts.model import Model
from ctm_tui.parts.part import defines, lack_of_halves
from ctm_tui.parts.potentials import NO_PHASES, Potential, Sines, own_potential
from ctm_tui.parts.pulses import stages_of
from ctm_tui.parts.steps import Drift, Kick, Step

_ROUNDING = 1e-9
_ANGLES = TURN * (np.arange(4096) + 0.5) / 4096


@dataclass(frozen=True)
class Steps:
    """The actions of one kick, in their order."""

    actions: tuple[Action, ...]

    @classmethod
    def of(cls, model: Model, harmonics: tuple[float, ...]) -> "Steps":
        """Raises ValueError, worded for the user, if the model makes no map."""
        try:
            listed = enumerate(_listed_by(model))
            steps = cls(tuple(action_of(step, number, model, harmonics) for number, step in listed))
        except (CtmError, ValueError) as refusal:
            raise ValueError(f"The model {model.name} cannot be used: {refusal}") from None
        if harmonics != (1,) and not any(isinstance(i.potential, Sines) for i in steps.impulses):
            raise ValueError(f"the model {model.name} has its own potential; leave harmonics out")
        return steps

    def __iter__(self) -> Iterator[Action]:
        return iter(self.actions)

    @cached_property
    def impulses(self) -> list[Impulse]:
        return [action for action in self if isinstance(action, Impulse)]

    @cached_property
    def flights(self) -> list[Flight]:
        return [action for action in self if isinstance(action, Flight)]

    @cached_property
    def own(self) -> list[OwnStep]:
        return [action for action in self if isinstance(action, OwnStep)]

    def runs_of(self, kind: type[Any]) -> list[tuple[Any, ...]]:
        """Neighbours of this kind, which act as one."""
        return [tuple(run) for its, run in itertools.groupby(self, type) if its is kind]

    @property
    def energies(self) -> list[Callable[[Floats], Floats]]:
        """Σ duration · energy(p), for each stretch of free motion between other steps."""
        return [partial(_energy_of, run) for run in self.runs_of(Flight)]

    def waves_of_force(self, phases: Floats) -> tuple[Floats, Floats]:
        """The a_m and φ_m of the forces Σ a_m sin(mθ + φ_m) at k = 1, for these phases by time.

        Both are by kick among the steps, by time, and by m from 1. Neighbouring kicks count as one.
        """
        runs = [[_waves_of(kick, phases) for kick in run] for run in self.runs_of(Impulse)]
        count = max((sizes.size for run in runs for sizes, _ in run), default=1)
        amplitudes, angles = np.zeros((2, len(runs), len(phases), count))
        for place, run in enumerate(runs):
            if len(run) == 1:  # as it is, with its signs
                ((sizes, shifts),) = run
                amplitudes[place, :, : sizes.size], angles[place, :, : sizes.size] = sizes, shifts
            else:
                total = np.zeros((len(phases), count), complex)
                for sizes, shifts in run:
                    total[:, : sizes.size] += sizes * np.exp(1j * shifts)
                amplitudes[place], angles[place] = np.abs(total), np.angle(total)
        return amplitudes, angles

    @cached_property
    def sines(self) -> Sines | None:
        """If these are a sum of sines and then a flight of the time 1, those sines."""
        match self.actions:
            case (Impulse(Sines() as sines, 1), Flight(_, 1)):
                return sines
        return None

    @property
    def standard(self) -> bool:
        """The steps of the typical map and the kicked rotor."""
        return self.sines is not None and self.quadratic

    @property
    def quadratic(self) -> bool:
        """All flights have the energy p²/2."""
        return all(isinstance(flight.energy, Quadratic) for flight in self.flights)

    @property
    def smooth(self) -> bool:
        return all(impulse.potential.smooth for impulse in self.impulses)

    @cached_property
    def orders(self) -> list[int]:
        """The harmonics that any kick has."""
        return sorted({m for impulse in self.impulses for m in impulse.potential.orders}) or [1]

    @cached_property
    def greatest_force(self) -> float:
        """Of all kicks together, at k = 1."""
        return sum(abs(i.share) * i.potential.greatest_force for i in self.impulses) or 1

    @cached_property
    def mean_square_force(self) -> float:
        """Summed over the kicks, as if they were unrelated. Without any, that of one sine."""
        return self._mean_square("force") if self.impulses else 0.5

    @cached_property
    def mean_square_slope(self) -> float:
        return self._mean_square("slope") if self.impulses else 0.5

    @cached_property
    def flights_fit_torus(self) -> bool:
        """Whether p and p + 2π move θ alike, but for whole turns."""
        for run in self.runs_of(Flight):
            here = np.sum([f.duration * f.energy.velocity(MOMENTA) for f in run], axis=0)
            there = np.sum([f.duration * f.energy.velocity(MOMENTA + TURN) for f in run], axis=0)
            turns = (there - here) / TURN
            if not np.abs(turns - np.rint(turns[0])).max() < _ROUNDING * max(1, abs(here).max()):
                return False
        return True

    @property
    def overflowing_momentum(self) -> float:
        return min((f.energy.overflowing_momentum for f in self.flights), default=math.inf)

    @property
    def misleading_momentum(self) -> float:
        return min((f.energy.misleading_momentum for f in self.flights), default=math.inf)

    def inverse(self) -> "Steps":
        return Steps(tuple(action.inverse() for action in reversed(self.actions)))

    def with_pulses(self, pulse: float, substeps: int) -> "Steps":
        """Each kick is spread over the beginning of the flight that follows it."""
        if not pulse:
            return self
        *stages, (last_share, _) = stages_of(pulse, substeps)
        pulsed: list[Action] = []
        waiting: list[Impulse] = []
        for action in self:
            if isinstance(action, Impulse):
                waiting.append(action)
                continue
            if waiting:
                if not (isinstance(action, Flight) and action.duration >= pulse):
                    break
                for share, duration in stages:
                    pulsed += [replace(kick, share=kick.share * share) for kick in waiting]
                    pulsed.append(replace(action, duration=duration))
                pulsed += [replace(kick, share=kick.share * last_share) for kick in waiting]
                action, waiting = replace(action, duration=action.duration - pulse), []
            pulsed.append(action)
        if waiting or not self.impulses:
            raise ValueError(
                f"a pulse of {pulse:g} needs a Drift of that length or more right after each Kick"
                " of the model; shorten the pulse, or leave it out"
            )
        return Steps(tuple(pulsed))

    def _mean_square(self, quantity: str) -> float:
        total = 0.0
        for run in self.runs_of(Impulse):
            if len(run) == 1:
                total += run[0].share ** 2 * getattr(run[0].potential, f"mean_square_{quantity}")
            else:
                added = sum(
                    i.share * getattr(i.potential, quantity)(_ANGLES, NO_PHASES) for i in run
                )
                total += float(np.mean(np.square(added)))
        return total


def _energy_of(flights: tuple[Flight, ...], p: Floats) -> Floats:
    return np.asarray(sum(flight.duration * flight.energy.value(p) for flight in flights))


def _waves_of(kick: Impulse, phases: Floats) -> tuple[Floats, Floats]:
    amplitudes, angles = kick.potential.waves_of_force(phases)
    return kick.share * amplitudes, angles


def action_of(step: Step, number: int, model: Model, harmonics: tuple[float, ...]) -> Action:
    """The one place where None becomes the model's own formula."""
    if isinstance(step, Kick | Drift) and any(defines(step, Step, h) for h in ("waves", "orbits")):
        raise ValueError(f"its step {type(step).__name__} has halves of its own; base it on Step")
    if isinstance(step, Kick):
        return Impulse(_potential(step, model, harmonics), _number(step.share, "a Kick's share"))
    if isinstance(step, Drift):
        return Flight(_energy(step, model), _number(step.duration, "a Drift's duration"))
    own = OwnStep(step, number)
    if not (own.has("waves") or own.has("orbits")):
        raise ValueError(f"its step {own.name} {lack_of_halves(type(step), Step)}")
    return own


def _potential(kick: Kick, model: Model, harmonics: tuple[float, ...]) -> Potential:
    if kick.potential is not None:
        return own_potential(_function(kick.potential, "a Kick's potential", "theta"))
    if defines(model, Model, "potential"):
        return own_potential(model.potential)
    return Sines(harmonics)


def _energy(drift: Drift, model: Model) -> Energy:
    if drift.energy is not None:
        return own_energy(_function(drift.energy, "a Drift's energy", "p"))
    if defines(model, Model, "energy"):
        return own_energy(model.energy)
    return Quadratic()


def _function(given: Any, subject: str, variable: str) -> Any:
    if not callable(given):
        raise ValueError(f"{subject} must be a function of {variable}, not {given!r}")
    if hasattr(given, "__code__"):
        return given
    return lambda x: given(x)  # such as np.cos, which has no code to trace


def _number(given: Any, subject: str) -> float:
    if not (isinstance(given, numbers.Real) and math.isfinite(given)):
        raise ValueError(f"{subject} must be a finite number, not {given!r}")
    return float(given)


def _listed_by(model: Model) -> list[Step]:
    """A model from before `steps` may have a key or a method of that name, for its own ends."""
    method: Any = model.steps
    if not _can_be_called_as_it_is(method):
        return [Kick(), Drift()]
    try:
        found = method()
        listed = list(found) if isinstance(found, list | tuple | Iterator) else [found]
    except Exception as error:
        raise ValueError(f"its steps() failed: {describe_failure(error)}") from None
    if listed and all(isinstance(step, Step) for step in listed):
        return listed
    names_steps = {"Kick", "Drift"} & set(named_by(method.__code__))
    if names_steps or found is None or _holds_a_step(listed):
        raise ValueError(f"its steps() must return a list of steps, {_fault_in(found, listed)}")
    return [Kick(), Drift()]


def _fault_in(found: Any, listed: list[Any]) -> str:
    """Names the first item that is no step."""
    if found is None or not listed:
        return "as in [ctm.Kick(), ctm.Drift()]"
    place, item = next((n, each) for n, each in enumerate(listed, 1) if not isinstance(each, Step))
    if isinstance(item, type) and issubclass(item, Step):
        return f"but item {place} is the class {item.__name__}; write {item.__name__}(…)"
    return f"but item {place} is of the type {type(item).__name__}, which is no ctm.Step"


def _can_be_called_as_it_is(method: Any) -> bool:
    if not hasattr(method, "__code__"):
        return False
    try:
        inspect.signature(method).bind()
    except TypeError:
        return False
    return True


def _holds_a_step(found: Any) -> bool:
    """Also in a nested list, or as a class, or without `Step` for a base."""
    if isinstance(found, list | tuple):
        return any(_holds_a_step(entry) for entry in found)
    return any(callable(getattr(found, half, None)) for half in ("waves", "orbits"))
