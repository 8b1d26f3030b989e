"""The parameters of a classical analysis that takes any model."""

from collections.abc import Iterable
from typing import Any, ClassVar, Self

from pydantic import PrivateAttr, model_validator

from ctm_tui.analysis.params import product_key
from ctm_tui.catalog.parts import PartPlugin
from ctm_tui.compat.classical_map import ClassicalMap
from ctm_tui.compat.joining import with_model
from ctm_tui.compat.map_params import MapParams, PhaseParams
from ctm_tui.compat.quantum_map import QuantumMap, quantum_map_of
from ctm_tui.core.key_table import as_json
from ctm_tui.core.needs import check_run
from ctm_tui.errors import InputError
from ctm_tui.laws.model_laws import ModelLaws
from ctm_tui.laws.regime import Regime
from ctm_tui.parts.actions import Flight, Impulse
from ctm_tui.parts.keys import TYPICAL
from ctm_tui.parts.model import Model
from ctm_tui.parts.part import defines
from ctm_tui.parts.sequence import Steps
from ctm_tui.parts.strengths import constant_of


class ModelChoice(PhaseParams):
    """A model with its keys and its phases, for an analysis that chooses k itself."""

    __adds__: ClassVar[tuple[str, ...]] = ("model",)
    __model__: ClassVar[tuple[str, type[Model]] | None] = None
    __model_keys__: ClassVar[dict[str, str]] = {}  # the model's fields, by what users type

    model: str = product_key("model")
    _made: tuple[Model, tuple[float, ...], Steps] | None = PrivateAttr(None)

    @classmethod
    def __with_models__(cls, models: tuple[PartPlugin, ...]) -> type[Self]:
        (model,) = models
        joined: type[Self] = with_model(cls, model.name, model.part)
        return joined

    def complete(self) -> None:
        if self.__model__:
            self.model, kind = self.__model__
            model = self._validated_model(kind)
            self.__adopt__(model, Steps.of(model, self.harmonics))
        elif self.model != TYPICAL:
            raise ValueError("only a run looks a model up; use ctm_tui.run(analysis, model=…)")
        super().complete()

    def __adopt__(self, model: Model, steps: Steps) -> None:
        self._made = model, self.harmonics, steps

    @model_validator(mode="after")
    def _fit_for_the_run(self) -> Self:
        """After `complete`, in which an analysis may still choose the length of its run."""
        check_run(self.__system__())
        return self

    def _validated_model(self, kind: type[Model]) -> Model:
        """Keys take the model's types. One that it converts stays as typed, and is saved so."""
        given = {key: getattr(self, typed) for typed, key in self.__model_keys__.items()}
        model = kind.model_validate(given)
        for typed, key in self.__model_keys__.items():
            if as_json(getattr(model, key)) == as_json(given[key]):
                vars(self)[typed] = getattr(model, key)
        return model

    def _model_and_steps(self) -> tuple[Model, Steps]:
        if not self._made:
            return super()._model_and_steps()
        model, harmonics, steps = self._made
        return model, steps if harmonics == self.harmonics else Steps.of(
            model, tuple(self.harmonics)
        )

    @property
    def regime(self) -> Regime:
        """Which of the theory's assumptions these parameters meet."""
        return Regime(self)

    @property
    def laws(self) -> ModelLaws:
        """What the model's theory expects for these parameters."""
        kind = self.__model__[1] if self.__model__ else self._model_and_steps()[0]
        laws: type[ModelLaws] = kind.laws or ModelLaws
        return laws(self)

    def classical_map_at(self, k: float, realization: int | Iterable[int]) -> ClassicalMap:
        """The map of one realization, or of several, with the kick strength k."""
        return self._classical_map(k, realization)

    def force(self, theta: Any, alpha: Any = 0.0) -> Any:
        """The kick at k = 1, for numbers, arrays or the variables of a `CompiledMap`.

        `alpha` is one phase, which shifts the whole kick, or a tuple with one for each harmonic.
        """
        if not isinstance(alpha, tuple):
            alpha = (alpha, *(m * alpha for m in range(2, len(self.harmonics) + 1)))
        impulse, _, sign = self._kick_and_drift()
        return sign * impulse.potential.force(theta, alpha)

    def velocity(self, p: Any) -> Any:
        """energy'(p), by which θ moves between two kicks. It takes what `force` takes."""
        return self._kick_and_drift()[1].energy.velocity(p)

    def _kick_and_drift(self) -> tuple[Impulse, Flight, int]:
        """With the sign of a strength that is only a sign, and so no modulation."""
        model, steps = self._model_and_steps()
        match steps.actions:
            case (Impulse(_, 1) as impulse, Flight(_, 1) as flight):
                turned = defines(model, Model, "strength") and constant_of(model.strength) == -1
                return impulse, flight, -1 if turned else 1
        raise InputError(
            f"This analysis builds its map from one kick and one drift, and the model {self.model}"
            " has other steps. Choose another model."
        )


class ModelParams(ModelChoice, MapParams):
    """The classical map of any model: `classical_map(realization)`."""

    def quantum_map_at(
        self, hbar: float, N: int, realization: int, precision: str = "double"
    ) -> QuantumMap:
        """The quantum map of one realization, for an analysis that chooses ħ and N itself."""
        system = self.__system__(hbar=hbar, N=N, precision=precision)
        return quantum_map_of(system.frozen([realization]).evolution([realization]))
