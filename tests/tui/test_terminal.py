"""The installed command in a real pseudo-terminal."""

import re
import signal

import pytest

from support import COMMAND, owner, saved, until
from support.terminal import Terminal


@pytest.fixture
def running(cli, gate):
    """The app, running the session `a`, which cannot finish while the gate is there."""
    cli(f"run walk gate={gate} --name a --detach")
    cli("pause a")
    with Terminal(COMMAND) as terminal:
        terminal.expect("space resumes")
        terminal.send(" ")
        terminal.expect("▶ a")
        yield terminal


def test_a_closed_terminal_leaves_the_run_going(running, gate):
    running.hang_up()
    assert running.process.wait(60) == 128 + signal.SIGHUP
    assert owner("a").pid != running.process.pid
    with Terminal(COMMAND) as tomorrow:
        tomorrow.expect("in the background")
        gate.unlink()
        tomorrow.expect("done in")
    until(lambda: not owner("a"))


def test_a_stalled_terminal_leaves_the_run_going(running):
    def repaint_unread():
        running.send("\x1b[C")
        return (found := owner("a")) and found.pid != running.process.pid

    until(repaint_unread, 120)
    running.expect("in the background")


@pytest.mark.parametrize(("key", "goes_on"), [("k", True), ("p", False)])
def test_quitting_asks(running, key, goes_on):
    running.send("q")
    running.expect("keep running")
    running.send(key)
    assert running.exit_status() == 0
    assert bool(owner("a")) == goes_on


def test_sigterm_saves_and_restores_the_terminal(running):
    running.process.terminate()
    assert running.exit_status() == 128 + signal.SIGTERM
    assert (saved("a").state, owner("a")) == ("paused", None)
    assert b"\x1b[?1049l" in running.received


def test_resizing_and_stray_bytes(running):
    running.send(b"\xff\x1b[M \xc8\xe0")
    for columns, rows in [(20, 5), (250, 70), (80, 24)]:
        running.resize(columns, rows)
        running.read(0.3)
    running.send("\x1b")
    running.read(0.5)
    running.send("?")
    running.expect("Keys")


def test_keys_typed_ahead_act_on_the_session_they_reach(cli):
    for name in ("older", "newer"):
        cli("run walk --name", name)
    with Terminal(COMMAND) as terminal:
        terminal.expect("newer · walk")
        terminal.send("\x1b[Bd")
        terminal.expect("Delete 'older'")


def test_a_form_can_be_filled_in_one_burst(cli):
    down = "\x1b[B"
    with Terminal(COMMAND) as terminal:
        terminal.expect("Welcome")
        terminal.send("n")
        terminal.expect("New session")
        terminal.send(f"{down * 6}\r0.39\x7f{down * 2}20\t50\r")
        terminal.expect("done in")
    params = cli("show diffusion --json").json["points"][0]["params"]
    assert (params["k"], params["T"], params["realizations"]) == (0.3, 20, 50)


def test_copy_goes_through_osc_52(running):
    running.send("y")
    running.expect(lambda _: b"\x1b]52;c;" in running.received)


def everything_sent(cli, words=(), **environment):
    cli("run husimi N=256 times=0")
    with Terminal([*COMMAND, *words], **environment) as terminal:
        terminal.expect("classical ")
        terminal.expect("N = 2")
        terminal.send("?")
        terminal.expect("Keys")
        return terminal.received


@pytest.mark.parametrize(
    ("words", "environment"),
    [(["--ascii"], {}), ([], {"LC_ALL": "C"}), ([], {"LC_ALL": "", "LC_CTYPE": "", "LANG": "C"})],
)
def test_ascii(cli, words, environment):
    assert everything_sent(cli, words, **environment).isascii()


def test_sixteen_colours(cli):
    assert not re.search(rb"[\[;][34]8;[25];", everything_sent(cli, TERM="xterm"))


def test_no_color(cli):
    sent = everything_sent(cli, NO_COLOR="1")
    assert not re.search(rb"\x1b\[([0-9]+;)*([349][0-8]|10[0-7])[;m]", sent)
