"""What a model declares: the system, and nothing of what is measured."""

from collections.abc import Mapping
from typing import Any, ClassVar, NamedTuple

import numpy as np
from pydantic import BaseModel, ConfigDict

from ctm_tui.analysis.preset import Preset
from ctm_tui.errors import CtmError, InputError
from ctm_tui.maps.dynamics import Dynamics, current_dynamics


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

    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True, populate_by_name=True
    )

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


def system_of(model: Model) -> System:
    """Raises ValueError, worded for the user, if it makes no map.

    The formulas are read each time, since a global or a helper of theirs may have changed.
    """
    kind = type(model)
    potential = model.potential if overrides(kind, "potential") else None
    energy = model.energy if overrides(kind, "energy") else None
    try:
        dynamics = current_dynamics(potential, energy)
    except CtmError as refusal:
        raise ValueError(f"The model {kind.name} cannot be used: {refusal}") from None
    if dynamics.fault:
        raise ValueError(f"The model {kind.name} cannot be used: {dynamics.fault}")
    return System(model, dynamics, overrides(kind, "strength"))


def keys_of_instance(model: Model) -> dict[str, Any]:
    """What a script has given to a model, as keys that make the same model again."""
    keys = {key: getattr(model, key) for key in model.model_fields_set}
    if type(model).model_validate(keys) != model:
        raise InputError(
            f"The model {model.name} converts its keys, so give its class and the keys apart, as in"
            f" model={type(model).__name__}, {min(keys)}=…"
        )
    return keys
