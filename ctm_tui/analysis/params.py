"""The parameters of an analysis that needs no kicked system, and what the host reads of any."""

from typing import TYPE_CHECKING, Any, ClassVar, Protocol, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

from ctm_tui.core.key_table import SYSTEM, Key, KeyTable
from ctm_tui.parts.keys import ALWAYS_TAKEN, SystemKeys

if TYPE_CHECKING:
    from ctm_tui.catalog.parts import PartPlugin
    from ctm_tui.core.system import System


class Point(Protocol):
    """One set of complete parameters: `Params`, or the `Setup` of a `SystemAnalysis`."""

    @property
    def seed(self) -> int: ...

    @property
    def realizations(self) -> int: ...

    def derived(self) -> dict[str, float]: ...

    def warnings(self) -> list[str]: ...

    def __settings__(self) -> dict[str, Any]: ...


def settings_of(point: Point) -> dict[str, Any]:
    """By what users type, as it is saved."""
    return point.__settings__()


def system_of(point: Point) -> "System | None":
    """None if it has no kicked system."""
    return point.__system__() if hasattr(point, "__system__") else None


def product_key(name: str) -> Any:
    """For a field that is one of the product's keys, with its default, bounds and help."""
    info = SystemKeys.model_fields[name]
    field = Field(
        info.default, description=info.description, json_schema_extra=info.json_schema_extra
    )
    field.metadata = list(info.metadata)
    return field


class Params(BaseModel):
    """What every analysis takes. A subclass that only changes a default keeps help and bounds."""

    model_config = ConfigDict(
        extra="forbid", allow_inf_nan=False, defer_build=True, populate_by_name=True
    )

    alternatives: ClassVar[tuple[tuple[str, str], ...]] = ()
    """Pairs of keys of which either replaces the other, such as `k` and `x`."""
    # The host's members have names that no key can have. These say which keys are the product's:
    # those that a class itself adds, and then all.
    __adds__: ClassVar[tuple[str, ...]] = ()
    __takes__: ClassVar[frozenset[str]] = frozenset(ALWAYS_TAKEN)

    seed: int = product_key("seed")
    realizations: int = product_key("realizations")

    def complete(self) -> None:
        """Fill in the `auto` parameters. Raise ValueError for values that do not go together."""

    def derived(self) -> dict[str, float]:
        """Scales worth showing beside the parameters."""
        return {}

    def warnings(self) -> list[str]:
        """The warnings that are known before anything has run."""
        return []

    def __settings__(self) -> dict[str, Any]:
        return self.model_dump(mode="json")

    @classmethod
    def __with_models__(cls, models: "tuple[PartPlugin, ...]") -> type[Self]:
        """The class that has the keys of these models too."""
        return cls

    @model_validator(mode="after")
    def _completed(self) -> Self:
        self.complete()
        return self

    @classmethod
    def __pydantic_init_subclass__(cls, **kwargs: Any) -> None:
        added = (key for base in cls.__mro__ for key in vars(base).get("__adds__", ()))
        cls.__takes__ = frozenset((*ALWAYS_TAKEN, *added))
        for base in cls.__bases__:
            for name, inherited in getattr(base, "model_fields", {}).items():
                field = cls.model_fields[name]
                field.description = field.description or inherited.description
                if field.annotation == inherited.annotation:
                    field.metadata = field.metadata or inherited.metadata


def table_of(params: type[Params]) -> KeyTable:
    keys = {
        name: Key(SYSTEM if name in params.__takes__ else "analysis", name, info)
        for name, info in params.model_fields.items()
    }
    return KeyTable(keys, params.alternatives)
