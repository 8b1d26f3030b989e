"""Reads a user's file, in whichever encoding their editor or spreadsheet saved it."""

import codecs
import re
import stat
from pathlib import Path

from ctm_tui import text
from ctm_tui.errors import InputError

MAX_FILE_BYTES = 16_000_000

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def read_bytes(path: Path) -> bytes:
    try:
        # A pipe or a device could keep the reader waiting for ever.
        if not stat.S_ISREG(path.stat().st_mode):
            raise OSError(0, "it is not an ordinary file")
        with path.open("rb") as file:
            data = file.read(MAX_FILE_BYTES + 1)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", error)
        raise InputError(f"{text.quoted(path)} cannot be read: {reason}.") from None
    if len(data) > MAX_FILE_BYTES:
        raise InputError(
            f"{text.quoted(path)} is larger than the limit of {text.size(MAX_FILE_BYTES)}."
        )
    return data


def decode(data: bytes) -> str:
    """Text with plain line ends. Digits are alike in all legacy code pages, so any will do."""
    encoding = next((name for mark, name in _MARKS.items() if data.startswith(mark)), "utf-8")
    if encoding == "utf-8" and data.count(0) > len(data) / 4:
        encoding = "utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"
    try:
        decoded = data.decode(encoding)
    except UnicodeDecodeError:
        decoded = data.decode("cp1252", errors="replace")
    return re.sub(r"\r+\n|\r", "\n", decoded.replace("\ufeff", "")).rstrip("\x1a")
