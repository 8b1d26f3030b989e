"""Decodes the terminal's input for Textual, which knows only the newer kind of mouse report.

The older kind is ESC [ M and three raw bytes. Past column 95 those are no UTF-8: strict decoding
would end the app, and lenient decoding would leave the other bytes to act as keys.
"""

import codecs

_CSI = b"\x1b["
_RELEASE = 3


class InputDecoder:
    def __init__(self) -> None:
        self._text = codecs.getincrementaldecoder("utf-8")("ignore")
        self._last = b""
        self._report: bytes | None = None

    def decode(self, data: bytes, final: bool = False) -> str:
        """Both kinds begin with ESC [, so nothing has to be held back to see which one follows."""
        passed = bytearray()
        for byte in (data[i : i + 1] for i in range(len(data))):
            if self._report is not None:
                self._report += byte
                if len(self._report) == 3:
                    passed += _newer(*self._report)
                    self._report = None
            elif byte == b"M" and self._last == _CSI:
                self._report, self._last = b"", b""
            else:
                passed += byte
                self._last = self._last[-1:] + byte
        return self._text.decode(bytes(passed), final)


def _newer(*raw: int) -> bytes:
    button, column, row = ((byte - 32) % 256 for byte in raw)
    released = button & 0x63 == _RELEASE
    return f"<{button - _RELEASE * released};{column};{row}{'m' if released else 'M'}".encode()
