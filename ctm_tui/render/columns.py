"""Names the columns of a table of results, so that no two are alike."""

import itertools
from collections.abc import Sequence

from ctm_tui import text

_OWN = ("session", "analysis", "progress", "warnings", "provenance")
_SUFFIXES = {"value": "", "error": "_error", "theory": "_theory"}


def column_names(keys: Sequence[str], results: Sequence[str]) -> list[str]:
    """For the keys, and then for each result's value, error and theory.

    Of two that clash, one gets the long name that it has in an NPZ file. A key gives way to a
    result, and a result to the error or theory of another.
    """
    plain = {f"params/{key}": key for key in keys}
    plain |= {
        f"results/{name}/{part}": name + suffix
        for name in results
        for part, suffix in _SUFFIXES.items()
    }
    by_rank = [
        f"results/{name}/{part}" for part in ("error", "theory", "value") for name in results
    ]
    by_rank += [f"params/{key}" for key in keys]
    taken, chosen = set(_OWN), {}
    for long in by_rank:
        if (name := as_text(plain[long])) not in taken:
            chosen[long] = name
            taken.add(name)
    for long in plain:
        if long not in chosen:
            chosen[long] = free_name(text.printable(long), taken)
    return [chosen[long] for long in plain]


def free_name(name: str, taken: set[str]) -> str:
    """The name, with a number if need be. It is added to those taken."""
    names = itertools.chain([name], (f"{name} {number}" for number in itertools.count(2)))
    free = next(name for name in names if name not in taken)
    taken.add(free)
    return free


def as_text(written: str) -> str:
    """With a leading quote if a spreadsheet would run it as a formula."""
    line = text.printable(written)
    return f"'{line}" if line.lstrip().startswith(tuple("=+-@")) else line
