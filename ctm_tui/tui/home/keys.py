"""The keys of the first screen. Those with a short description show in the footer."""

from textual.binding import Binding

from ctm_tui.tui.charts.pager import FRAME_KEYS
from ctm_tui.tui.charts.presenting import PRESENTING_KEYS
from ctm_tui.tui.home.starts import STARTS


def _key(keys: str, action: str, meaning: str, short: str = "") -> Binding:
    return Binding(keys, action, short, show=bool(short), tooltip=meaning)


_TABS = "Previous or next tab (↑ ↓ choose the session)"
_SCROLL = "Scroll a tab of text"

HOME_KEYS = [
    _key("n", "new", "New session", "new"),
    *(
        _key(
            key,
            f"quick_start({key!r})",
            "Start an example: " + ", ".join(s.analysis for s in STARTS.values()),
        )
        for key in STARTS
    ),
    *(
        Binding(key, f"choose({lines})", show=False)
        for key, lines in (("up", -1), ("down", 1), ("home", -(10**6)), ("end", 10**6))
    ),
    _key("space", "on_name('toggle')", "Pause or resume", "run/pause"),
    _key("left", "turn(-1)", _TABS),
    _key("right,tab", "turn(1)", _TABS),
    *FRAME_KEYS,
    _key("pageup", "scroll_sheet(-1)", _SCROLL),
    _key("pagedown", "scroll_sheet(1)", _SCROLL),
    _key("enter,f", "enlarge", "Full screen: zoom, log axes, read off values", "zoom"),
    _key("p", "points", "Open one point of a sweep (esc leaves it)"),
    _key(
        "plus",
        "on_description('extend')",
        "Grow: more realizations, periods or points, or to a goal",
        "grow",
    ),
    _key("a", "remedy", "Apply the remedy that a warning names"),
    _key("c", "on_description('clone')", "Clone: a new session from these parameters", "clone"),
    _key("r", "on_name('rename')", "Rename"),
    _key("N", "note", "Write a note on the session"),
    _key("d,delete", "delete", "Delete the marked sessions, or else the selected one"),
    _key("U", "undo", "Undo the last deletion"),
    _key("T", "trash", "The trash: restore a session, or free the space"),
    _key("e", "export", "Export a figure, the numbers or the recipe", "export"),
    *PRESENTING_KEYS,
    _key("y", "copy", "Copy the command that reproduces the session"),
    _key("b", "on_name('move')", "Send the run to the background, or take it back"),
    _key("m", "mark", "Mark or unmark, to overlay or delete several"),
    _key("M", "mark_all", "Mark all that the list shows, or unmark all"),
    _key("o", "overlay", "Overlay the marked sessions"),
    _key("slash", "filter", "Filter the list by words, k>1 or model=harper (esc clears it)"),
    _key("S", "sort", "Sort the list"),
    Binding("escape", "back", show=False),
    _key("x", "explore", "Explore phase space"),
    _key("P", "paper", "The paper: its figures and scorecard"),
    _key("s", "scheduler", "Use SLURM or a Dask scheduler"),
    _key("l", "reload_plugins", "Load the plugin files again"),
    _key("t", "app.next_theme", "Theme: the terminal's colours, light or dark"),
    _key("q", "app.quit", "Quit", "quit"),
]
