"""Paths as users type them."""

import os
from pathlib import Path

from ctm_tui import text
from ctm_tui.errors import InputError


def user_path(written: str | Path) -> Path:
    """Absolute, with ~ expanded where it names a user."""
    try:
        return Path(os.path.expanduser(written)).absolute()  # noqa: PTH111 (pathlib's raises)
    except OSError:
        raise InputError(
            f"The working folder is gone, so give a full path for {text.quoted(written)}."
        ) from None
