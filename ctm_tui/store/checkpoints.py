"""Tasks on disk. Finished ones are written once; unfinished ones replace their last checkpoint.

A file `done-…npz` or `live-…npz` holds groups of tasks whose arrays have the same shapes:
`G/tasks` lists (slot, index) for group G, `G/progress` their fractions done, and `G/state/NAME`
stacks their arrays called NAME.
"""

import math
import re
from collections import defaultdict
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ctm_tui.core.tasks import State
from ctm_tui.store.files import TEMPORARY, Arrays, check_lock, read_arrays, remove, write_arrays
from ctm_tui.store.session import CHECKPOINTS, Faults, Session, fault_of

_NAME = re.compile(r"(done|live)-([0-9]+)-[0-9a-f]+\.npz")
_MERGE_COUNT = 16
_MERGE_BELOW_BYTES = 2**22

Key = tuple[int, int]  # a point's slot, task index


@dataclass(frozen=True, slots=True)
class Saved:
    """A task as the store sees it. Only a finished one has progress 1."""

    state: State
    progress: float


@dataclass(frozen=True)
class _File:
    tasks: Mapping[Key, Saved]
    size: int


class Checkpoints:
    def __init__(self, session: Session) -> None:
        self._folder = session.folder / CHECKPOINTS
        self._files: dict[str, _File] = {}
        self._obsolete: list[str] = []
        self._sequence = 0

    @property
    def names(self) -> list[str]:
        return sorted(self._files)

    def read_new(self, faults: Faults) -> dict[Key, Saved]:
        """The tasks in files not read before, each at the furthest that it got."""
        try:
            names = [path.name for path in self._folder.iterdir()]
        except OSError as error:
            if not isinstance(error, FileNotFoundError):
                faults[CHECKPOINTS] = fault_of(error)
            names = []
        present = {name: match for name in names if (match := _NAME.fullmatch(name))}
        self._files = {name: file for name, file in self._files.items() if name in present}
        found: dict[Key, Saved] = {}
        for name in sorted(
            present.keys() - self._files.keys(),
            key=lambda name: (name.startswith("done"), int(present[name][2])),
        ):
            self._sequence = max(self._sequence, int(present[name][2]))
            try:
                size = (self._folder / name).stat().st_size
                self._files[name] = _File(_unpack(read_arrays(self._folder / name)), size)
            except FileNotFoundError:
                continue  # the owner has just replaced it
            except Exception as error:
                faults[f"{CHECKPOINTS}/{name}"] = fault_of(error)
            else:
                found.update(self._files[name].tasks)
        return found

    def write(self, finished: Mapping[Key, Saved], unfinished: Mapping[Key, Saved]) -> None:
        """Add newly finished tasks and replace the unfinished. Then list `names`, and `prune`."""
        check_lock(self._folder)
        self._folder.mkdir(exist_ok=True)
        earlier = [name for name in self._files if name.startswith("live")]
        self._replace([], "done", finished)
        self._replace(earlier, "live", unfinished)
        # Merging files of like size keeps their number, and the rewriting, logarithmic.
        tiers = defaultdict(list)
        for name, file in self._files.items():
            if name.startswith("done") and file.size < _MERGE_BELOW_BYTES:
                tiers[int(math.log(file.size / 1024 + 1, _MERGE_COUNT))].append(name)
        for names in tiers.values():
            if len(names) >= _MERGE_COUNT:
                merged = {
                    key: task for name in names for key, task in self._files[name].tasks.items()
                }
                self._replace(names, "done", merged)

    @property
    def slots(self) -> set[int]:
        return {slot for file in self._files.values() for slot, _ in file.tasks}

    def drop(self, slots: set[int]) -> None:
        """Replace the files that hold tasks of these slots by files without them."""
        for name, file in list(self._files.items()):
            kept = {key: task for key, task in file.tasks.items() if key[0] not in slots}
            if len(kept) < len(file.tasks):
                self._replace([name], name.partition("-")[0], kept)

    def prune(self) -> None:
        """Delete what has been replaced, and what a killed writer left half written."""
        with suppress(OSError):
            while self._obsolete:
                remove(self._folder / self._obsolete.pop())
            for folder in (self._folder, self._folder.parent):
                for path in folder.glob(f"{TEMPORARY}*"):
                    remove(path)

    def _replace(self, names: list[str], kind: str, tasks: Mapping[Key, Saved]) -> None:
        if tasks:
            self._sequence += 1
            path: Path = write_arrays(self._folder, f"{kind}-{self._sequence:06d}", _pack(tasks))
            self._files[path.name] = _File(dict(tasks), path.stat().st_size)
        for name in names:
            del self._files[name]
        self._obsolete += names


def _pack(tasks: Mapping[Key, Saved]) -> Arrays:
    groups: dict[Any, list[Key]] = defaultdict(list)
    for key, task in tasks.items():
        groups[tuple((name, a.shape, a.dtype) for name, a in task.state.items())].append(key)
    arrays = {}
    for number, (layout, keys) in enumerate(groups.items()):
        arrays[f"{number}/tasks"] = np.array(keys)
        arrays[f"{number}/progress"] = np.array([tasks[key].progress for key in keys])
        for name, _, _ in layout:
            arrays[f"{number}/state/{name}"] = np.array([tasks[key].state[name] for key in keys])
    return arrays


def _unpack(arrays: Arrays) -> dict[Key, Saved]:
    stacks: dict[str, dict[str, Any]] = defaultdict(dict)
    for member, array in arrays.items():
        group, _, name = member.partition("/")
        array.flags.writeable = False
        stacks[group][name] = array
    tasks = {}
    for members in stacks.values():
        keys, progress = members.pop("tasks").tolist(), members.pop("progress").tolist()
        for row, (point, index) in enumerate(keys):
            state = {name.removeprefix("state/"): stack[row] for name, stack in members.items()}
            tasks[point, index] = Saved(state, progress[row])
    return tasks
