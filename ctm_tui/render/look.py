"""What a terminal can show, and the marks and colours that charts use there."""

from dataclasses import dataclass

from ctm_tui.render import labels

INK = -1
FAINT = 8
_SERIES_COLORS = (6, 3, 5, 2, 1, 4, 14, 11)  # of the basic 16, which every theme adapts
# Dark to light through violet, blue, green and yellow, among the 256 standard colours.
RAMP = (53, 54, 55, 61, 25, 31, 30, 36, 35, 71, 77, 113, 149, 185, 220, 226)


@dataclass(frozen=True)
class Look:
    """`colors` is 0, 16 or 256 (or more)."""

    ascii: bool = False
    colors: int = 256

    def label(self, label: str) -> str:
        line = labels.plain(label)
        return labels.spelled(line) if self.ascii else line

    def color(self, number: int) -> int:
        return (
            INK if number < 0 or not self.colors else _SERIES_COLORS[number % len(_SERIES_COLORS)]
        )

    def point_mark(self, rank: int) -> str:
        marks = "o#^%x+" if self.ascii else "●■▲◆×+"
        return marks[rank % len(marks)]

    def line_mark(self, rank: int) -> str:
        """Empty for braille. Without colour, only the first line can have that."""
        if self.ascii:
            return "*.+x:~"[rank % 6]
        return "" if self.colors or not rank else "·+x:~"[(rank - 1) % 5]

    @property
    def shades(self) -> str:
        """Stand in for the colours of an image. Empty where there are enough colours."""
        return " .:-=+*#%@" if self.ascii else " ░▒▓█" if self.colors < 256 else ""
