"""The keys that put measured points on a chart, and switch it to recoil units."""

import re
from typing import Any

from textual.binding import Binding
from textual.screen import Screen

from ctm_tui import text
from ctm_tui.errors import InputError
from ctm_tui.inputs.data_file import read_data
from ctm_tui.render.labels import plain
from ctm_tui.store.outcome import Outcome
from ctm_tui.tui.charts.pager import Pager
from ctm_tui.tui.widgets.dialogs import Ask

PRESENTING_KEYS = [
    Binding("D", "data", show=False, tooltip="Put your measured data on the chart"),
    Binding("u", "units", show=False, tooltip="Switch between scaled and recoil units"),
]


def ask_for_data(screen: Screen[Any], pager: Pager) -> None:
    charts, presentation = pager.reported_charts, pager.presentation
    if not charts:
        screen.notify("Turn to a chart first.")
        return

    def act(answer: str) -> str:
        name, *columns = re.split(r"\s+(?:--)?columns[= ]", answer.strip(), maxsplit=1)
        if not name:
            presentation.remove(charts)
            return ""
        presentation.place(read_data(name.strip("\"'"), next(iter(columns), None)), charts)
        return " ".join([presentation.account, *presentation.warnings])

    def closed(account: str | None) -> None:
        pager.redraw()
        if account:
            screen.notify(account)

    shown = presentation.chart(charts[0])
    question = (
        f"A file with the columns x, y and an optional error, in the units of the axes:"
        f" {plain(shown.y.label)} against {plain(shown.x.label)}. To choose columns, add"
        " columns=t,E,dE. An empty answer takes the points off."
    )
    screen.app.push_screen(Ask("Measured data", question, "", act), closed)


def switch_units(screen: Screen[Any], pager: Pager, outcome: Outcome) -> None:
    if pager.presentation.recoil:
        pager.presentation.recoil = False
        screen.notify("Charts are in scaled units.")
    else:
        try:
            pager.presentation.use_recoil(pager.reported_charts, outcome)
        except InputError as error:
            screen.notify(text.printable(error))
        else:
            screen.notify(pager.presentation.account or "Charts are in recoil units.")
    pager.redraw()
