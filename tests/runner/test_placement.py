"""Which tasks go to which Dask worker, and in which batches."""

import pickle
from collections import deque
from types import SimpleNamespace

import pytest

from ctm_tui import Cost, Task
from ctm_tui.runner import crashes, placement, remote
from ctm_tui.runner.backlog import Backlog, Group


def backlog_of(*points):
    backlog = Backlog()
    for point, (count, cost) in enumerate(points):
        for index in range(count):
            backlog.add(Group(point, [Task(index, 0)], cost))
    return backlog


def report(threads, status="running"):
    return {"nthreads": threads, "memory_limit": 1e9, "status": status}


def points_on(worker):
    return [[group.point for group in batch.groups.values()] for batch in worker.batches]


def test_long_tasks_go_first_and_short_ones_in_batches_with_one_to_spare():
    (worker,) = workers = placement.surveyed({}, {"w": report(2)}).values()
    placement.place(backlog_of((100, Cost(0.5)), (1, Cost(100))), workers)
    assert points_on(worker) == [[1], [0] * 4, [0] * 4]


def test_a_worker_gets_only_the_tasks_that_fit_and_smaller_ones_fill_the_rest():
    (worker,) = workers = placement.surveyed({}, {"w": report(4)}).values()
    placement.place(backlog_of((3, Cost(20, 260e6)), (1, Cost(10, 1e6))), workers)
    assert points_on(worker) == [[0], [0], [1]]
    with pytest.raises(placement.ClusterError, match="largest worker has 1 GB"):
        placement.check_room(workers, 2e9)


def test_a_worker_that_has_paused_gets_half_as_many_and_a_stall_is_reported(monkeypatch):
    known, backlog = placement.surveyed({}, {"w": report(4)}), backlog_of((20, Cost(1.5)))
    placement.place(backlog, known.values())
    placement.surveyed(known, {"w": report(4, "paused")})
    known["w"].batches.clear()
    assert not placement.place(backlog, known.values())
    monkeypatch.setattr(placement, "STALL_SECONDS", 0)
    with pytest.raises(placement.ClusterError, match="stalled"):
        placement.check_room(known.values(), 0)
    placement.place(backlog, placement.surveyed(known, {"w": report(4)}).values())
    assert len(known["w"].batches) == 2


def test_a_spare_batch_is_taken_back_for_a_worker_that_joins():
    known = placement.surveyed({}, {"a": report(1)})
    placement.place(backlog_of((2, Cost(1))), known.values())
    assert not placement.stranded(known.values())
    both = placement.surveyed(known, {"a": report(1), "b": report(1)})
    assert placement.stranded(both.values()) == [(known["a"], known["a"].batches[1])]


def test_large_tasks_ask_for_the_threads_that_they_keep_idle():
    workers = placement.surveyed({}, {"w": report(32)}).values()
    backlog = backlog_of((6, Cost(100, 260e6)))
    placement.place(backlog, workers)
    # Two fit a worker, so six need three workers. Dask itself counts the two that run.
    assert placement.threads_wanted(backlog, workers) + 2 == 3 * 32
    assert placement.threads_wanted(backlog_of(), workers) == 0


def test_only_the_task_that_kills_its_workers_is_blamed():
    backlog, killer, deaths, finished = backlog_of((40, Cost(0.01))), 17, [], set()

    def next_worker():
        (worker,) = workers = placement.surveyed({}, {"w": report(4)}).values()
        placement.place(backlog, workers)
        groups = {g.tasks[0].index: g for batch in worker.batches for g in batch.groups.values()}
        if killer not in groups:
            finished.update(groups)
            return
        deaths.append(set(groups))
        crashes.note_loss(worker, "walk")
        for group in groups.values():
            backlog.add(group)

    with pytest.raises(crashes.CrashError, match="4 workers in a row"):
        for _ in range(40):
            next_worker()
    assert (len(deaths), deaths[-1]) == (4, {killer})


@pytest.mark.parametrize("tells_progress", [True, False])
def test_a_task_that_advances_may_outlive_many_workers(tells_progress):
    backlog = backlog_of((1, Cost(100)))
    (worker,) = workers = placement.surveyed({}, {"w": report(1)}).values()
    placement.place(backlog, workers)
    (group,) = worker.batches[0].groups.values()
    for step in range(1, 9):
        group.latest = [Task(0, 0, state={"step": step}, progress=tells_progress * step / 10)]
        crashes.note_loss(worker, "walk")
        group.tasks = group.latest
    assert group.losses == 0
    crashes.note_loss(worker, "walk")
    assert group.losses == 1


def test_a_batch_that_takes_far_longer_than_it_should_gives_back_the_rest(monkeypatch):
    desk = remote._Desk("w", "run", deque([(1, None, []), (2, None, [])]))
    monkeypatch.setattr(remote, "_desks", {"key": desk})

    def given_back():
        return pickle.loads(remote.collect("run", SimpleNamespace(address="w")))["key"].given_back

    assert given_back() == []
    desk.began -= 60
    assert given_back() == [1, 2]
    assert not desk.waiting
