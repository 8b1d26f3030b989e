"""Sessions that one key starts, each with a picture to show within seconds."""

from collections.abc import Mapping
from typing import NamedTuple


class Start(NamedTuple):
    promise: str
    analysis: str
    values: Mapping[str, object]
    preset: str | None = None


STARTS = {
    "1": Start("quantum spreading stops, classical goes on", "spreading", {"beta": "random"}),
    "2": Start("a wave packet is stretched and folded", "husimi", {"N": 4096}),
    "3": Start("islands in the chaotic sea", "chaos-map", {}),
    "4": Start("the tangle of manifolds", "periodic-orbits", {}, "tangle"),
}
