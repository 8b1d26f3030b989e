import tempfile
from pathlib import Path

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays

from ctm_tui.store.checkpoints import Checkpoints, Saved
from ctm_tui.store.session import Session

kinds = st.sampled_from([bool, np.int64, np.float32, np.float64, np.complex128])
states = st.dictionaries(
    st.sampled_from(["a", "b.c", "tasks"]), arrays(kinds, array_shapes(min_dims=0, min_side=0))
)
tasks = st.dictionaries(st.tuples(st.integers(0, 2), st.integers(0, 5)), states, max_size=4)


def bits(saved):
    return {
        key: (task.progress, {n: (a.dtype, a.shape, a.tobytes()) for n, a in task.state.items()})
        for key, task in saved.items()
    }


@given(tasks, tasks)
def test_any_states_come_back_bit_for_bit(home, done, live):
    session, faults = Session(Path(tempfile.mkdtemp(dir=home))), {}
    finished = {key: Saved(state, 1.0) for key, state in done.items()}
    unfinished = {key: Saved(state, 0.5) for key, state in live.items()}
    Checkpoints(session).write(finished, unfinished)
    assert bits(Checkpoints(session).read_new(faults)) == bits(unfinished | finished)
    assert not faults


def test_a_long_run_leaves_few_files_that_numpy_opens(home):
    store = Checkpoints(Session(home))
    for index in range(300):
        store.write({(0, index): Saved({"x": np.full(50, index)}, 1.0)}, {})
        store.prune()
    files = list(home.glob("checkpoints/*"))
    assert len(files) < 40
    indices = []
    for path in files:
        with np.load(path) as archive:
            indices += archive["0/state/x"][:, 0].tolist()
    assert sorted(indices) == list(range(300))
