"""Results go to standard output; remarks, and whatever plugins print, to standard error."""

import locale
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout, suppress
from dataclasses import replace

from rich.console import Console, RenderableType
from rich.text import Text

from ctm_tui import text
from ctm_tui.errors import CtmError
from ctm_tui.render import labels
from ctm_tui.render.look import Look


def terminal_look(*, force_ascii: bool) -> Look:
    # Python passes the C locale off as UTF-8, and sets these two when it does.
    coerced = (
        sys.flags.utf8_mode
        and os.environ.get("LC_CTYPE") == "C.UTF-8"
        and "utf" not in os.environ.get("LANG", "").lower()
    )
    unicode = "utf" in locale.getencoding().lower() and not coerced
    system = Console(force_terminal=True).color_system
    colors = 0 if os.environ.get("NO_COLOR") or not system else 16 if system == "standard" else 256
    return Look(force_ascii or not unicode, colors)


class Output:
    def __init__(self, look: Look) -> None:
        self.look = look
        self._console = Console()

    @property
    def size(self) -> tuple[int, int]:
        return self._console.size

    @contextmanager
    def reserving_stdout(self) -> Iterator[None]:
        """Down to the file descriptor, so that not even a plugin's C code can spoil the JSON."""
        sys.stdout.flush()
        real = os.fdopen(os.dup(1), "w", encoding="utf-8", errors="replace")
        self._console = Console(file=real, width=None if real.isatty() else 100, highlight=False)
        if not self._console.is_terminal:
            self.look = replace(self.look, colors=0)
        os.dup2(2, 1)
        try:
            with redirect_stdout(sys.stderr):
                yield
        finally:
            os.dup2(real.fileno(), 1)
            with suppress(OSError):
                real.close()

    def show(self, item: RenderableType = "") -> None:
        with self._console.capture() as capture:
            self._console.print(Text(self._worded(item)) if isinstance(item, str) else item)
        lines = "\n".join(line.rstrip(" ") for line in capture.get().splitlines())
        self.write(labels.cell_for_cell(lines) if self.look.ascii else lines)

    def write(self, content: str) -> None:
        """As it is, unwrapped."""
        try:
            print(content, file=self._console.file, flush=True)
        except BrokenPipeError:
            raise
        except OSError as error:
            raise CtmError(f"Cannot write the output: {error.strerror}.") from None

    def remark(self, line: str) -> None:
        with suppress(OSError):
            print(self._worded(text.printable(line)), file=sys.stderr, flush=True)

    def _worded(self, line: str) -> str:
        return labels.spelled(line) if self.look.ascii else line
