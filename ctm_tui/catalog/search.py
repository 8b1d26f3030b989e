"""Finds the plugins and loads each. One that fails is set aside with its error."""

import os
import threading
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from importlib.metadata import entry_points
from pathlib import Path

from platformdirs import user_config_path

from ctm_tui.catalog import sources
from ctm_tui.catalog.hooks import HOOKS, PROJECT, Answers, answers_of
from ctm_tui.catalog.origin import Origin
from ctm_tui.catalog.registry import Broken, Provided
from ctm_tui.failures import describe_failure
from ctm_tui.paths import user_path

_LOAD_SECONDS = 20

Checked = Callable[[Answers], Sequence[Provided]]
Add = Callable[[Provided], Provided | None]


def plugin_folder(chosen: str | Path | None = None) -> Path:
    folder = chosen or os.environ.get("CTM_PLUGINS") or user_config_path("ctm-tui") / "plugins"
    return user_path(folder)


def plugin_files(folder: Path) -> list[Path]:
    return sorted(folder.glob("[!._]*.py"))


def load_all(files: Sequence[Path], checked: Checked, add: Add) -> Iterator[Broken]:
    """Built-in plugins first, then other installed ones, then the files. Gives those that fail.

    `add` gives what holds the name, if that is taken.
    """
    origins, unreadable = _origins_of(files)
    yield from unreadable
    for name, origin in [*installed(), *origins]:
        loaded = _in_time(origin, checked)
        if isinstance(loaded, str):
            yield Broken(name, origin.location, loaded, origin.names_in_the_text())
            continue
        for provided in loaded:
            if holder := add(provided):
                problem = (
                    f"the name '{provided.name}' is taken ({holder.source}); choose another in"
                    f" {provided.path}"
                )
                yield Broken(name, origin.location, problem)


def installed() -> list[tuple[str, Origin]]:
    found = [(entry.name, Origin(entry.module)) for entry in entry_points(group=PROJECT)]
    return sorted(found, key=lambda each: (not each[1].is_built_in, each[0]))


@cache
def built_in(origin: Origin, checked: Checked) -> Sequence[Provided]:
    """Its code cannot change within a process, and a script may start many short runs."""
    return checked(answers_of(origin))


def _origins_of(files: Sequence[Path]) -> tuple[list[tuple[str, Origin]], list[Broken]]:
    """A file that only serves others as their helper is no plugin."""
    origins, unreadable = [], []
    for path in files:
        try:
            code = path.read_bytes()
            origins.append(Origin(str(path), code, sources.helpers_beside(path, code)))
        except OSError as error:
            unreadable.append(Broken(path.stem, str(path), f"it cannot be read: {error.strerror}"))
    helpers = {path for origin in origins for path, _ in origin.helpers}
    plugins = [
        (Path(origin.location).stem, origin)
        for origin in origins
        if origin.location not in helpers
        or any(hook.encode() in (origin.code or b"") for hook in HOOKS.values())
    ]
    return plugins, unreadable


def _in_time(origin: Origin, checked: Checked) -> Sequence[Provided] | str:
    """What it provides, or why it does not."""
    outcome: list[Sequence[Provided] | str] = []

    def load() -> None:
        try:
            is_built_in = origin.is_built_in
            outcome.append(
                built_in(origin, checked) if is_built_in else checked(answers_of(origin))
            )
        except BaseException as error:
            outcome.append(describe_failure(error, origin.location))

    if origin.is_built_in:
        load()
        return outcome[0]
    # In a thread, so that an import which never returns holds nothing up for long.
    loader = threading.Thread(target=load, daemon=True)
    loader.start()
    loader.join(_LOAD_SECONDS)
    return outcome[0] if outcome else f"its import did not finish in {_LOAD_SECONDS} s"
