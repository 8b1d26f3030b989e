"""The keys of a run under one roof, as a model's laws read them."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, ClassVar, Protocol

if TYPE_CHECKING:
    from ctm_tui.core.system import System

_OF_THE_SYSTEM = ("D0", "kappa", "ell0", "regime", "laws")
_OF_THE_DRIVE = ("phases_of", "beta_of")


class HasSystem(Protocol):
    """A system, or what stands for one, such as the parameters of an analysis."""

    def __system__(self) -> "System": ...


class KeyView:
    """The model's keys come first, then the analysis's, and then the product's."""

    # Laws were once given the older classes of parameters. This gives a member of those.
    __older__: ClassVar[Callable[["System", str], Any]]

    def __init__(self, system: "System") -> None:
        self.__system = system

    def __system__(self) -> "System":
        return self.__system

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        system = self.__system
        definition = system.definition
        if name in type(system.model).model_fields:
            return getattr(system.model, name)
        if name in definition.other_keys:
            return definition.other_keys[name]
        if name in definition.taken or (name == "hbar" and system.keys.hbar):
            return getattr(system.keys, name)
        if name in ("periods", "kicks") and (length := getattr(definition.length, name)):
            return length
        if name in _OF_THE_SYSTEM and (name != "ell0" or system.keys.hbar):
            return getattr(system, name)
        if name in _OF_THE_DRIVE:
            return getattr(system.drive, name)
        return KeyView.__older__(system, name)
