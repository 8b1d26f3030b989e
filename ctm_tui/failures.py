"""Turns whatever a plugin raises into one line with the file and line at fault."""

import sysconfig
import traceback
from pathlib import Path

from ctm_tui import text

_NOT_THE_PLUGIN = (
    f"{Path(__file__).parent}/",
    sysconfig.get_path("stdlib"),
    sysconfig.get_path("purelib"),
    "<",
)


def describe_failure(error: BaseException, source: str = "") -> str:
    """Blames the innermost line of the file `source`, or else of code that is not a library's."""
    frames = traceback.extract_tb(error.__traceback__)
    own = [frame for frame in frames if frame.filename == source] or [
        frame for frame in frames if not frame.filename.startswith(_NOT_THE_PLUGIN)
    ]
    place = f"{own[-1].filename}:{own[-1].lineno}" if own else source
    detail = str(error)
    if isinstance(error, SyntaxError):
        place, detail = f"{error.filename}:{error.lineno}", error.msg
    elif isinstance(error, SystemExit):
        detail = f"the plugin called sys.exit({detail})"
    return text.printable(
        f"{type(error).__name__}: {detail[:400]}" + (f" ({place})" if place else "")
    )
