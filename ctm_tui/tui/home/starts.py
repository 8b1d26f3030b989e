"""Sessions that one key starts, each with a picture to show within seconds."""

from collections.abc import Mapping
from typing import NamedTuple


class Start(NamedTuple):
    promise: str
    analysis: str
    values: Mapping[str, object]
    chart: str = ""


_ROTOR = {"phases": "zero", "T": 1, "k": 2.5}
STARTS = {
    "1": Start("quantum spreading stops, classical goes on", "spreading", {"beta": "random"}),
    "2": Start(
        "a wave packet is stretched and folded",
        "husimi",
        {**_ROTOR, "N": 4096, "times": [0, 4, 6, 8, 10, 12]},
    ),
    "3": Start("islands in the chaotic sea", "chaos-map", {"k": 0.3, "T": 3, "seed": 1}),
    "4": Start("the tangle of manifolds", "periodic-orbits", {**_ROTOR, "arc": 16}, "Manifolds"),
}
