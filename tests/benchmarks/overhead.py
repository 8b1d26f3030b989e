"""What threads gain, and what checkpoints and live charts cost. The tries alternate."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np

from benchmarks.bands import advance, band_of
from benchmarks.screen import new_session, open_app
from benchmarks.timing import CORES, points, product, row, seconds, warm_up
from support import saved, until

WORK = {
    "diffusion": {"k": 0.1, "T": 1000, "periods": 1000, "realizations": 640},
    "localization": {"preset": "fig6", "realizations": 20},
}


def bare_diffusion(p, batch):
    orbits = p.system.orbits(range(32 * batch, 32 * batch + 32))
    starts = np.random.default_rng(0).uniform(0, 6, (2, p.keys.orbits, 32))
    orbits.iterate(*starts, p.keys.periods * p.system.keys.T)


def bare_localization(p, realization):
    stride = p.keys.stride
    advance(band_of(p, stride, realization), p, stride, p.keys.periods // stride)


def bare(analysis):
    (p,) = points(analysis, **WORK[analysis])
    kernel, tasks = (
        (bare_diffusion, p.realizations // 32)
        if analysis == "diffusion"
        else (bare_localization, p.realizations)
    )
    with ThreadPoolExecutor(CORES) as pool:
        return seconds(lambda: list(pool.map(kernel, [p] * tasks, range(tasks))), 1)


def in_the_app(analysis):
    """A first run loads the kernels; the second is timed."""
    name = new_session(analysis, **WORK[analysis])
    first = new_session(analysis, realizations=1)
    with open_app() as terminal:
        for session, keys in ((first, " "), (name, "\x1b[B ")):
            terminal.expect(session)
            terminal.record(1)
            terminal.send(keys)
            until(lambda s=session: terminal.record(0.2) >= 0 and saved(s).state == "done")
    return saved(name).seconds


def main():
    warm_up()
    for analysis, values in WORK.items():
        tries = [
            (
                product(analysis, 1, workers=1, **values),
                bare(analysis),
                product(analysis, 1, **values),
                in_the_app(analysis),
            )
            for _ in range(2)
        ]
        one, kernel, both, app = np.min(tries, axis=0)
        row(f"{analysis}, {CORES} workers against one", f"{one / both:.2f}x", "1.8x")
        for what, time in (("the runner", both), ("the app", app)):
            figure = f"{time:.2f} s against {kernel:.2f} s: {time / kernel - 1:+.1%}"
            row(f"{analysis}, {what} against the bare kernel", figure, "+5%")
