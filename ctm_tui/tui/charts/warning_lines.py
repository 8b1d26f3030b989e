"""The warnings under a chart."""

import textwrap
from collections.abc import Sequence

from rich.text import Text
from textual.geometry import Size

from ctm_tui.render.look import Look


def warning_lines(warnings: Sequence[str], look: Look, room: Size) -> list[Text]:
    """Each in full, while a third of the height lasts. Any that are left over are counted."""
    lines: list[str] = []
    for rank, warning in enumerate(warnings):
        wrapped = textwrap.wrap(
            f"! {look.label(warning)}",
            max(20, room.width),
            subsequent_indent="  ",
            break_on_hyphens=False,
        )
        left = len(warnings) - rank
        if len(lines + wrapped) + (left > 1) > max(4, room.height // 3):
            lines += [] if rank else wrapped[: max(3, room.height // 3)]
            lines.append(f"! All {len(warnings)} warnings stand in full under Table.")
            break
        lines += wrapped
    return [Text(line, "yellow") for line in lines]
