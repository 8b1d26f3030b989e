"""What is known of a system beyond its model's laws, by subject.

Each subject has a class that knows only what holds for any system, and a subclass with the typical
map's theory. An analysis asks for a law or a scale, and gets none where there is none.
"""

from typing import TypeVar

from ctm_tui import System


class Theory:
    def __init__(self, system: System) -> None:
        self.system, self.keys = system, system.keys
        self.laws, self.regime = system.laws, system.regime


Known = TypeVar("Known", bound=Theory)


def choose(system: System, general: type[Known], typical: type[Known]) -> Known:
    """The one place where it matters which laws a model has named as its own."""
    return typical(system) if system.laws.typical else general(system)
