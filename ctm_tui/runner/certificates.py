"""The certificate that every connection of a run on SLURM must show, and where its key is kept."""

import datetime
import os
import shutil
import socket
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

import psutil

_PREFIX = "ctm-tui-run"
_ABANDONED_SECONDS = 24 * 3600
_ROLES = ("client", "scheduler", "worker")
_CLOCK_SKEW, _LIFETIME = datetime.timedelta(days=1), datetime.timedelta(days=365)


def private_folder(parent: Path) -> Path:
    """A new folder that only the user can enter. Its owner touches it to show that it is in use."""
    parent.mkdir(parents=True, exist_ok=True)
    for folder in parent.glob(f"{_PREFIX}@*"):
        with suppress(OSError, ValueError):
            if _is_abandoned(folder):
                shutil.rmtree(folder)
    prefix = f"{_PREFIX}@{socket.gethostname()}@{os.getpid()}@"
    return Path(tempfile.mkdtemp(prefix=prefix, dir=parent.absolute()))


def _is_abandoned(folder: Path) -> bool:
    """Left by a process that was killed. A process id means nothing on another login node."""
    _, host, pid, _ = folder.name.split("@")
    status = folder.lstat()
    if status.st_uid != os.getuid():
        return False
    if host == socket.gethostname() and not psutil.pid_exists(int(pid)):
        return True
    return time.time() - status.st_mtime > _ABANDONED_SECONDS


def security_for_run(folder: Path) -> Any:
    """Dask's `Security`: the site's certificates if it has all of them, or else a new one."""
    from distributed import Security

    site: Any = Security(require_encryption=True)
    if site.tls_ca_file and all(site.get_tls_config_for_role(role)["cert"] for role in _ROLES):
        return site
    certificate, key = folder / "certificate.pem", folder / "key.pem"
    for path, contents in zip((certificate, key), _new_certificate(), strict=True):
        path.touch(0o600)
        path.write_bytes(contents)
    files = {"tls_ca_file": str(certificate)}
    for role in _ROLES:
        files |= {f"tls_{role}_cert": str(certificate), f"tls_{role}_key": str(key)}
    return Security(require_encryption=True, **files)


def _new_certificate() -> tuple[bytes, bytes]:
    """With its key. Dask's own begins now, so a node whose clock is behind would refuse it."""
    from cryptography import x509
    from cryptography.hazmat.primitives import hashes, serialization
    from cryptography.hazmat.primitives.asymmetric import rsa

    key = rsa.generate_private_key(public_exponent=65537, key_size=2048)
    name = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, "ctm-tui")])
    now = datetime.datetime.now(datetime.UTC)
    certificate = (
        x509.CertificateBuilder()
        .subject_name(name)
        .issuer_name(name)
        .public_key(key.public_key())
        .serial_number(x509.random_serial_number())
        .not_valid_before(now - _CLOCK_SKEW)
        .not_valid_after(now + _LIFETIME)
        .sign(key, hashes.SHA256())
    )
    pem, layout = serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8
    unencrypted = serialization.NoEncryption()
    return certificate.public_bytes(pem), key.private_bytes(pem, layout, unencrypted)
