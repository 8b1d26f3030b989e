"""What models, starts and observables have in common."""

import difflib
import inspect
from typing import ClassVar

from ctm_tui.parts.keys import Keys

HALVES = ("waves", "orbits")
_LIKENESS = 0.75  # which "wave" and "obrits" reach, and "wavenumber" does not


class Part(Keys):
    """A class that a plugin provides. Its fields are keys, and its docstring is its help.

    Attributes:
        name: What users type to choose it.
        version: A label for the author to raise when it changes.
    """

    name: ClassVar[str]
    version: ClassVar[str] = "1"


def defines(part: object, base: type, member: str) -> bool:
    """Whether the part has its own in place of that of its base class."""
    return getattr(type(part), member) is not getattr(base, member)


def misspelling(kind: type, base: type) -> str:
    """A question, if the class lacks a half and has a method of nearly its name."""
    own = (name for name in dir(kind) if not (name.startswith("_") or hasattr(base, name)))
    methods = {name.lower(): name for name in own if inspect.isroutine(getattr(kind, name, None))}
    for half in HALVES:
        near = difflib.get_close_matches(half, methods, n=1, cutoff=_LIKENESS)
        if near and getattr(kind, half) is getattr(base, half):
            return f"It has a method {methods[near[0]]}; did you mean {half}?"
    return ""


def lack_of_halves(kind: type, base: type) -> str:
    """The end of a sentence about a class that has neither half."""
    needs = "needs a method waves, or orbits, or both"
    return f"{needs}. {question}" if (question := misspelling(kind, base)) else needs
