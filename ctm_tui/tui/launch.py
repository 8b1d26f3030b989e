"""Runs the app under the guard that keeps its work safe."""

import sys
from functools import partial

from textual.drivers import linux_driver

from ctm_tui.render.look import Look
from ctm_tui.runner.guard import Guard
from ctm_tui.runner.workbench import Workbench
from ctm_tui.tui.app import CtmApp
from ctm_tui.tui.escapes import PatientParser
from ctm_tui.tui.input_bytes import InputDecoder

# How long a worker may keep the interpreter while the screen waits for it. The default is 5 ms.
_SWITCH_SECONDS = 0.001


def launch(bench: Workbench, look: Look, name: str | None) -> int:
    """Gives the exit status."""
    sys.setswitchinterval(_SWITCH_SECONDS)
    vars(linux_driver)["getincrementaldecoder"] = lambda _: InputDecoder
    vars(linux_driver)["XTermParser"] = lambda _: PatientParser(partial(_write, app))
    guard = Guard(bench, sys.stdin.fileno(), lambda: app.call_later(app.exit))
    app: CtmApp = CtmApp(bench, look, name, guard.alive)
    with guard:
        app.run()
    return 128 + guard.signal if guard.signal else app.return_code or 0


def _write(app: CtmApp, codes: str) -> None:
    """Through the driver, so that the codes do not land in the middle of a repaint."""
    if driver := app._driver:  # noqa: SLF001 (Textual has no public way to write to the terminal)
        driver.write(codes)
