"""The cursor, zoom and pan keys that the full-screen chart and the explorer share."""

from typing import Any

from textual.binding import Binding
from textual.screen import Screen

from ctm_tui.render.view import Move
from ctm_tui.tui.charts.view import ChartView

_PAN = 0.25
_CURSOR = "Move the cursor, or click; at an edge the view pans"

NAVIGATION = [
    *(
        Binding(key, f"cursor({across}, {down})", show=False, tooltip=_CURSOR)
        for key, across, down in [("left", -1, 0), ("right", 1, 0), ("up", 0, -1), ("down", 0, 1)]
    ),
    Binding(
        "plus,equals_sign", "zoom(2)", "zoom", key_display="+/-", tooltip="Zoom in on the cursor"
    ),
    Binding("minus", "zoom(0.5)", show=False, tooltip="Zoom out"),
    *(
        Binding(key, f"pan({across}, {up})", show=False, tooltip="Pan up, left, down, right")
        for key, across, up in [("w", 0, 1), ("a", -1, 0), ("s", 0, -1), ("d", 1, 0)]
    ),
    Binding("0", "reset", "all", tooltip="Show the whole chart"),
]


class Navigable(Screen[Any]):
    """A subclass lists NAVIGATION among its bindings, and defines `move` and `action_reset`."""

    def __init__(self, view: ChartView) -> None:
        super().__init__()
        self.view = view

    def move(self, move: Move) -> None:
        raise NotImplementedError

    def action_cursor(self, across: int, down: int) -> None:
        if not self.view.move_cursor(across, down):
            self.action_pan(across, -down)

    def action_zoom(self, factor: float) -> None:
        if pointed := self.view.pointed:
            self.move(Move(factor, pointed[1]))

    def action_pan(self, across: int, up: int) -> None:
        self.move(Move(shift=(across * _PAN, up * _PAN)))
