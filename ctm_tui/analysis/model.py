"""What a model declares: the system, and nothing of what is measured."""

import json
from collections.abc import Mapping
from functools import lru_cache
from typing import Any, ClassVar, NamedTuple

import numpy as np
from pydantic import BaseModel, ConfigDict, ValidationError

from ctm_tui.analysis.failures import describe_failure
from ctm_tui.analysis.preset import Preset
from ctm_tui.errors import CtmError
from ctm_tui.maps.dynamics import STANDARD, Dynamics


class Model(BaseModel):
    """A kicked system. Subclass this, give it a `name`, and override the formulas that differ.

    The kick at the time t has the potential k · strength(t) · potential(θ + α_t). The classical,
    tangent and quantum maps are derived from that and from `energy`. The model's fields are keys
    like any other, and each needs a default.

    Attributes:
        name: What users give as `model=NAME`.
        version: A label for the author to raise when the formulas change.
        defaults: Other defaults for the keys of any analysis, such as `{"T": 1}`.
        presets: Named settings, by the name of an analysis and then by their own.
        laws: A subclass of `ModelLaws`. Without one, no theory is shown.
    """

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)

    name: ClassVar[str]
    version: ClassVar[str] = "1"
    defaults: ClassVar[Mapping[str, object]] = {}
    presets: ClassVar[Mapping[str, Mapping[str, Preset]]] = {}
    laws: ClassVar[type[Any] | None] = None

    def potential(self, theta: Any) -> Any:
        """The shape of the kick, with the period 2π. Left as it is, it follows `harmonics`."""
        return np.cos(theta)

    def energy(self, p: Any) -> Any:
        """The free Hamiltonian."""
        return p**2 / 2

    def strength(self, t: Any, rng: np.random.Generator) -> Any:
        """A factor for each kick of the array `t`. `rng` is the realization's, from its start."""
        return 1.0


def overrides(kind: type[Model], member: str) -> bool:
    return getattr(kind, member) is not getattr(Model, member)


class System(NamedTuple):
    """A model with values for its keys, and what has been derived from its formulas."""

    model: Model
    dynamics: Dynamics
    modulated: bool


def system_of(kind: type[Model], values: Mapping[str, object]) -> System:
    """Raises ValueError, worded for the user, if these make no map."""
    return _system_of(kind, json.dumps(values, default=str))


@lru_cache(256)
def _system_of(kind: type[Model], values: str) -> System:
    try:
        model = kind.model_validate(json.loads(values))
    except ValidationError as error:
        raise ValueError(error.errors()[0]["msg"].removeprefix("Value error, ")) from None
    potential, energy = (
        getattr(model, member) if overrides(kind, member) else None
        for member in ("potential", "energy")
    )
    try:
        dynamics = Dynamics(potential, energy) if potential or energy else STANDARD
    except CtmError as refusal:
        raise ValueError(f"The model {kind.name} cannot be used: {refusal}") from None
    if fault := dynamics.fault or _fault_of_strength(model):
        raise ValueError(f"The model {kind.name} cannot be used: {fault}")
    return System(model, dynamics, overrides(kind, "strength"))


def _fault_of_strength(model: Model) -> str:
    """Found here, a mistake is laid at the model's line. In a run it would be the analysis's."""
    t = np.arange(8)
    try:
        with np.errstate(all="ignore"):
            factors = np.asarray(model.strength(t, np.random.default_rng(0)))
    except Exception as error:
        return f"its strength failed: {describe_failure(error)}"
    if factors.dtype.kind not in "biuf" or factors.shape not in ((), t.shape):
        return "its strength must give one real number, or one for each time in t"
    return ""
