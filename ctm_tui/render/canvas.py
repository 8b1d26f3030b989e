"""A grid of character cells with colours, row 0 at the top."""

import itertools
from functools import cache

import numpy as np
from rich.cells import cell_len
from rich.color import Color
from rich.segment import Segment
from rich.style import Style

from ctm_tui.render.look import INK


class Canvas:
    """Colours are numbers of the 256 standard ones, or INK for the terminal's own."""

    def __init__(self, width: int, height: int) -> None:
        self.width, self.height = width, height
        self.chars = np.full((height, width), " ")
        self.front = np.full((height, width), INK)
        self.back = np.full((height, width), INK)

    def write(self, row: int, column: int, line: str, color: int = INK) -> int:
        """Cut off at the edges. Gives the column after the text."""
        for char in line:
            if 0 <= row < self.height and 0 <= column < self.width:
                self.chars[row, column] = char if cell_len(char) == 1 else "?"
                self.front[row, column], self.back[row, column] = color, INK
            column += 1
        return column

    def paste(self, other: "Canvas", row: int, column: int) -> None:
        """The blanks of `other` let this canvas show through."""
        area = np.s_[row : row + other.height, column : column + other.width]
        drawn = (other.chars != " ") | (other.back != INK)
        for mine, theirs in (
            (self.chars, other.chars),
            (self.front, other.front),
            (self.back, other.back),
        ):
            mine[area][drawn] = theirs[drawn]

    def lines(self) -> list[list[Segment]]:
        # A blank takes the colour before it, which saves most colour codes on a slow link.
        sources = np.maximum.accumulate(
            np.where(self.chars != " ", np.arange(self.width), 0), axis=1
        )
        fronts = np.take_along_axis(self.front, sources, axis=1)
        return [
            [
                Segment("".join(cell[0] for cell in run), _style(*colors))
                for colors, run in itertools.groupby(
                    zip(*row, strict=True), key=lambda cell: cell[1:]
                )
            ]
            for row in zip(self.chars.tolist(), fronts.tolist(), self.back.tolist(), strict=True)
        ]


@cache
def _style(front: int, back: int) -> Style:
    return Style.from_color(
        *(None if number == INK else Color.from_ansi(number) for number in (front, back))
    )
