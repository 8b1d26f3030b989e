"""The system that a class of parameters stands for. It asks them for all that they may override."""

from collections.abc import Iterable, Sequence
from functools import cached_property, lru_cache, partial
from typing import Any, cast

import numpy as np

from ctm_tui.arrays import Complexes, Floats
from ctm_tui.catalog.parts import built_in_start
from ctm_tui.core.assembly import start_for
from ctm_tui.core.basis import Basis
from ctm_tui.core.definition import Definition, Length
from ctm_tui.core.initial import Initial
from ctm_tui.core.system import System
from ctm_tui.laws.model_laws import ModelLaws
from ctm_tui.laws.typical import Laws
from ctm_tui.parts.actions import Flight, Impulse
from ctm_tui.parts.batch import Batch
from ctm_tui.parts.drive import Drive, FixedDrive
from ctm_tui.parts.energies import Quadratic
from ctm_tui.parts.keys import TYPICAL, SystemKeys
from ctm_tui.parts.kick_train import KickTrain, PerKick, phase_table
from ctm_tui.parts.model import Model
from ctm_tui.parts.part import defines
from ctm_tui.parts.potentials import Sines
from ctm_tui.parts.sequence import Steps
from ctm_tui.parts.space import Line


class Typical(Model):
    """The model of a class that takes none."""

    name = TYPICAL
    laws = Laws


@lru_cache(1)
def _classical_defaults() -> SystemKeys:
    return SystemKeys.model_validate({"Ntilde": None})


def keys_with(values: dict[str, Any], given: Iterable[str] = ()) -> SystemKeys:
    """Unchecked, since the class that has them checks them in its own way."""
    keys = _classical_defaults().model_copy(update=values)
    keys.model_fields_set.intersection_update(given)
    return keys


def keys_of(params: Any, **changes: Any) -> SystemKeys:
    """As they are now. A plugin's own key is not among them, whatever its name."""
    values = {name: getattr(params, name) for name in params.__takes__}
    return keys_with(values | changes, params.model_fields_set & params.__takes__)


@lru_cache(64)
def steps_of_sines(harmonics: tuple[float, ...]) -> Steps:
    return Steps((Impulse(Sines(harmonics)), Flight(Quadratic())))


def system_with_kicks(
    keys: SystemKeys, steps: Steps, trains: dict[int, KickTrain], betas: dict[int, float]
) -> System:
    """It holds numbers and formulas only, so it can be pickled, and nothing can change it."""
    drive, start = FixedDrive(keys, trains, betas), built_in_start("rest")()
    return System(Definition(keys, Typical(), steps, start, frozenset(), drive=drive))


class ReleasedSystem(System):
    def __init__(self, params: Any, model: Model, steps: Steps, **changes: Any) -> None:
        self._params, keys = params, keys_of(params, **changes)
        length = cast("Length", _LengthOf(params))
        from_format_1 = "hbar" in params.__takes__ and params.__from_format_1__()
        super().__init__(
            Definition(
                keys,
                model,
                steps,
                start_for(keys),
                params.__takes__,
                {},
                length,
                Line,
                None,
                from_format_1,
            )
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self._params).__system__, (self._params,)

    def frozen(self, realizations: Sequence[int], *, with_betas: bool = True) -> System:
        """With the kicks and the β that these realizations have now."""
        trains = dict(zip(realizations, self.drive.trains(realizations), strict=True))
        centres = self.initial.centres(realizations) if with_betas else np.zeros(len(realizations))
        betas = dict(zip(realizations, centres.tolist(), strict=True))
        return system_with_kicks(self.keys, self.definition.steps, trains, betas)

    @cached_property
    def drive(self) -> Drive:
        own = self.model.strength if defines(self.model, Model, "strength") else None
        return _ReleasedDrive(self._params, self.keys, own, self.definition.length.kicks)

    @cached_property
    def usual_initial(self) -> Initial:
        """What the keys of the start give, where a plugin has overridden nothing."""
        return Initial(self.start, self.drive, self.space)

    @cached_property
    def initial(self) -> Initial:
        return _ReleasedInitial(self._params, self)

    @cached_property
    def basis(self) -> Basis:
        return _ReleasedBasis(self._params, self)

    @cached_property
    def laws(self) -> ModelLaws:
        return cast("ModelLaws", self._params.laws) if self._has("model") else Laws(self._params)

    @property
    def D0(self) -> float:
        return float(self._params.D0) if self._has("k") else super().D0

    @property
    def kappa(self) -> float:
        return float(self._params.kappa) if self._has("k") else super().kappa

    def _has(self, key: str) -> bool:
        return key in self.definition.taken


class _LengthOf:
    """A `Length` that is read when it is needed, since a plugin may derive it from the laws."""

    def __init__(self, params: Any) -> None:
        self._params = params

    @property
    def periods(self) -> int | None:
        periods = None if self._is_the_models("periods") else getattr(self._params, "periods", None)
        return periods if isinstance(periods, int) else None

    @property
    def kicks(self) -> int | None:
        own = {key: v for key, v in vars(self._params).items() if not self._is_the_models(key)}
        return Length.by_usual_keys(own, self._params.T).kicks

    def _is_the_models(self, key: str) -> bool:
        return key in getattr(self._params, "__model_keys__", ())


class _ReleasedDrive(Drive):
    def __init__(self, params: Any, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._params = params

    def phases_of(self, realization: int) -> Floats:
        return phase_table(self._params.phases_of(realization), self.keys.harmonics)

    def noise_of(self, realization: int) -> PerKick | None:
        return partial(self._params.jitter, realization) if self.keys.noise else None

    def beta_of(self, realization: int) -> float:
        return float(self._params.beta_of(realization)) if "beta" in self._params.__takes__ else 0.0

    @property
    def shares_kicks(self) -> bool:
        return super().shares_kicks and self._params.__has_usual_phases__()

    @cached_property
    def strength_period(self) -> int | None:
        return None if self.modulated else 1


class _ReleasedInitial(Initial):
    def __init__(self, params: Any, system: ReleasedSystem) -> None:
        super().__init__(system.start, system.drive, system.space)
        self._params, self._has_start = params, "start" in params.__takes__
        self._is_evolved = "pulse" in params.__takes__  # only those classes have initial states

    def centres(self, realizations: Sequence[int]) -> Floats:
        centre_of = self._params.centre_of if self._has_start else self._drive.beta_of
        return np.array([centre_of(each) for each in realizations], float)

    def waves(self, batch: Batch, space: Line) -> Complexes:
        states = self._params.initial_states(batch.realizations, space.n.copy())
        return np.asarray(states, np.complex128)

    @cached_property
    def reach(self) -> int:
        return int(self._params.initial_width()) if self._is_evolved else 0

    @property
    def is_endless(self) -> bool:
        return False

    @property
    def plane_wave(self) -> bool:
        return bool(self._params.from_plane_wave) if self._has_start else True

    @cached_property
    def waves_are_random(self) -> bool:
        return False


class _ReleasedBasis(Basis):
    def __init__(self, params: Any, system: ReleasedSystem) -> None:
        super().__init__(system)
        self._params = params

    @cached_property
    def grows(self) -> bool:
        return "pulse" in self._params.__takes__ and bool(self._params.basis_grows)
