"""Checks Dask's settings for SLURM before a session is made or a job is submitted."""

import re
from contextlib import suppress
from pathlib import Path

from ctm_tui import text
from ctm_tui.errors import InputError

_UNQUOTED_WALLTIME = re.compile(r"^[^#\n]*\bwalltime['\"]?\s*:\s+(\d+(?::\d+)+)", re.MULTILINE)


def check_settings() -> None:
    try:
        import dask.config

        settings = dask.config.collect()  # afresh: the user may just have written the file
    except ValueError as error:
        cause = text.printable(" ".join(str(error).split()))
        raise InputError(text.clipped(cause, 300)) from None
    keys = ("jobqueue.slurm.cores", "jobqueue.slurm.memory")
    if missing := [key for key in keys if not dask.config.get(key, None, config=settings)]:
        raise InputError(
            f"Dask's configuration does not give the size of a job. Set {' and '.join(missing)}"
            " in ~/.config/dask/jobqueue.yaml."
        )
    walltime = dask.config.get("jobqueue.slurm.walltime", None, config=settings)
    if isinstance(walltime, int):
        for place in map(Path, dask.config.paths):
            for path in [place, *place.glob("*.y*ml")]:
                with suppress(OSError):
                    _check_walltime(walltime, path)


def _check_walltime(minutes: int, path: Path) -> None:
    """A plain number of minutes is sound, so only the file can tell what the user meant."""
    for written in _UNQUOTED_WALLTIME.findall(path.read_text(errors="replace")):
        in_base_60 = 0
        for digit in written.split(":"):
            in_base_60 = 60 * in_base_60 + int(digit)
        if in_base_60 == minutes:
            raise InputError(
                f"YAML reads walltime: {written} as the number {minutes}, which SLURM takes as"
                f' minutes. Put it in quotes in {text.short_path(path)}: walltime: "{written}"'
            )
