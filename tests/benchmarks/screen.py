"""The app in a real pseudo-terminal at 120x40."""

import compileall
import shutil
import sys
import time

import numpy as np
import psutil

from benchmarks.timing import CORES, row, warm_up
from ctm_tui.inputs.request import Request
from ctm_tui.runner.sessions import create
from ctm_tui.runner.workbench import Workbench
from support import COMMAND, ROOT, session
from support.terminal import Terminal

SIZE = (120, 40)
EMPTY_APP = """
from textual.app import App
from textual.widgets import Static
class Empty(App):
    def compose(self):
        yield Static("Sessions")
Empty().run()
"""


def new_session(analysis, preset=None, **values):
    bench = Workbench()
    plugin, name = bench.catalog.get(analysis), bench.library.free_name(analysis)
    return create(
        bench.library, plugin, Request.of(plugin, preset).updated(plugin, values), name
    ).name


def open_app(*words):
    return Terminal([*COMMAND, "--workers", CORES, *words], SIZE)


def time_until(terminal, wanted, began, patience=0.3):
    """To the arrival of the bytes that made it true, so that emulating them is not counted."""
    terminal.record(patience)
    terminal.expect(wanted)
    return terminal.arrived - began


def first_frame(start, words="Sessions"):
    def once():
        began = time.perf_counter()
        with start() as terminal:
            return time_until(terminal, words, began, 1.5)

    return min(once() for _ in range(5))


def latency(terminal, keys, watched):
    """The 95th percentile from a key to a change in the `watched` part of the screen, in ms."""
    times = []
    for key in keys * (40 // len(keys)):
        while terminal.read(0):
            pass
        before, began = watched(terminal.screen), time.perf_counter()
        terminal.send(key)
        times.append(time_until(terminal, lambda _, b=before: watched(terminal.screen) != b, began))
    return f"{1000 * np.percentile(times, 95):.0f} ms"


def traffic(terminal, seconds):
    """Bytes a second, and the share of a core."""
    process = psutil.Process(terminal.process.pid)
    process.cpu_percent()
    return terminal.record(seconds) / seconds, process.cpu_percent()


def main():
    warm_up()
    compileall.compile_dir(ROOT / "ctm_tui", quiet=1)  # as installing it would
    empty = first_frame(lambda: Terminal([sys.executable, "-c", EMPTY_APP], SIZE))
    row(
        "first frame, against an empty app",
        f"{first_frame(open_app) / empty:.2f}x of {empty:.2f} s",
        "2.5x",
    )
    for analysis, values in [
        ("chaos-map", {"grid": 1024}),
        ("diffusion", {"realizations": 10**6}),
        ("localization", {"preset": "fig6", "realizations": 1000}),
    ]:
        with open_app(name := new_session(analysis, **values)) as terminal:
            terminal.expect("space resumes")
            terminal.send(" ")
            terminal.expect("left")
            row(
                f"output while {analysis} runs",
                f"{traffic(terminal, 8)[0] / 1000:.1f} kB/s",
                "30 kB/s",
            )
            if analysis == "localization":
                keys_while_running(terminal)
        shutil.rmtree(session(name).folder)
    model = session(new_session("diffusion")).folder
    for number in range(999):
        shutil.copytree(model, model.with_name(f"copy-{number}"))
    row("first frame with 1000 sessions", f"{first_frame(open_app) / empty:.2f}x", "2.5x")
    row("their list on the screen", f"{first_frame(open_app, 'copy-') / empty:.2f}x")
    with open_app() as terminal:
        terminal.expect("space resumes")
        terminal.record(3)
        row("idle", "{:.0f} B/s, {:.1f}% of a core".format(*traffic(terminal, 10)), "0 B/s, 2%")
        explore(terminal, "otherwise idle")


def keys_while_running(terminal):
    def chosen_tab(screen):
        return [cell.reverse for _, cell in sorted(screen.buffer[2].items())]

    def y_label(screen):
        return screen.display[3]

    arrows = ["\x1b[C", "\x1b[D"]
    row("key to repaint, all cores busy", latency(terminal, arrows, chosen_tab), "100 ms")
    row("key to a new chart, all cores busy", latency(terminal, arrows, y_label))
    explore(terminal, "all cores busy")


def explore(terminal, when):
    terminal.send("x")
    terminal.expect("cursor θ")
    redraw = latency(terminal, ["k", "r", "K", "+", "-"], lambda screen: screen.display[34])
    row(f"explore redraw, {when}", redraw, "150 ms")
