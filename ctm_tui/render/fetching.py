"""How a user at the far end of an SSH connection gets a file."""

import getpass
import os
import re
import shlex
from contextlib import suppress
from pathlib import Path


def scp_line(path: Path) -> str:
    """Empty unless this is an SSH login. It names the address by which the user came in."""
    connection = os.environ.get("SSH_CONNECTION", "").split()
    if len(connection) != 4:
        return ""
    host, port = connection[2:]
    host = f"[{host}]" if ":" in host else host
    with suppress(OSError, KeyError):
        host = f"{getpass.getuser()}@{host}"
    # The path is read a second time, on the server.
    remote = re.sub(r"([^\w/.+=,@%-])", r"\\\1", str(path.absolute()))
    options = [] if port == "22" else ["-P", port]
    return shlex.join(["scp", *options, f"{host}:{remote}", "."])
