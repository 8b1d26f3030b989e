"""Notes the calls that draw a figure, so that a script can draw the same one."""

from collections import Counter
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from ctm_tui import text
from ctm_tui.render.provenance import Provenance

# What these calls give is used again, under a name.
_NAMED = {"add_subplot": "axes", "inset_axes": "inset", "imshow": "image"}

# Python would read a `coding=` in the first two lines as the file's encoding.
_SCRIPT = """\
# Needs only NumPy and matplotlib. The data are at the end.
#
# Made from: {origin}
{warnings}
from pathlib import Path

import matplotlib.pyplot as plt
from numpy import array, inf, nan

plt.rcParams.update({{
{style}
}})


def draw():
    figure = plt.figure(figsize={size}, layout="compressed")
{calls}
    return figure


{data}

if __name__ == "__main__":
    draw().savefig(Path(__file__).with_suffix(".pdf"))
"""


class Transcript:
    def __init__(self) -> None:
        self.calls: list[str] = []
        self._data: list[str] = []
        self._counts: Counter[str] = Counter()

    def name(self, stem: str) -> str:
        self._counts[stem] += 1
        return f"{stem}{self._counts[stem]}"

    def source(self, value: object) -> str:
        """Text goes in only through `repr`, so a label can never become code."""
        if isinstance(value, Noted):
            return value.name
        if isinstance(value, np.ndarray):
            name = self.name("data")
            self._data.append(f"{name} = array({value.tolist()!r})")
            return name
        if isinstance(value, list | tuple):
            return f"[{', '.join(map(self.source, value))}]"
        return repr(value.item() if isinstance(value, np.generic) else value)

    def script(
        self, style: Mapping[str, object], size: tuple[float, float], origin: Provenance
    ) -> str:
        return _SCRIPT.format(
            origin=text.printable(origin.command),
            warnings=origin.comments,
            style="\n".join(f"    {key!r}: {value!r}," for key, value in style.items()),
            size=self.source(size),
            calls="\n".join(f"    {call}" for call in self.calls),
            data="\n".join(self._data),
        )


class Noted:
    """Stands in for a matplotlib object, and only writes down what is asked of it."""

    def __init__(self, name: str, transcript: Transcript) -> None:
        self.name, self._transcript = name, transcript

    def __getattr__(self, method: str) -> Callable[..., "Noted"]:
        transcript = self._transcript

        def call(*values: Any, **options: Any) -> Noted:
            arguments = [
                *map(transcript.source, values),
                *(f"{key}={transcript.source(value)}" for key, value in options.items()),
            ]
            result = transcript.name(_NAMED[method]) if method in _NAMED else ""
            line = f"{self.name}.{method}({', '.join(arguments)})"
            transcript.calls.append(f"{result} = {line}" if result else line)
            return Noted(result, transcript)

        return call
