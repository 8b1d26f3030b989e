"""Runs one check of a plugin, which may raise anything or never return."""

import threading
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass

from ctm_tui.errors import CtmError
from ctm_tui.failures import describe_failure
from ctm_tui.parts.part import misspelling

_PATIENCE_SECONDS = 120


@dataclass(frozen=True)
class Outcome:
    """A check has failed if there is a `problem`. A `note` tells of what may be meant."""

    check: str
    problem: str = ""
    note: str = ""


Check = Callable[[], str | None]


def attempt(title: str, check: Check, path: str) -> Outcome:
    """A check raises CtmError with what is wrong and how to mend it, or may return a note.

    `path` is the plugin's.
    """
    found = []

    def guarded() -> None:
        try:
            found.append(Outcome(title, note=check() or ""))
        except CtmError as error:
            found.append(Outcome(title, str(error)))
        except BaseException as error:
            found.append(Outcome(title, describe_failure(error, path)))

    thread = threading.Thread(target=guarded, daemon=True)
    thread.start()
    thread.join(_PATIENCE_SECONDS)
    too_slow = f"It did not finish in {_PATIENCE_SECONDS} s. Give smaller parameters as KEY=VALUE."
    return found[0] if found else Outcome(title, too_slow)


def in_stages(stages: Iterable[Mapping[str, Check]], path: str) -> Iterator[Outcome]:
    """Each stage has its checks by title. After a stage with a failure, the rest cannot be told."""
    for stage in stages:
        failed = False
        for title, check in stage.items():
            outcome = attempt(title, check, path)
            failed = failed or bool(outcome.problem)
            yield outcome
        if failed:
            return


def left_out(reason: str) -> str:
    return f"Left out, since {reason}."


def spelling_stage(subject: str, kind: type, base: type) -> dict[str, Check]:
    """Empty unless a half seems misspelt, which would leave its side out without a word."""
    question = misspelling(kind, base)

    def refuse() -> None:
        raise CtmError(f"{question} If it is only a helper, begin its name with _.")

    return {f"{subject} has no misspelt half": refuse} if question else {}
