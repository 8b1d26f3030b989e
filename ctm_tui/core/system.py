"""A kicked system: a space, a list of steps, a drive and a start."""

import math
from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ctm_tui.arrays import Complexes, Floats, Ints
from ctm_tui.core import needs, pulsing
from ctm_tui.core.basis import Basis
from ctm_tui.core.definition import Definition
from ctm_tui.core.evolution import Evolution
from ctm_tui.core.initial import Initial
from ctm_tui.core.orbits import Orbits, Tangent
from ctm_tui.core.refusals import refusals_for_users
from ctm_tui.core.scripts import definition_for_script
from ctm_tui.laws.key_view import KeyView
from ctm_tui.laws.model_laws import ModelLaws
from ctm_tui.laws.regime import Regime
from ctm_tui.parts.at import At
from ctm_tui.parts.batch import Batch
from ctm_tui.parts.drive import Drive
from ctm_tui.parts.keys import SystemKeys
from ctm_tui.parts.model import Model
from ctm_tui.parts.need import Need
from ctm_tui.parts.part import defines
from ctm_tui.parts.sequence import Steps, action_of
from ctm_tui.parts.space import Line, Torus
from ctm_tui.parts.start import Start
from ctm_tui.parts.steps import Step

_LARGEST_TRIAL_BASIS = 4096


