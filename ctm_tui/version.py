"""The versions of this program, and of the libraries that its results depend on."""

from functools import cache
from importlib.metadata import version

__version__ = "0.4.0"
"""The version of ctm-tui."""


@cache
def version_of(package: str) -> str:
    return version(package)
