"""A program in a real pseudo-terminal, with an emulator that shows what a user would see."""

import fcntl
import os
import select
import struct
import subprocess
import sys
import termios
import time
from collections import deque
from contextlib import suppress

import pyte

# Becomes the session leader of the terminal, as a login shell would, and then the program.
_LOGIN = "import os, sys; os.login_tty(0); os.execvp(sys.argv[1], sys.argv[1:])"


class Terminal:
    def __init__(self, command, size=(80, 24), **environment):
        self.screen = pyte.Screen(*size)
        self._stream = pyte.ByteStream(self.screen)
        self.received, self.arrived = b"", 0.0
        self._unseen = deque()
        self._master, slave = os.openpty()
        self.resize(*size)
        unset = ("COLORTERM", "COLUMNS", "LINES")
        inherited = {key: value for key, value in os.environ.items() if key not in unset}
        # Through env, because Python would replace a C locale for the program that it starts.
        settings = [f"{key}={value}" for key, value in environment.items()]
        self.process = subprocess.Popen(
            [sys.executable, "-S", "-c", _LOGIN, "env", *settings, *map(str, command)],
            stdin=slave,
            env=inherited | {"TERM": "xterm-256color"},
        )
        os.close(slave)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.wait()
        self.hang_up()

    @property
    def text(self):
        return "\n".join(self.screen.display)

    def resize(self, columns, rows):
        self.screen.resize(rows, columns)
        fcntl.ioctl(self._master, termios.TIOCSWINSZ, struct.pack("4H", rows, columns, 0, 0))

    def send(self, keys):
        os.write(self._master, keys if isinstance(keys, bytes) else keys.encode())

    def read(self, seconds):
        """Puts the next bytes on the screen, waiting at most so long for them."""
        if not self._unseen and not self._receive(seconds):
            return b""
        self.arrived, data = self._unseen.popleft()
        self.received += data
        self._stream.feed(data)
        return data

    def record(self, seconds):
        """Keeps what arrives for `read`, whose emulation would slow the program. Counts bytes."""
        count, deadline = 0, time.monotonic() + seconds
        while (left := deadline - time.monotonic()) > 0:
            count += self._receive(left)
        return count

    def _receive(self, seconds):
        if select.select([self._master], [], [], seconds)[0]:
            with suppress(OSError):
                data = os.read(self._master, 1 << 20)
                self._unseen.append((time.perf_counter(), data))
                return len(data)
        return 0

    def expect(self, wanted, seconds=60):
        """Waits for some words on the screen, or for a function of the screen to be true."""
        deadline = time.monotonic() + seconds
        while not (wanted(self.text) if callable(wanted) else wanted in self.text):
            assert time.monotonic() < deadline, f"no {wanted!r} in\n{self.text}"
            self.read(0.05)

    def exit_status(self):
        self.expect(lambda _: self.process.poll() is not None)
        while self.read(0):
            pass
        return self.process.returncode

    def hang_up(self):
        if self._master is not None:
            os.close(self._master)
            self._master = None
