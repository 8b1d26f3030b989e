"""What an analysis may need of a system."""

from enum import Enum


class Need(Enum):
    """What an analysis lists in its `needs`."""

    WAVES = "a quantum half of every step"
    ORBITS = "a classical half of every step"
    FIRST_WAVES = "a start with waves"
    FIRST_ORBITS = "a start with orbits"
    PERIOD = "kicks that repeat"
    TORUS = "a torus"
    TWIST = "a twist, energy'' > 0 at every p"
    CONTINUITY = "a map without jumps"
    AREA = "a map that preserves area"
    LINEAR = "a linear map of the waves"
    UNITARY = "a map that keeps the norm"
    INVERSE = "to run backwards"
