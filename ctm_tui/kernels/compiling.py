"""Lets a screen say that a kernel is being compiled, or will be, without importing numba."""

import hashlib
import threading
from functools import cache
from pathlib import Path

from platformdirs import user_cache_path

from ctm_tui.version import version_of

in_progress = threading.Event()
MESSAGE = "compiling the kernels (first use only)"
SEAL = "sha256"  # the file that marks a kernel's folder as whole

_SINGLES = b"f".hex()


@cache
def cache_folder() -> Path:
    """Keyed by every kernel's source, since numba misses edits to a called helper.

    It holds a folder for each processor, and in that one for each kernel and its arrays' types.
    """
    key = hashlib.sha256(version_of("numba").encode())
    for source in sorted(Path(__file__).parent.glob("*.py")):
        key.update(source.read_bytes())
    return user_cache_path("ctm-tui") / key.hexdigest()[:16]


def is_compiled(kernel: str, *, single: bool = False) -> bool:
    seals = cache_folder().glob(f"*/{kernel}-*/{SEAL}")
    return any((_SINGLES in seal.parent.name.rpartition("-")[2]) == single for seal in seals)
