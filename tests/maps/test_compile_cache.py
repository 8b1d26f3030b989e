import os
import subprocess
import sys

SCRIPT = "from ctm_tui import ClassicalMap; print(ClassicalMap(1, [0.]).iterate(1, 2, 9))"


def run(cache):
    environment = os.environ | {"XDG_CACHE_HOME": str(cache)}
    return subprocess.check_output([sys.executable, "-c", SCRIPT], env=environment)


def test_a_damaged_or_unwritable_cache_changes_nothing(home):
    expected = run(home / "cache")
    files = list((home / "cache").rglob("*.nb[ic]"))
    assert files
    for path in files:
        path.write_bytes(path.read_bytes()[:100])
    assert run(home / "cache") == expected
    (home / "file").touch()
    assert run(home / "file" / "no folder can be made here") == expected
