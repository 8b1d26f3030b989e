import json
import locale
import shutil
import signal
import subprocess
from dataclasses import dataclass

import psutil
import pytest
from hypothesis import HealthCheck, settings

from ctm_tui.cli.main import execute
from ctm_tui.runner.workbench import Workbench
from ctm_tui.store.session import Session
from support import COMMAND, WALK

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=HealthCheck
)
settings.load_profile("seeded")
# Under nohup, the commands that the tests start would ignore hang-ups too.
signal.signal(signal.SIGHUP, signal.SIG_DFL)


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    """Folders of its own for every test, with the plugin `walk`, and no process left behind."""
    (tmp_path / "plugins").mkdir()
    shutil.copy(WALK, tmp_path / "plugins")
    monkeypatch.setenv("CTM_SESSIONS", str(tmp_path / "sessions"))
    monkeypatch.setenv("CTM_PLUGINS", str(tmp_path / "plugins"))
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path / "config"))
    for name in ("LANG", "LC_ALL"):
        monkeypatch.setenv(name, "C.UTF-8")
    monkeypatch.setattr(locale, "getencoding", lambda: "UTF-8")
    monkeypatch.delenv("NO_COLOR", raising=False)
    monkeypatch.chdir(tmp_path)
    yield tmp_path
    for folder in tmp_path.glob("sessions/*/"):
        if (owner := Session(folder).owner()) and psutil.pid_exists(owner.pid):
            Session(folder).pause()


@pytest.fixture
def gate(home):
    """`walk gate=…` stays running, halfway, until this file is removed."""
    (home / "gate").touch()
    return home / "gate"


@pytest.fixture
def bench():
    bench = Workbench(workers=2)
    yield bench
    bench.close()


@dataclass
class Finished:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out, parse_constant=pytest.fail)

    @property
    def results(self):
        return [point["results"] for point in self.json["points"]]


@pytest.fixture
def cli(capfd):
    """Runs a command in this process. The first argument is split at spaces."""

    def run(words, *more):
        capfd.readouterr()
        status = execute([*words.split(), *map(str, more)])
        return Finished(status, *capfd.readouterr())

    return run


@pytest.fixture
def spawn():
    """Starts a command in a process of its own."""
    children = []

    def start(words, prefix=()):
        pipes = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        children.append(subprocess.Popen([*prefix, *COMMAND, *words.split()], text=True, **pipes))
        return children[-1]

    yield start
    for child in children:
        with child:
            child.kill()
