import importlib
import os
import platform
import sys
import tempfile
from pathlib import Path

from benchmarks.timing import CORES

PARTS = (
    "everyday",
    "pulses",
    "anderson",
    "otoc",
    "speed",
    "split_step",
    "own_maps",
    "models",
    "steps",
    "release",
    "overhead",
    "methods",
    "kernels",
    "scale",
    "growth",
    "cluster",
    "screen",
)

if __name__ == "__main__":
    info = Path("/proc/cpuinfo").read_text() if sys.platform == "linux" else ""
    model = info.partition("model name")[2].partition("\n")[0].strip("\t :") or platform.machine()
    print(f"{model}, {CORES} cores, Python {platform.python_version()}")
    for part in sys.argv[1:] or PARTS:
        if part not in PARTS:
            sys.exit(f"Choose from: {', '.join(PARTS)}")
        module = importlib.import_module(f"benchmarks.{part}")
        print(f"\n{module.__doc__}")
        with tempfile.TemporaryDirectory() as scratch:
            os.environ.update(CTM_SESSIONS=f"{scratch}/sessions", CTM_PLUGINS=f"{scratch}/plugins")
            module.main()
