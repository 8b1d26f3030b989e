"""What an analysis may need of a system."""

from enum import Enum


class Need(Enum):
    """What an analysis lists in its `needs`.

    Attributes:
        WAVES: Every step has a quantum half.
        ORBITS: Every step has a classical half.
        FIRST_WAVES: The start has a quantum half.
        FIRST_ORBITS: The start has a classical half.
        PERIOD: The kicks repeat, after `system.period` of them.
        TORUS: Momenta 2π apart move alike.
        TWIST: A larger p always moves θ further.
        CONTINUITY: The classical map has no jumps.
        AREA: The classical map preserves area.
        LINEAR: The quantum map is linear.
        UNITARY: The quantum map keeps the norm.
        INVERSE: Every step can be undone.
    """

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
