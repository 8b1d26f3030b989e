"""Ten times the work, as whole commands: wall time, peak memory and files."""

import itertools
import subprocess
import time

import psutil

from benchmarks.timing import CORES, row, warm_up
from support import COMMAND, session

names = (f"s{number}" for number in itertools.count())


def command(words):
    name, began = next(names), time.perf_counter()
    arguments = [*COMMAND, "run", *words.split(), "--name", name, "--workers", str(CORES)]
    with subprocess.Popen(arguments, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as child:
        # Sampled, because the system's own peak would include that of this process.
        process, peak = psutil.Process(child.pid), 0
        while child.poll() is None:
            peak = max(peak, process.memory_info().rss)
            time.sleep(0.02)
    assert child.returncode == 0
    files = sum(path.is_file() for path in session(name).folder.rglob("*"))
    return time.perf_counter() - began, peak / 1e6, files


def main():
    warm_up()
    for words, size in [
        ("diffusion T=100 realizations={}", 40_000),
        ("diffusion T=100 periods={}", 400),
        ("diffusion realizations=400 --sweep k=0.1:1:{}", 100),
        ("localization --preset fig6 realizations={}", 10),
    ]:
        small, large = (command(words.format(n)) for n in (size, 10 * size))
        figure = (
            f"{large[0] / small[0]:.1f}x, {small[1]:.0f} to {large[1]:.0f} MB, {large[2]} files"
        )
        row(words.format(f"{size}x10"), figure, "10x")
