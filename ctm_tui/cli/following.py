"""Runs sessions to their end with a progress bar, or watches those that run elsewhere."""

import os
import sys
import time
from argparse import Namespace
from collections.abc import Mapping
from contextlib import suppress

from ctm_tui import text
from ctm_tui.cli.output import Output
from ctm_tui.render.progress import percent, progress_line
from ctm_tui.runner.guard import Guard
from ctm_tui.runner.run import Run
from ctm_tui.runner.watch import Watch
from ctm_tui.runner.workbench import Workbench
from ctm_tui.store.lock import BusyError
from ctm_tui.store.outcome import Outcome
from ctm_tui.store.session import Session, Status

_LOG_SECONDS = 15


def follow(
    bench: Workbench, weights: Mapping[Session, float], output: Output, options: Namespace
) -> tuple[list[Outcome], int]:
    """The outcomes, and the exit status. `weights` are the sessions' shares of the bar."""
    bar = _Bar(output)
    terminal = next((descriptor for descriptor in (2, 0) if os.isatty(descriptor)), None)
    with Guard(bench, terminal) as guard:
        sources = [_take_up(bench, session, output) for session in weights if not guard.signal]
        while not guard.signal:
            guard.alive()
            statuses = [source.status() for source in sources]
            if all(status.state != "running" for status in statuses):
                bench.settle()
                sources = [_after_hand_over(bench, source, output) for source in sources]
                if all(source.status().state != "running" for source in sources):
                    break
            bar.show(
                statuses[0] if len(statuses) == 1 else _combined(statuses, list(weights.values()))
            )
            running = next((s for s in sources if isinstance(s, Run) and not s.wait(0)), None)
            running.wait(0.2) if running else time.sleep(0.2)
    bar.clear()
    for session in weights if guard.signal else ():
        status, name = session.read_status({}), text.shell_word(session.name)
        if session.owner():
            command = f"ctm-tui pause {name}{sessions_option(options)}"
            output.remark(f"It is still running. Stop it with: {command}")
        elif status.state != "done":
            command = f"ctm-tui resume {name}{resume_options(options)}"
            output.remark(f"Saved at {percent(status)}. Carry on with: {command}")
    outcomes = [source.outcome() for source in sources]
    unfinished = [outcome for outcome in outcomes if outcome.status.state != "done"]
    for outcome in () if guard.signal else unfinished:
        output.remark(
            f"ctm-tui: {text.quoted(outcome.name)}"
            f" {'failed' if outcome.status.state == 'failed' else 'is paused'}."
            f" {outcome.status.message}"
        )
    return outcomes, 128 + guard.signal if guard.signal else int(bool(unfinished))


def sessions_option(options: Namespace) -> str:
    """For the commands that a message suggests."""
    return f" --sessions {text.shell_word(options.sessions)}" if options.sessions else ""


def resume_options(options: Namespace) -> str:
    """For a suggested command that computes, so that it runs where this one did."""
    words = sessions_option(options)
    if options.plugins:
        words += f" --plugins {text.shell_word(options.plugins)}"
    if getattr(options, "scheduler", None):
        words += f" --scheduler {text.shell_word(options.scheduler)}"
    elif getattr(options, "slurm_jobs", None):
        words += f" --slurm-jobs {options.slurm_jobs}"
    elif getattr(options, "slurm", False):
        words += " --slurm"
    return words


def _take_up(bench: Workbench, session: Session, output: Output) -> Run | Watch:
    if owner := session.owner(exact=True):
        output.remark(
            f"{text.quoted(session.name)} is running in {owner}; watching it, and taking over if"
            " that process is gone."
        )
        return Watch(session, bench.catalog)
    if bench.settled(session):
        return Watch(session, bench.catalog)
    try:
        return bench.start(session)
    except BusyError:
        if not session.owner():
            raise
        return _take_up(bench, session, output)


def _after_hand_over(bench: Workbench, source: Run | Watch, output: Output) -> Run | Watch:
    """While the terminal was stalled, a background process may have taken a run over. And the
    process that was being watched may have died: then it has not said that it stopped.
    """
    session, saved = source.session, source.session.read_status({}).state
    if isinstance(source, Watch):
        return _take_up(bench, session, output) if saved == "running" else source
    if source.status().state == "paused" and (session.owner() or saved in ("done", "failed")):
        return Watch(session, bench.catalog)
    return source


def _combined(statuses: list[Status], weights: list[float]) -> Status:
    shares = [weight + 1e-9 for weight in weights]
    progress = sum(
        status.progress * share for status, share in zip(statuses, shares, strict=True)
    ) / sum(shares)
    return Status(
        "running",
        progress,
        f"{sum(status.state == 'done' for status in statuses)} of {len(statuses)} sessions done",
    )


class _Bar:
    """Redrawn in place on a terminal, and an occasional line in a log."""

    def __init__(self, output: Output) -> None:
        self._output, self._live = output, sys.stderr.isatty()
        self._shown, self._logged = "", time.monotonic()

    def show(self, status: Status) -> None:
        line = progress_line(status, 24, self._output.look)
        if self._live and line != self._shown:
            self._draw(line)
        elif not self._live and time.monotonic() - self._logged > _LOG_SECONDS:
            self._logged = time.monotonic()
            self._output.remark(line)

    def clear(self) -> None:
        if self._shown:
            self._draw("")

    def _draw(self, line: str) -> None:
        self._shown = line
        with suppress(OSError):
            print(
                f"\r{line[: (os.get_terminal_size(2).columns or 80) - 1]}\x1b[K",
                end="",
                file=sys.stderr,
                flush=True,
            )
