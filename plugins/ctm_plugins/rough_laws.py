"""Says so where a run shows that an approximate law is only rough."""

from collections.abc import Iterator

from ctm_plugins import stability
from ctm_tui import Value

_NOTABLE_GAP = 0.05


def notes(name: str, found: Value, samples: int) -> Iterator[str]:
    """For a finished result with no warning, whose error comes from so many `samples`."""
    if not (found.theory and found.error):
        return
    gap = found.value - found.theory
    if abs(gap) > max(_NOTABLE_GAP * found.theory, stability.allowance(samples) * found.error):
        side = "above" if gap > 0 else "below"
        yield (
            f"The law is rough here: {name} is {abs(gap) / found.theory:.0%} {side} {found.law},"
            " which is an approximation. Rely on the measurement."
        )