class System:
    """A model with values for its keys, as a map from arrays to arrays.

    `System("rotor", k=5, hbar=1, N=1024)` takes a model's name or class, and the usual keys.
    `evolve`, `iterate` and their kin are those of the realization 0.

    Attributes:
        keys: The product's keys, with all that follows from them filled in.
        model: The model, with its own keys.
        start: The start, with its own keys.
    """

    def __init__(self, model: str | type[Model] | Definition = "typical", /, **keys: Any) -> None:
        if not isinstance(model, Definition):
            with refusals_for_users():
                model = System(definition_for_script(model, keys)).completed().definition
        self.definition: Definition = model
        self.keys: SystemKeys = model.keys
        self.model: Model = model.model
        self.start: Start = model.start

    def __system__(self) -> "System":
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        """Without the tables, which are large and fit only this processor."""
        return type(self), (self.definition,)

    def __repr__(self) -> str:
        return f"<System {self.model.name}: k={self.keys.k:g} T={self.keys.T}>"

    # What it is made of

    @cached_property
    def space(self) -> Line:
        """The basis, with N momenta."""
        return self.definition.space(self.keys.hbar, self.keys.N)

    @cached_property
    def steps(self) -> Steps:
        """Those of one kick, with any pulses."""
        return self.definition.steps.with_pulses(self.keys.pulse, self.keys.substeps or 1)

    @cached_property
    def drive(self) -> Drive:
        """The phases, the noise, the strength and β of each realization."""
        if self.definition.drive:
            return self.definition.drive
        own = self.model.strength if defines(self.model, Model, "strength") else None
        return Drive(self.keys, own, self.definition.length.kicks, self.definition.beta_offset)

    @cached_property
    def initial(self) -> Initial:
        """The first waves and orbits of each realization."""
        return Initial(self.start, self.drive, self.space)

    @cached_property
    def basis(self) -> Basis:
        """How large a basis a run needs, and what the run costs."""
        return Basis(self)

    # The drivers

    def evolution(self, realizations: Iterable[int], twin: "System | None" = None) -> Evolution:
        """The waves of these realizations. With a `twin`, which differs in k, each has two."""
        if self.steps.own:
            with refusals_for_users():
                self.require(Need.WAVES, "a quantum map")
        return Evolution(self, list(realizations), twin)

    def orbits(self, realizations: Iterable[int]) -> Orbits:
        """The orbits of these realizations, which lie along the last axis if there are several."""
        if self.steps.own:
            with refusals_for_users():
                self.require(Need.ORBITS, "a classical map")
        chosen = list(realizations)
        centres = np.zeros(len(chosen))
        if self.steps.own or self.keys.observe:  # nothing else reads them, and a draw takes time
            centres = self.initial.centres(chosen)
        return Orbits(self.steps, Batch(self.drive, chosen, centres), self.space)

    def orbits_across(self, ks: Floats) -> Orbits:
        """The orbits of the realization 0 at each of these k, which lie along the last axis."""
        return System(replace(self.definition, drive=self.drive.across(ks))).orbits(range(len(ks)))

    # As a map

    @property
    def n(self) -> Ints:
        """The momenta of the basis, from -N/2 upwards."""
        return self.space.n

    def first_waves(self) -> Complexes:
        """The amplitudes of the start, for `evolve`."""
        with refusals_for_users():
            self.require(Need.FIRST_WAVES, "first_waves")
        return np.asarray(self.initial.waves(self.initial.batch([0]), self.space)[0])

    def first_orbits(self, count: int) -> tuple[Floats, Floats]:
        """θ and p of so many orbits of the start, for `iterate`."""
        with refusals_for_users():
            self.require(Need.FIRST_ORBITS, "first_orbits")
        theta, p = self.initial.orbits([0], count)[..., 0]
        return theta, p

    def evolve(self, psi: ArrayLike, kicks: int, *, start: int = 0) -> Complexes:
        """The state, or stack of states, `kicks` kicks after the time `start`."""
        stack = self._stack(psi, kicks)
        return self._waves.evolve(stack, kicks, start=start).reshape(np.shape(psi))

    def undo(self, psi: ArrayLike, kicks: int, *, start: int = 0) -> Complexes:
        """The inverse of `evolve`: from `kicks` kicks after the time `start` back to that time."""
        stack = self._stack(psi, kicks)
        return self._waves.undo(stack, kicks, start=start).reshape(np.shape(psi))

    def matrix(self) -> Complexes:
        """The operator of one period, in the order of `n`."""
        with refusals_for_users():
            self.require(Need.PERIOD, "a matrix")
            self.require(Need.LINEAR, "a matrix")
        return self.evolve(np.eye(self.space.N), self.period).T

    def iterate(
        self, theta: ArrayLike, p: ArrayLike, kicks: int, *, start: int = 0
    ) -> tuple[Floats, Floats]:
        """θ in [0, 2π) and the unwrapped p, `kicks` kicks after the time `start`."""
        return self._orbits.iterate(theta, p, kicks, start=start)

    def trajectory(
        self, theta: ArrayLike, p: ArrayLike, times: ArrayLike, *, start: int = 0, wrap: bool = True
    ) -> tuple[Floats, Floats]:
        """θ and p at ascending `times`, along a new first axis."""
        return self._orbits.trajectory(theta, p, times, start=start, wrap=wrap)

    def tangent(
        self,
        theta: ArrayLike,
        p: ArrayLike,
        dtheta: ArrayLike,
        dp: ArrayLike,
        kicks: int,
        *,
        start: int = 0,
    ) -> Tangent:
        """Carry the tangent vectors (dθ, dp) along the orbits. `growth / kicks` tends to λ."""
        return self._orbits.tangent(theta, p, dtheta, dp, kicks, start=start)

    def fold_times(self, theta: ArrayLike, p: ArrayLike, kicks: int) -> Floats:
        """The converse KAM test: how many of `kicks` kicks each orbit survives."""
        return self._orbits.fold_times(theta, p, kicks)

    # What follows from it

    @property
    def D0(self) -> float:
        """The mean square kick: the diffusion constant without correlations."""
        return self.keys.k**2 * self.definition.steps.mean_square_force

    @property
    def kappa(self) -> float:
        """The mean square slope of the kick."""
        return self.keys.k**2 * self.definition.steps.mean_square_slope

    @property
    def ell0(self) -> float:
        """The localization length of the eigenstates in theory, D0 T/ħ²."""
        return self.D0 * self.keys.T / self.keys.hbar**2

    @property
    def period(self) -> int:
        """The kicks after which both the phases and the strength repeat, if they do."""
        return math.lcm(self.keys.T, self.drive.strength_period or 1)

    @cached_property
    def draws(self) -> bool:
        """Whether the strength, a step or the first waves differ between realizations."""
        if self.drive.strength_is_random or self.initial.waves_are_random:
            return True
        return any("rng" in needs.reads_of(self, step) for step in self.steps.own)

    @cached_property
    def steps_vary(self) -> bool:
        """Whether a step of the model's own depends on the time or on chance."""
        return any({"t", "rng"} & needs.reads_of(self, step) for step in self.steps.own)

    @cached_property
    def boundary(self) -> float:
        """The least p that a pulse does not kick, since it crosses a whole period. Or NaN."""
        return pulsing.boundary(self)

    @cached_property
    def regime(self) -> Regime:
        """Which of the theory's assumptions it meets."""
        return Regime(self)

    @cached_property
    def laws(self) -> ModelLaws:
        """What the model's theory expects."""
        kind: type[ModelLaws] = self.model.laws or ModelLaws
        return kind(KeyView(self))

    @property
    def from_rest(self) -> bool:
        """The start is the plane wave n = 0, as most laws assume."""
        if not self.initial.plane_wave or self.keys.momentum or self.keys.cloud:
            return False
        has_moved_basis = self.initial.centres([0])[0] != self.drive.beta_of(0)
        return self.keys.momentum == 0 or not has_moved_basis

    @property
    def start_is_given(self) -> bool:
        """Otherwise waves start from rest, and a classical analysis spreads its orbits evenly."""
        keys = self.keys
        return bool(keys.start or keys.state or keys.cloud) or keys.momentum is not None

    @property
    def in_laboratory(self) -> bool:
        """Whether it was given in a laboratory's numbers, and so has recoil units."""
        return self.keys.interval is not None

    @property
    def recoils_per_p(self) -> float:
        """The momentum p = 1 in units of ħk_L. Its square is p²/2m in recoil energies."""
        return 2 / self.keys.hbar

    def recoil(self, label: str, factor: float) -> tuple[str, float] | None:
        """For the `recoil` of an axis, which only a session in laboratory units has."""
        return (label, factor) if self.in_laboratory else None

    def lack(self, need: Need) -> str:
        """Why the system does not meet this need. It is empty if it does."""
        if need not in self._lacks:
            self._lacks[need] = needs.lack(self, need)
        return self._lacks[need]

    def offers(self, need: Need) -> bool:
        """Whether it meets this need."""
        return not self.lack(need)

    def require(self, need: Need, subject: str) -> None:
        """Raises ValueError, which says that the `subject` needs this, unless it is met."""
        if lack := self.lack(need):
            raise ValueError(f"{subject} needs {need.value}, but {lack}")

    # Its relatives

    def with_keys(self, **changes: Any) -> "System":
        """With other values for some of the product's keys. Nothing follows from them again."""
        return System(replace(self.definition, keys=self.keys.model_copy(update=changes)))

    def with_step_first(self, step: Step) -> "System":
        """With this step before the model's own, at each kick."""
        actions = self.definition.steps.actions
        first = action_of(step, len(actions), self.model, self.keys.harmonics)
        return System(replace(self.definition, steps=Steps((first, *actions))))

    def with_kicks(self, realization: int, phases: Floats, beta: float) -> "System":
        """In which every realization is this one, but with these phases and this β."""
        return System(replace(self.definition, drive=self.drive.fixed(realization, phases, beta)))

    def on_torus(self, N: int, beta_offset: float = 0) -> "System":
        """With ħ = 2π/N. The offset is added to β, for an energy whose torus closes only then."""
        keys = self.keys.model_copy(update={"N": N, "hbar": math.tau / N, "Ntilde": None})
        return System(replace(self.definition, keys=keys, space=Torus, beta_offset=beta_offset))

    def completed(self) -> "System":
        """With its `substeps`. Raises ValueError for keys that do not go with the steps."""
        system = self
        if self.keys.pulse and not self.keys.substeps:
            system = self.with_keys(substeps=pulsing.usual_substeps(self))
        needs.check_keys(system)
        return system

    @cached_property
    def trial(self) -> At:
        """For trying a part out."""
        space = self.space.sized(min(self.keys.N or _LARGEST_TRIAL_BASIS, _LARGEST_TRIAL_BASIS))
        return At(Batch(self.drive, [0], np.zeros(1)), space).on_trial()

    @cached_property
    def _lacks(self) -> dict[Need, str]:
        return {}

    @cached_property
    def _waves(self) -> Evolution:
        return self.evolution([0])

    @cached_property
    def _orbits(self) -> Orbits:
        return self.orbits([0])

    def _stack(self, psi: ArrayLike, kicks: int) -> Complexes:
        if kicks < 0 or np.shape(psi)[-1:] != self.space.shape:
            raise ValueError(f"give states of length {self.space.N}, and kicks of 0 or more")
        return np.asarray(psi, np.complex128).reshape(-1, 1, *self.space.shape)
