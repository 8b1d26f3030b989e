"""What models, starts and observables have in common."""

from typing import ClassVar

from ctm_tui.parts.keys import Keys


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
