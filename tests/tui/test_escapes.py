"""However a link cuts an escape sequence up, the pieces type nothing."""

import itertools

import pytest
from textual import events

from ctm_tui.tui.escapes import ANSWER, ESC, QUESTION, PatientParser
from support import COMMAND
from support.terminal import Terminal

MOUSE = "\x1b[<35;12;14M"
DRAGGED_OUT = "\x1b[<32;-14;210M"
SEQUENCES = {
    DRAGGED_OUT: [],
    "\x1b[<0;12;-3m": [],
    "\x1b[64;-1;-1M": [],
    "\x1b[1;2'z": [],
    MOUSE: ["MouseMove"],
    "\x1b[B": ["down"],
    "\x1b[1;5C": ["ctrl+right"],
    "\x1b[6~": ["pagedown"],
    "\x1bOP": ["f1"],
    "\x1b[[A": ["f1"],
    "\x1b[I": ["AppFocus"],
    "\x1b[97u": ["a"],
    "\x1b[?2026;2$y": ["TerminalSupportsSynchronizedOutput"],
    "\x1b[200~12 q\x1b[201~": ["pasted 12 q"],
    "\x1b[?64;1;2;6;9;15;16;17;18;21;22;28c": [],
    "\x1b]11;rgb:12/34/56\x1b\\": [],
}


class Link:
    def __init__(self, answers):
        self.now, self.seen, self.sent = 0.0, [], []
        self.parser = PatientParser(self.sent.append, lambda: self.now)
        if answers:
            self.send(ANSWER)

    def send(self, piece, then_wait=0.0):
        messages = list(self.parser.feed(piece))
        self.now += then_wait
        for message in [*messages, *self.parser.tick()]:
            if isinstance(message, events.Paste):
                self.seen.append(f"pasted {message.text}")
            else:
                self.seen.append(getattr(message, "key", type(message).__name__))


@pytest.mark.parametrize("sequence", SEQUENCES, ids=repr)
def test_a_sequence_may_come_byte_by_byte(sequence):
    link = Link(answers=True)
    for character in sequence:
        link.send(character, 3)
    link.send(ANSWER + "1")
    assert link.seen == [*SEQUENCES[sequence], "1"]


@pytest.mark.parametrize("sequence", SEQUENCES, ids=repr)
def test_without_answers_only_a_lone_first_byte_is_taken_for_esc(sequence):
    for cut, delay in itertools.product(range(1, len(sequence)), (0.01, 0.3, 600)):
        link = Link(answers=False)
        link.send(sequence[:cut], delay)
        link.send(sequence[cut:] + "1")
        lone = ["escape"] if cut == 1 and delay > 0.1 else []
        assert link.seen == [*lone, *SEQUENCES[sequence], "1"]


def test_esc_acts_as_soon_as_the_terminal_answers():
    link = Link(answers=True)
    link.send(ESC)
    assert (link.seen, link.sent) == ([], [QUESTION, QUESTION])
    link.send(ANSWER)
    assert link.seen == ["escape"]
    link.send(MOUSE[1:])  # the answer came from tmux
    assert link.seen == ["escape", "MouseMove"]


@pytest.mark.parametrize("answers", [False, True])
@pytest.mark.parametrize("pause", [0.2, 2])
@pytest.mark.parametrize("keys", ["n1", "P1", "[q", "[[[,", "OO", "]1", "\x1b\x1bq"])
def test_keys_after_esc_are_keys(keys, pause, answers):
    link, plain = Link(answers), Link(answers)
    for key in ESC + keys:
        link.send(key, pause)
    link.send(ANSWER, 2)
    for key in keys:
        plain.send(key + ANSWER)
    assert link.seen == ["escape", *plain.seen]
    assert len(plain.seen) == len(keys)


def test_esc_and_a_key_that_arrive_together_both_act():
    link = Link(answers=True)
    link.send(ESC + "?" + ESC + "n")
    assert link.seen == ["escape", "question_mark", "escape", "n"]


def test_in_a_terminal_cut_reports_start_nothing_and_esc_still_closes(cli):
    with Terminal(COMMAND) as terminal:
        terminal.expect("Welcome")
        for cut in (1, 2, 5):
            terminal.send(MOUSE[:cut])
            terminal.record(0.3)
            terminal.send(MOUSE[cut:])
        terminal.send(DRAGGED_OUT + "n")
        terminal.expect("New session")
        terminal.send(ESC)
        terminal.expect(lambda screen: "New session" not in screen)
        assert QUESTION.encode() in terminal.received
    assert cli("list --json").json == []
