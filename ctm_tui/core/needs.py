"""The one place that compares what an analysis needs with what a system offers."""

import math
from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from ctm_tui.arrays import TURN, Floats
from ctm_tui.core.orbits import Orbits
from ctm_tui.methods.band import Band
from ctm_tui.methods.traced_steps import compilable
from ctm_tui.parts.actions import OwnStep
from ctm_tui.parts.batch import Batch
from ctm_tui.parts.calling import trial_orbits, trial_waves
from ctm_tui.parts.need import Need
from ctm_tui.parts.potentials import Sines, jumps
from ctm_tui.parts.sequence import Steps

if TYPE_CHECKING:
    from ctm_tui.core.system import System

_ROUNDING = 1e-6
_TRIAL_ORBITS, _TRIAL_KICKS = 256, 100


def lack(system: "System", need: Need) -> str:
    return _LACKS[need](system)


def _first_step_that(system: "System", fails: Callable[[OwnStep], bool], words: str) -> str:
    for step in system.steps.own:
        if fails(step):
            return f"the step {step.name} of the model {system.model.name} {words}"
    return ""


def _waves(system: "System") -> str:
    return _first_step_that(system, lambda step: not step.has("waves"), "has no method waves")


def _orbits(system: "System") -> str:
    return _first_step_that(system, lambda step: not step.has("orbits"), "has no method orbits")


def _first_waves(system: "System") -> str:
    return "" if system.initial.has_waves else f"the start {system.start.name} has no waves"


def _first_orbits(system: "System") -> str:
    return "" if system.initial.has_orbits else f"the start {system.start.name} has no orbits"


def _period(system: "System") -> str:
    if system.keys.noise:
        return "with noise no two periods are alike; leave noise out"
    others = "spreading or localization" if system.keys.hbar else "lyapunov or diffusion"
    if not system.drive.strength_period:
        return f"the strength of the model {system.model.name} varies; use {others} for it"
    return _first_step_that(
        system,
        lambda step: bool({"t", "rng"} & reads_of(system, step)),
        f"depends on the time or on chance; use {others} for it",
    )


def reads_of(system: "System", step: OwnStep) -> frozenset[str]:
    """The members of `at` that it uses, in the halves that this system runs."""
    reads = frozenset[str]()
    if step.has("waves") and system.keys.hbar:
        reads |= step.on_waves.habits(system.trial).reads
    if step.has("orbits") and not compilable(Steps((step,)), system.keys.hbar):
        reads |= step.on_orbits.habits(system.trial).reads
    return reads


def _torus(system: "System") -> str:
    def shifts_otherwise(step: OwnStep) -> bool:
        if not step.has("orbits"):
            return False
        theta, p = (values.ravel() for values in trial_orbits(system.trial))
        orbits = _orbits_under(system, step)
        turns = np.subtract(orbits.iterate(theta, p + TURN, 1), orbits.iterate(theta, p, 1)) / TURN
        return bool(np.abs(turns - np.rint(turns)).max() > _ROUNDING)

    remedy = "use poincare or chaos-map, or spreading, which follow the line"
    if not system.definition.steps.flights_fit_torus:
        return f"in the model {system.model.name} momenta 2π apart move differently; {remedy}"
    return _first_step_that(system, shifts_otherwise, f"tells momenta 2π apart; {remedy}")


def _twist(system: "System") -> str:
    flights, remedy = system.definition.steps.flights, "use chaos-map or diffusion for it"
    if not flights or not all(flight.energy.twists and flight.duration > 0 for flight in flights):
        return f"the model {system.model.name} lacks that; {remedy}"
    return _first_step_that(system, lambda step: True, f"is not known to keep it; {remedy}")


def _continuity(system: "System") -> str:
    def has_jump(step: OwnStep) -> bool:
        orbits = _orbits_under(system, step)

        def along_a_line(s: Floats) -> Floats:
            theta, p = orbits.iterate(s, 0.7 * s + 1, 1)
            return np.asarray(np.cos(theta) + np.sin(theta) + p)

        return step.has("orbits") and jumps(along_a_line)

    steps, remedy = system.definition.steps, "use chaos-map or diffusion for it"
    forces = all(impulse.potential.continuous for impulse in steps.impulses)
    if not (forces and all(flight.energy.continuous for flight in steps.flights)):
        return f"the force or the velocity of the model {system.model.name} has one; {remedy}"
    return _first_step_that(system, has_jump, f"has one; {remedy}")


