"""Hands Textual only whole escape sequences, however a slow link has cut them up.

The Esc key sends the byte with which every sequence begins. To tell them apart, the terminal is
asked a question: its answer cannot overtake the rest of a sequence. If a terminal does not answer,
a lone ESC soon counts as the key, but a rest that comes late is still known for what it is.
"""

import math
import re
import time
from collections.abc import Callable, Iterable, Iterator

from textual import events
from textual._xterm_parser import BRACKETED_PASTE_END, BRACKETED_PASTE_START, XTermParser
from textual.message import Message

ESC = "\x1b"
QUESTION, ANSWER = "\x1b[5n", "\x1b[0n"  # "Are you all right?" "Yes."

_ESC_SECONDS = 0.1
_ANSWER_SECONDS = 5.0
_OPENER_SECONDS = 1.0
_LONGEST_KNOWN = 32  # Textual types out anything longer

_STRING = r"(\][0-9]|P[0-9>!]|_G)[^\x00-\x1f]*"
# Signs may stand among the numbers: a mouse dragged out of the window is at a negative place.
_PARAMETERS = r"([0-?][ -?]*)?"
_WHOLE = re.compile(
    rf"""\x1b(
        \[ {_PARAMETERS} [@-Z^-~]  # most keys, and all reports
      | \[ [0-9]+ [$]              # rxvt's function keys
      | \[\[ [A-E]                 # those of the Linux console
      | O [0-9;]* [@-~]            # F1 to F4, and the keypad
      | {_STRING} (\x07|\x1b\\)    # text from the terminal
    )""",
    re.VERBOSE,
)
_BEGUN = re.compile(rf"\x1b(\[{_PARAMETERS}|\[\[|O[0-9;]*|[]P_]|{_STRING}\x1b?)")
_TYPEABLE = re.compile(r"\x1b(\[?\[|O|[]P_].*)?")  # a person may have pressed these keys


class PatientParser(XTermParser):
    def __init__(
        self, write: Callable[[str], object], clock: Callable[[], float] = time.monotonic
    ) -> None:
        super().__init__()
        self._write, self._clock = write, clock
        self._held = ""  # the beginning of a sequence
        self._typed = 0  # how much of that has already been given out as keys
        self._apart = False  # whether its ESC arrived without the next byte
        self._due = math.inf
        self._answers = self._pasting = self._after_esc = False
        write(QUESTION)

    def feed(self, data: str) -> Iterable[Message]:
        if not data:
            yield from super().feed(data)
        for character in data:
            yield from self._paste(character) if self._pasting else self._take(character)
        self._due = math.inf
        if self._pasting or self._typed == len(self._held):
            return
        if self._held == ESC:
            self._apart = True
            self._due = self._clock() + (_ANSWER_SECONDS if self._answers else _ESC_SECONDS)
            if self._answers:
                self._write(QUESTION)
        elif self._typed and self._held[1] in "]P_":
            yield from self._give_up()  # the app asks for no text, so this is a key
        elif self._typed and _TYPEABLE.fullmatch(self._held):
            self._due = self._clock() + _OPENER_SECONDS

    def tick(self) -> Iterable[Message]:
        if self._clock() >= self._due:
            self._due = math.inf
            yield from self._type_held()
        yield from super().tick()

    def _take(self, character: str) -> Iterator[Message]:
        longer = self._held + character
        if longer == ESC or (_BEGUN.fullmatch(longer) and not _WHOLE.fullmatch(longer)):
            self._held = longer
        elif not self._held:
            self._after_esc = False
            yield from super().feed(character)
        elif _WHOLE.fullmatch(longer) and not self._is_typing(longer):
            yield from self._finish(longer)
        elif self._held == ESC and not self._apart and _is_known(longer):
            yield from self._finish(longer)  # a word left or right, with Alt
        elif len(self._held) > 1 and self._held.endswith(ESC):  # it does not close the text
            self._held = self._held[:-1]
            yield from self._take_afresh(ESC + character)
        else:
            yield from self._take_afresh(character)

    def _take_afresh(self, characters: str) -> Iterator[Message]:
        yield from self._give_up()
        for character in characters:
            yield from self._take(character)

    def _is_typing(self, sequence: str) -> bool:
        """As in Esc, `[`, `q`, which no terminal sends."""
        return self._apart and len(sequence) == 3 and not _is_known(sequence)

    def _finish(self, sequence: str) -> Iterator[Message]:
        self._forget()
        if sequence == ANSWER:
            self._answers = True
            if self._after_esc:  # tmux answers by itself, so the rest may still be on its way
                self._held, self._typed, self._apart = ESC, 1, True
            return
        self._after_esc = False
        self._pasting = sequence == BRACKETED_PASTE_START
        if self._pasting or _is_known(sequence):
            yield from super().feed(sequence)

    def _give_up(self) -> Iterator[Message]:
        if self._held == ESC or (self._apart and _TYPEABLE.fullmatch(self._held)):
            yield from self._type_held()
        self._forget()

    def _type_held(self) -> Iterator[Message]:
        for character in self._held[self._typed :]:
            self._after_esc = character == ESC
            if character == ESC:
                yield events.Key("escape", ESC)
            else:
                yield from super().feed(character)
        self._typed = len(self._held)

    def _forget(self) -> None:
        self._held, self._typed, self._apart = "", 0, False

    def _paste(self, character: str) -> Iterator[Message]:
        """Pasted text is passed on without any ESC, so that only its closing mark can end it."""
        self._held += character
        if self._held == BRACKETED_PASTE_END:
            self._pasting, self._held = False, ""
            yield from super().feed(BRACKETED_PASTE_END)
        elif not BRACKETED_PASTE_END.startswith(self._held):
            pasted = self._held.replace(ESC, "")
            self._held = ESC if character == ESC else ""
            if pasted:
                yield from super().feed(pasted)


def _is_known(sequence: str) -> bool:
    """Textual would type out a sequence that it does not know."""
    if len(sequence) > _LONGEST_KNOWN or ESC in sequence[1:]:
        return False
    return bool(list(XTermParser().feed(sequence)))
