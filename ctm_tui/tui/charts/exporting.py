"""Asks for a file to export to, and says how to fetch it."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from textual.screen import Screen

from ctm_tui import text
from ctm_tui.analysis.report import Chart
from ctm_tui.errors import InputError
from ctm_tui.paths import user_path
from ctm_tui.render.export import export_page
from ctm_tui.render.fetching import scp_line
from ctm_tui.tui.widgets.dialogs import Ask, Choose

_QUESTION = (
    "The file to write. A .png, .svg, .pdf, .csv or .py (a matplotlib script) holds the chart on"
    " show.{} For a journal's column, add width=single, width=double or width=8.6cm."
)


def ask_for_file(
    screen: Screen[Any],
    proposal: str,
    write: Callable[[Path, str | None], object],
    other_formats: str = "",
) -> None:
    """`write` gets the path and the width."""
    confirmed: set[Path] = set()

    def act(answer: str) -> str:
        name, *width = re.split(r"\s+(?:--)?width[= ]", answer.strip(), maxsplit=1)
        path = user_path(name).absolute()
        if path.exists() and path not in confirmed:
            confirmed.add(path)
            raise InputError(f"{text.quoted(path.name)} exists. Press enter again to replace it.")
        write(path, next(iter(width), None))
        return str(path)

    def written(path: str | None) -> None:
        if path and (scp := scp_line(Path(path))):
            words = f"Wrote {path}", "", "To fetch it, run on your own computer:", scp
            screen.app.push_screen(
                Choose("Exported", words, {"y": "copy that line"}),
                lambda key: screen.app.copy_to_clipboard(scp) if key else None,
            )
        elif path:
            screen.notify(f"Wrote {path}.")

    name = re.sub(r"[\s/]+", "-", proposal)
    screen.app.push_screen(Ask("Export", _QUESTION.format(other_formats), name, act), written)


def export_as_shown(screen: Screen[Any], charts: list[Chart], stem: str, origin: str) -> None:
    if charts:
        ask_for_file(
            screen, f"{stem}.png", lambda path, width: export_page([charts], path, origin, width)
        )