def _area(system: "System") -> str:
    def changes_area(step: OwnStep) -> bool:
        theta, p = np.random.default_rng(0).uniform(0, TURN, (2, _TRIAL_ORBITS))
        state = {"theta": theta, "p": p}
        for _ in _orbits_under(system, step).follow(state, [1], vectors=2):
            pass
        return bool(np.abs(state["growth"].sum(axis=0)).max() > _ROUNDING)

    return _orbits(system) or _first_step_that(system, changes_area, "does not")


def _linear(system: "System") -> str:
    def is_nonlinear(step: OwnStep) -> bool:
        (psi,) = trial_waves(system.trial)
        other = np.roll(psi, 1, axis=-1)
        one, two, both = (
            step.waves(each.copy(), system.trial) for each in (psi, other, psi + 2j * other)
        )
        return bool(np.abs(one + 2j * two - both).max() > 1e-10)

    return _waves(system) or _first_step_that(system, is_nonlinear, "is not linear")


def _unitary(system: "System") -> str:
    def changes_norm(step: OwnStep) -> bool:
        (psi,) = trial_waves(system.trial)
        norms = np.linalg.norm(step.waves(psi, system.trial), axis=-1)
        return bool(np.abs(norms - 1).max() > 1e-10)

    return _waves(system) or _first_step_that(system, changes_norm, "changes it")


def _inverse(system: "System") -> str:
    def leads_elsewhere(step: OwnStep) -> bool:
        """A search that runs backwards would find false orbits."""
        if system.keys.hbar or not step.has("orbits"):
            return False
        if not step.inverse().has("orbits"):
            return True
        start = np.reshape(trial_orbits(system.trial), (2, -1))
        orbits = _orbits_under(system, step)
        there = orbits.iterate(start[0], start[1], 1)
        turns = (orbits.backwards().iterate(*there, 1, start=-1) - start) / TURN
        return bool(np.abs(turns - np.rint(turns)).max() > _ROUNDING)

    lack = _first_step_that(system, lambda step: not step.has("inverse"), "has no method inverse")
    return lack or _first_step_that(system, leads_elsewhere, "is not undone by its inverse")


def _orbits_under(system: "System", step: OwnStep) -> Orbits:
    return Orbits(Steps((step,)), Batch(system.drive, [0], np.zeros(1)), system.space)


_LACKS = {
    Need.WAVES: _waves,
    Need.ORBITS: _orbits,
    Need.FIRST_WAVES: _first_waves,
    Need.FIRST_ORBITS: _first_orbits,
    Need.PERIOD: _period,
    Need.TORUS: _torus,
    Need.TWIST: _twist,
    Need.CONTINUITY: _continuity,
    Need.AREA: _area,
    Need.LINEAR: _linear,
    Need.UNITARY: _unitary,
    Need.INVERSE: _inverse,
}


def obstacle_to_band(system: "System") -> str:
    noisy, modulated = bool(system.keys.noise), system.drive.modulated
    return Band.obstacle(system.steps, noisy=noisy, modulated=modulated)


def check_keys(system: "System") -> None:
    """Raises ValueError for keys that do not go with the steps, or for a run that cannot last."""
    check_laboratory(system)
    check_method(system)
    check_run(system)


def check_method(system: "System") -> None:
    if system.keys.method == "banded" and (obstacle := obstacle_to_band(system)):
        raise ValueError(f"{obstacle}, so the method must be fft")


def check_run(system: "System") -> None:
    if strengths := system.drive.strengths_of(0):
        strengths.check()
    if "k" in system.definition.taken:
        _check_room_before_overflow(system)


def check_laboratory(system: "System") -> None:
    keys, steps = system.keys, system.definition.steps
    if system.in_laboratory and not steps.quadratic:
        raise ValueError(
            "laboratory units are for an atom with the energy p²/2, and this model has its"
            " own; give k and hbar in their place"
        )
    if keys.depth and any(impulse.potential != Sines((1,)) for impulse in steps.impulses):
        raise ValueError(
            "depth gives k for the potential cos θ, and this kick has another shape; give k"
            " in its place"
        )


def _check_room_before_overflow(system: "System") -> None:
    """Tries some orbits for a few kicks. A run that gets there later is stopped when it does."""
    steps = system.definition.steps
    if math.isinf(limit := steps.overflowing_momentum) or not system.offers(Need.ORBITS):
        return
    kicks = min(_TRIAL_KICKS, system.definition.length.kicks or 1)
    if kicks * steps.greatest_force * system.drive.strongest_kick >= limit:
        theta = np.linspace(0, TURN, _TRIAL_ORBITS, endpoint=False)
        system.orbits([0]).iterate(theta, 0.0, kicks)  # which refuses to lose an orbit
