"""What an analysis declares, and the hooks that hand analyses and models to the host."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar, Generic, TypeVar

import numpy as np
import pluggy

from ctm_tui.analysis.model import Model
from ctm_tui.analysis.params import Params
from ctm_tui.analysis.preset import Preset
from ctm_tui.analysis.report import Report
from ctm_tui.maps.randomness import random_stream

API_VERSION = 1
PROJECT = "ctm_tui"

hookimpl = pluggy.HookimplMarker(PROJECT)
"""Marks the function `ctm_analyses` or `ctm_models`, which lists what a plugin provides."""
hookspec = pluggy.HookspecMarker(PROJECT)

P = TypeVar("P", bound=Params)
State = dict[str, Any]


@dataclass(eq=False, slots=True)
class Task:
    """One independent piece of a run, usually one realization.

    Attributes:
        index: Its number, counted from 0.
        seed: The session's seed.
        state: Named arrays and numbers, which are saved with the session.
        progress: The fraction of its work that is done.
        done: Whether it has finished.
    """

    index: int
    seed: int
    state: State = field(default_factory=dict)
    progress: float = 0.0
    done: bool = False

    def rng(self) -> np.random.Generator:
        """This task's own random numbers, from their beginning."""
        return random_stream(self.seed, self.index)


@dataclass(frozen=True)
class Cost:
    """A rough estimate of what one task needs.

    Attributes:
        seconds: Its run time.
        memory: The bytes that it needs while it runs.
        kept: The bytes that it leaves when it has finished.
    """

    seconds: float = 1.0
    memory: float = 0.0
    kept: float = 0.0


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


class Hooks:
    @hookspec
    def ctm_analyses(self) -> Iterable[Analysis[Any]]:
        """The analyses that this plugin provides."""
        raise NotImplementedError

    @hookspec
    def ctm_models(self) -> Iterable[type[Model]]:
        """The models that this plugin provides, as classes."""
        raise NotImplementedError
