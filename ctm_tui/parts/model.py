"""What a model declares: the system, and nothing of what is measured."""

from collections.abc import Callable, Mapping
from types import MethodType
from typing import Any, ClassVar, TypeVar, cast

import numpy as np
from pydantic import ConfigDict

from ctm_tui.parts.part import Part
from ctm_tui.parts.preset import Preset
from ctm_tui.parts.steps import Drift, Kick, Step

Method = TypeVar("Method", bound=Callable[..., Any])


class _NewMethod:
    """A method that a model's key may hide, since models are older than its name."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function

    def __get__(self, model: object, kind: type | None = None) -> Any:
        if model is None:
            raise AttributeError(self._function.__name__)
        return MethodType(self._function, model)


def _new_method(function: Method) -> Method:
    return cast("Method", _NewMethod(function))


class Model(Part):
    """A kicked system. Subclass this, give it a `name`, and override what differs.

    The kick at the time t has the potential k · strength(t) · potential(θ + α_t). The classical,
    tangent and quantum maps are derived from the `steps`. The model's fields are keys like any
    other, and each needs a default.

    Attributes:
        name: What users give as `model=NAME`.
        version: A label for the author to raise when the formulas change.
        defaults: Other defaults for the keys of any analysis, such as `{"T": 1}`.
        presets: Named settings, by the name of an analysis and then by their own.
        laws: A subclass of `ModelLaws`. Without one, no theory is shown.
    """

    model_config = ConfigDict(ignored_types=(_NewMethod,))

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

    @_new_method
    def steps(self) -> list[Step]:
        """What happens from one kick to the next: any list of `Kick`, `Drift` and own steps."""
        return [Kick(), Drift()]
