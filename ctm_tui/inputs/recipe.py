"""Recipes: a request as a TOML file."""

import os
import re
import tomllib
from contextlib import suppress
from pathlib import Path
from typing import Any

import tomli_w

from ctm_tui import text
from ctm_tui.analysis.discovery import Catalog, Plugin
from ctm_tui.errors import InputError
from ctm_tui.inputs.decoding import decode, read_bytes
from ctm_tui.inputs.request import Request
from ctm_tui.inputs.units import write_quantity
from ctm_tui.paths import user_path

_TEXTS = ("analysis", "preset", "where")
_TABLES = ("params", "sweep")
# A line such as `N = 2^12` or `k = 0,5`: no TOML, but just what one types on the command line.
_BARE_VALUE = re.compile(r"""(\s*[\w-]+\s*=\s*)([^"'\s#][^"'#]*?)(\s*(?:#.*)?)""")


def starting_request(
    source: str | os.PathLike[str], preset: str | None, catalog: Catalog
) -> tuple[Plugin, Request, str]:
    """From an analysis's name or a recipe's path, with the stem of a name for the session."""
    if isinstance(source, str) and not source.lower().endswith(".toml"):
        plugin = catalog.get(source)
        return plugin, Request.of(plugin, preset), preset or plugin.name
    if preset:
        raise InputError("A recipe takes its preset from the file; leave the preset out.")
    request = read_recipe(user_path(Path(source)), catalog)
    return catalog.get(request.analysis), request, Path(source).stem


def read_recipe(path: Path, catalog: Catalog) -> Request:
    content = decode(read_bytes(path))
    try:
        return _request(_parse(content), catalog, path.parent)
    except (InputError, tomllib.TOMLDecodeError) as error:
        raise InputError(f"{text.printable(path.name)}: {error}") from None
    except (RecursionError, ValueError):
        raise InputError(
            f"{text.printable(path.name)}: a value is too long or too deeply nested."
        ) from None


def write_recipe(request: Request) -> str:
    entries = {
        "analysis": request.analysis,
        "where": request.where,
        "goal": {"until": request.until} if request.until else {},
        "params": {key: _in_toml(value) for key, value in request.values.items()},
        "sweep": {key: list(map(_in_toml, axis)) for key, axis in request.sweep.items()},
    }
    return tomli_w.dumps({key: value for key, value in entries.items() if value})


def _in_toml(value: object) -> object:
    if isinstance(value, text.Quantity):
        return write_quantity(value)
    return "none" if value is None else value


def _parse(content: str) -> dict[str, Any]:
    straight = content.translate(str.maketrans("“”„‘’\u00a0", '"""\'\' '))
    return tomllib.loads("\n".join(map(_quote_bare_value, straight.split("\n"))))


def _quote_bare_value(line: str) -> str:
    match = _BARE_VALUE.fullmatch(line) if len(line) < 1000 else None
    if not match or match[2].count("[") != match[2].count("]"):
        return line
    with suppress(tomllib.TOMLDecodeError):
        if tomllib.loads(line) and ":" not in match[2]:  # TOML takes 10:50:11 for a time of day
            return line
    return f"{match[1]}'{match[2]}'"


def _request(recipe: dict[str, Any], catalog: Catalog, folder: Path) -> Request:
    goal = recipe.pop("goal") if isinstance(recipe.get("goal"), dict) else {}
    known = {key.lower(): value for key, value in recipe.items() if key.lower() in _TEXTS + _TABLES}
    loose = {key: value for key, value in recipe.items() if key.lower() not in known}
    for key, value in known.items():
        if not isinstance(value, str if key in _TEXTS else dict):
            raise InputError(
                f"{key} must be {'text' if key in _TEXTS else f'a table, headed [{key}]'}."
            )
    for key, value in loose.items():
        if isinstance(value, dict):
            raise InputError(
                f"there is no table {text.quoted(key)}. {text.suggestion(key, _TABLES)}"
            )
    for table in _TABLES:
        if misplaced := known.get(table, {}).keys() & set(_TEXTS):
            raise InputError(f"move the line {min(misplaced)} = … above [{table}].")
    if "analysis" not in known:
        raise InputError('it names no analysis; begin with a line such as analysis = "diffusion".')
    plugin = catalog.get(known["analysis"])
    values = [*loose.items(), *known.get("params", {}).items()]
    return (
        Request.of(plugin, known.get("preset"))
        .updated(plugin, values, known.get("sweep", {}), known.get("where", ""), folder)
        .aiming(goal.get("until"))
    )
