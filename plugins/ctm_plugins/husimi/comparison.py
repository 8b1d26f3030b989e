"""Takes the wave and the cloud of one realization through the times, and compares them at each."""

from collections.abc import Iterator

import numpy as np

from ctm_plugins import Floats
from ctm_plugins.husimi import estimators, start
from ctm_plugins.husimi.keys import Setup
from ctm_plugins.husimi.scales import cells_of, leg_of
from ctm_tui import Task, husimi


class Comparison:
    def __init__(self, setup: Setup, task: Task) -> None:
        self._system, self._keys, self._task = setup.system, setup.keys, task
        self._has_cloud = not start.lack_of_cloud(setup.system)
        if self._has_cloud:
            self._orbits = setup.system.orbits([task.index])
            self._first_cloud, self._blur = start.first_cloud(setup, task)

    def follow(self) -> Iterator[float]:
        state, times = self._task.state, self._keys.times
        evolution = self._system.evolution([self._task.index])
        if not state:
            self._begin()
        while (seen := int(state["seen"])) < len(times):
            now = int(state["time"])
            kicks = min(leg_of(self._keys), times[seen] - now)
            estimators.evolve_watching(evolution, state, kicks)
            if self._has_cloud:
                theta, p = state["cloud"]
                state["cloud"] = np.array(self._orbits.iterate(theta, p, kicks, start=now))
            state["time"] = now + kicks
            if state["time"] == times[seen]:
                self._compare(seen)
                state["seen"] += 1
            yield state["time"] / max(1, times[-1])

    def cloud_times(self) -> Floats:
        if not (self._has_cloud and start.packet_centre(self._system)):
            return np.full(2, np.nan)
        return estimators.cloud_times(self._orbits, self._first_cloud, self._keys.times[-1])

    def _begin(self) -> None:
        state, count, cells = self._task.state, len(self._keys.times), cells_of(self._keys)
        state.update(psi=start.first_wave(self._system, self._task.index), time=0, seen=0)
        state.update(overlap=np.full(count, np.nan), distance=np.full(count, np.nan))
        state.update(t_packet=np.nan, t_cloud=self.cloud_times())
        if self._has_cloud:
            state["cloud"] = self._first_cloud
        if self._task.index == 0:
            state["images"] = np.zeros((count, 2 if self._has_cloud else 1, cells, cells))

    def _compare(self, place: int) -> None:
        state, cells = self._task.state, cells_of(self._keys)
        shift = start.basis_shift(self._system, self._task.index)
        quantum = husimi(np.roll(state["psi"], shift), cells)
        pictures = [quantum]
        if self._has_cloud:
            classical = estimators.density(state["cloud"][:, 1:] + self._blur, cells)
            pictures.append(classical)
            state["overlap"][place] = estimators.overlap(quantum, classical)
            if start.packet_centre(self._system):
                state["distance"][place] = estimators.distance(quantum, state["cloud"][:, 0])
        if "images" in state:
            state["images"][place] = pictures
