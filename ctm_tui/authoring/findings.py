"""Runs one check of a plugin, which may raise anything or never return."""

import threading
from collections.abc import Callable
from dataclasses import dataclass

from ctm_tui.errors import CtmError
from ctm_tui.failures import describe_failure

_PATIENCE_SECONDS = 120


@dataclass(frozen=True)
class Finding:
    """`problem` is empty if the check passed."""

    check: str
    problem: str


def attempt(title: str, check: Callable[[], object], path: str) -> Finding:
    """A check raises CtmError with what is wrong and how to mend it. `path` is the plugin's."""
    problems = []

    def guarded() -> None:
        try:
            check()
            problems.append("")
        except CtmError as error:
            problems.append(str(error))
        except BaseException as error:
            problems.append(describe_failure(error, path))

    thread = threading.Thread(target=guarded, daemon=True)
    thread.start()
    thread.join(_PATIENCE_SECONDS)
    too_slow = f"It did not finish in {_PATIENCE_SECONDS} s. Give smaller parameters as KEY=VALUE."
    return Finding(title, problems[0] if problems else too_slow)
