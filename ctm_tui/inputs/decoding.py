"""Reads a user's file, in whichever encoding their editor or spreadsheet saved it."""

import codecs
import io
import re
import stat
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ctm_tui import text
from ctm_tui.errors import InputError

MAX_FILE_BYTES = 16_000_000
NPY_MARK = b"\x93NUMPY"

_SIGNATURES = {b"PK\x03\x04": "a workbook or an archive", b"\xd0\xcf\x11\xe0": "a workbook"}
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


def load_npy(data: bytes) -> NDArray[Any]:
    try:
        return np.asarray(np.load(io.BytesIO(data), allow_pickle=False))
    except Exception:  # NumPy's header parser raises several kinds
        raise InputError("it is damaged or holds Python objects; save a plain array.") from None


def decode_table(data: bytes) -> str:
    for signature, kind in _SIGNATURES.items():
        if data.startswith(signature):
            raise InputError(f"it is {kind}; save the table as CSV.")
    return decode(data)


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
