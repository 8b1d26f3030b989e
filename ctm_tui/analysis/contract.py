"""What an analysis declares."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, ClassVar, Generic, TypeVar

from ctm_tui.analysis.params import Point
from ctm_tui.core.tasks import Cost, Task
from ctm_tui.parts.preset import Preset
from ctm_tui.results.report import Report

API_VERSION = 2

P = TypeVar("P", bound=Point)


class Analysis(ABC, Generic[P]):
    """Subclass this, with `name`, `params`, `work` and `report`. The docstring is the help."""

    name: ClassVar[str]
    """What users give to `ctm-tui run`."""
    params: type[P]
    """The class of its parameters."""
    presets: ClassVar[Mapping[str, Preset]] = {}
    """Named settings, which users give with `--preset`."""
    version: ClassVar[str] = "1"
    """Recorded in each session."""
    state_version: ClassVar[int] = 1
    """Raise it when the states that were saved before no longer fit `work`."""
    api_version: ClassVar[int] = 1
    """The version of the plugin API that it needs."""
    length_key: ClassVar[str] = "periods"
    """The parameter that makes a saved session longer."""
    menu_group: ClassVar[str] = "Your own"
    """Its heading in the app's list of analyses."""
    axis_labels: ClassVar[Mapping[str, str]] = {}
    """Symbols for the axes of a sweep, by the key of a parameter or a result."""

    def tasks(self, params: P) -> int:
        """How many tasks a run has. More realizations may add tasks, but must not change any."""
        return params.realizations

    def cost(self, params: P) -> Cost:
        """Orders a sweep, weighs its progress, and keeps out what cannot fit in memory."""
        return Cost()

    def work(self, params: P, task: Task) -> Iterator[float | None] | None:
        """Fill `task.state`, carrying on from what it holds.

        Long work yields its fraction done about every 0.1 s. The host may save the state at any
        yield and later call `work` with it afresh, so locals are for what can be rebuilt.
        """
        return self.work_together(params, [task])

    def work_together(self, params: P, tasks: Sequence[Task]) -> Iterator[float | None] | None:
        """In place of `work`: the same for several tasks at once, which is faster for short ones.

        The tasks are all new, or there is only one. No task's state may depend on the others.
        """
        raise NotImplementedError

    @abstractmethod
    def report(self, params: P, tasks: Sequence[Task]) -> Report:
        """Turn the tasks that have a state, finished or not, into results. There is always one."""

    def lengthen(self, before: P, after: P, task: Task) -> bool:
        """Make the state of a task, finished or not, fit a longer run, for `work` to carry on.

        False if it cannot be done: then the task is computed again.
        """
        return False

    def theory_values(self, params: P) -> Mapping[str, float]:
        """The theory of results, by their names, so that a sweep can draw it between its points."""
        return {}

    def summary(self, points: Sequence[tuple[P, Report]]) -> Report | None:
        """Add to the host's summary of a sweep, from the points that have results so far."""
        return None


def works_together(analysis: Analysis[Any]) -> bool:
    return type(analysis).work is Analysis.work
