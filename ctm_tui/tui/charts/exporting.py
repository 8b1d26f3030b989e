"""Asks for a file to export to, and says how to fetch it."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from textual.screen import Screen

from ctm_tui import text
from ctm_tui.errors import InputError
from ctm_tui.paths import user_path
from ctm_tui.render.export import export, export_page, holds_a_chart, is_film
from ctm_tui.render.fetching import scp_line
from ctm_tui.render.overlay import overlaid
from ctm_tui.render.pages import find_page
from ctm_tui.render.provenance import Provenance, provenance_of
from ctm_tui.render.session_labels import read_labels
from ctm_tui.results.report import Chart
from ctm_tui.store.outcome import Outcome
from ctm_tui.tui.charts.pager import Pager
from ctm_tui.tui.widgets.dialogs import Ask, Choose

_QUESTION = (
    "The file to write. A .png, .svg, .pdf, .csv or .py (a matplotlib script) holds the chart on"
    " show.{} For a journal's column, add width=single, width=double or width=8.6cm."
)
_OPTION = re.compile(r"\s+(?:--)?(width|labels)[= ]")


class _Wish(NamedTuple):
    path: Path
    width: str | None
    labels: str | None


def _ask_for_file(
    screen: Screen[Any],
    proposal: str,
    write: Callable[[_Wish], object],
    more: str = "",
    *,
    warned: bool = False,
) -> None:
    confirmed: set[Path] = set()
    caveat = " These results have warnings, which the file holds too." if warned else ""

    def act(answer: str) -> str:
        name, *parts = _OPTION.split(answer.strip())
        options = dict(zip(parts[::2], parts[1::2], strict=True))
        path = user_path(name).absolute()
        if path.exists() and path not in confirmed:
            confirmed.add(path)
            raise InputError(f"{text.quoted(path.name)} exists. Press enter again to replace it.")
        write(_Wish(path, options.get("width"), options.get("labels")))
        return str(path)

    def written(path: str | None) -> None:
        if path and (scp := scp_line(Path(path))):
            words = f"Wrote {path}", caveat.strip(), "To fetch it, run on your own computer:", scp
            screen.app.push_screen(
                Choose("Exported", words, {"y": "copy that line"}),
                lambda key: screen.app.copy_to_clipboard(scp) if key else None,
            )
        elif path:
            screen.notify(f"Wrote {path}.{caveat}", severity="warning" if warned else "information")

    name = re.sub(r"[\s/]+", "-", proposal)
    screen.app.push_screen(Ask("Export", _QUESTION.format(more), name, act), written)


def export_as_shown(screen: Screen[Any], charts: list[Chart], stem: str, origin: str) -> None:
    def write(wish: _Wish) -> None:
        read_labels(wish.labels, 1, data=False)  # refuses them
        export_page([charts], wish.path, Provenance(origin), wish.width)

    if charts:
        _ask_for_file(screen, f"{stem}.png", write)


def export_tab(
    screen: Screen[Any],
    pager: Pager,
    sources: list[Outcome],
    point: int | None = None,
    *,
    whole_session: bool = False,
) -> None:
    """The frame on show, or all frames as a film. With `whole_session`, other formats are on
    offer, and a figure has the chart's own limits even where a small screen shows a close-up.
    """
    page, frame, title = pager.page, pager.reported_charts, pager.tabs.current
    if not frame and not whole_session:
        return
    data = bool(frame) and pager.presentation.has_data(page)
    origin = provenance_of(sources, point)

    def write(wish: _Wish) -> None:
        sessions, of_data = read_labels(wish.labels, len(sources), data=data)
        if whole_session and not (frame and holds_a_chart(wish.path, title)):
            export(sources[0], wish.path, None, point, wish.width, pager.presentation)
            return
        chosen = page if is_film(wish.path) else [frame]
        if len(sessions) > 1:
            overlay = overlaid(sources, recoil=pager.presentation.recoil, labels=sessions)
            chosen = find_page(overlay, title)
        shown = pager.presentation.labelled(sessions, of_data).page(chosen)
        if not whole_session:
            shown = list(map(pager.framed, shown))
        export_page(shown, wish.path, origin.with_data(pager.presentation.origin(page)), wish.width)

    more = ""
    if len(page) > 1:
        more += " A .gif holds all its frames, as a film."
    if whole_session:
        more += " A .json or .npz holds everything, and a .toml the recipe."
    if len(sources) > 1:
        more += f" To name the sessions, add labels=A,B in the order {_names(sources)}."
    if data:
        more += " The last of labels=A,B names the data."
    stem = " ".join(source.name for source in sources[:3])
    proposal = f"{stem} {title.lower()}.png" if frame else f"{stem}.csv"
    _ask_for_file(screen, proposal, write, more, warned=bool(origin.warnings))


def _names(sources: list[Outcome]) -> str:
    return text.clipped(", ".join(source.name for source in sources), 100)
