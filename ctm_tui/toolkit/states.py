"""Small helps with the states of tasks."""

from collections.abc import Sequence

from ctm_tui.analysis.contract import State, Task


def keep_only(state: State, *names: str) -> None:
    """Drop what a finished task no longer needs."""
    for name in state.keys() - set(names):
        del state[name]


def furthest(tasks: Sequence[Task]) -> list[Task]:
    """The finished tasks or, until there are any, the one that has got furthest."""
    return [task for task in tasks if task.done] or [max(tasks, key=lambda task: task.progress)]
