"""A real OpenSSH server on loopback, whose client is killed."""

import os
import shlex
import shutil
import socket
import subprocess
from pathlib import Path

import pytest

from support import COMMAND, free_port, owner, saved, until
from support.terminal import Terminal

SSHD = shutil.which("sshd", path=f"{os.environ['PATH']}:/usr/sbin")


@pytest.fixture
def ssh(home):
    """The command that logs in."""
    if not SSHD or (os.geteuid() == 0 and not Path("/run/sshd").is_dir()):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("OpenSSH's server is not set up")
    for key in ("host", "user"):
        subprocess.run(
            ["ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", home / key], check=True
        )
    port = free_port()
    (home / "sshd_config").write_text(
        f"ListenAddress 127.0.0.1:{port}\nHostKey {home}/host\nAuthorizedKeysFile {home}/user.pub\n"
        "StrictModes no\nPasswordAuthentication no\nPidFile none\n"
    )

    def listening():
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", port)) == 0

    (home / "known").write_text(f"[127.0.0.1]:{port} {(home / 'host.pub').read_text()}")
    options = f"-tt -F none -p {port} -i {home}/user -o UserKnownHostsFile={home}/known"
    with subprocess.Popen([SSHD, "-D", "-e", "-f", home / "sshd_config"]) as server:
        try:
            until(listening)
            names = ("CTM_SESSIONS", "CTM_PLUGINS", "XDG_CONFIG_HOME", "LC_ALL")
            remote = ["env", *(f"{name}={os.environ[name]}" for name in names), *COMMAND]
            yield ["ssh", *options.split(), "-o", "BatchMode=yes", "127.0.0.1", shlex.join(remote)]
        finally:
            server.terminate()


def test_a_run_outlives_a_killed_client(cli, ssh, gate):
    cli(f"run walk gate={gate} --name a --detach")
    cli("pause a")
    with Terminal(ssh) as today:
        today.expect("space resumes")
        today.send(" ")
        today.expect("▶ a")
        app = owner("a").pid
        today.process.kill()
        until(lambda: (found := owner("a")) and found.pid != app)
    with Terminal(ssh) as tomorrow:
        tomorrow.expect("in the background")
        gate.unlink()
        tomorrow.expect("done in")
    assert saved("a").state == "done"
    unbroken = cli(f"run walk gate={gate} --json").json["points"]
    assert cli("show a --json").json["points"] == unbroken
