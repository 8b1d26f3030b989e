"""The code that a plugin is made of: the helpers that it imports, and a fingerprint of it all."""

import builtins
import hashlib
import importlib.util
import inspect
import re
import site
import sys
import sysconfig
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from ctm_tui.formulas.tracing import named_by

Helpers = tuple[tuple[str, bytes], ...]  # paths and contents

_INSTALLED = (sysconfig.get_path("stdlib"), *site.getsitepackages(), site.getusersitepackages())
_IMPORT = re.compile(r"(?:^|[;:])[ \t]*(?:from +(\.*)([\w.]*) +)?import +(.*)", re.MULTILINE)
_OURS = ("ctm_tui", "ctm_plugins")


def helpers_beside(path: Path, code: bytes) -> Helpers:
    """The files of its folder that a plugin file imports, directly or through each other."""
    found = _imported_files(path, code)
    return tuple(
        (str(file), source) for file, source in found.items() if file.parent == path.parent
    )


def execute(path: str, code: bytes, helpers: Helpers) -> ModuleType:
    """Not through the import system, whose byte-code cache misses an edit within the same second.

    Each load has its own helpers, so they hide no other module and are never stale.
    """
    sources = {Path(file).stem: (file, source) for file, source in helpers}
    loaded: dict[str, ModuleType] = {}
    prefix = f"ctm_tui_plugin_{Path(path).stem}"

    def importing(
        name: str, own: Any = None, local: Any = None, names: Any = (), level: int = 0
    ) -> Any:
        if level and not name:  # from . import helper
            package = ModuleType(prefix)
            vars(package).update({each: importing(each) for each in names if each in sources})
            return package
        if name not in sources:
            return builtins.__import__(name, own, local, names, level)
        return loaded.get(name) or run(name, *sources[name])

    def run(name: str, file: str, source: bytes) -> ModuleType:
        # With a loader, through which a traceback finds the lines of the source.
        spec = importlib.util.spec_from_file_location(f"{prefix}_{name}" if name else prefix, file)
        assert spec
        module = loaded[name] = importlib.util.module_from_spec(spec)
        module.__file__ = file
        if sources:
            vars(module)["__builtins__"] = vars(builtins) | {"__import__": importing}
        sys.modules[module.__name__] = module
        exec(compile(source, file, "exec", dont_inherit=True), vars(module))
        return module

    return run("", path, code)


def fingerprint(
    path: str, code: bytes | None = None, helpers: Helpers = (), own: Any = None
) -> str:
    """That of the file and, after a +, that of whatever else it depends on.

    `own` is an analysis or a model from a script or a notebook cell, whose code may be in no file.
    """
    file = Path(path)
    code = code or (file.read_bytes() if file.is_file() else b"")
    files = _imported_files(file, code) | {Path(name): source for name, source in helpers}
    if file.name == "__init__.py":
        files |= {each: each.read_bytes() for each in file.parent.rglob("*.py")}
    more = [source for _, source in sorted(files.items())]
    if own is not None and not _defined_in(own, path):
        parts = [own] if isinstance(own, type) else [type(own), *vars(own).values()]
        more += _definitions(parts, set())
    return _digest(code) + (f"+{_digest(b''.join(more))}" if more else "")


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:16]


def _imported_files(path: Path, code: bytes) -> dict[Path, bytes]:
    """The user's own modules: those beside the file, and those that are not installed libraries."""
    found: dict[Path, bytes] = {}
    pending = [(path, code)]
    while pending:
        importer, source = pending.pop()
        for name, relative in _imported_names(source):
            for file in _users_files(name, importer.parent, relative=relative):
                if file != path and file not in found:
                    with suppress(OSError):
                        found[file] = file.read_bytes()
                        pending.append((file, found[file]))
    return found


def _imported_names(code: bytes) -> Iterator[tuple[str, bool]]:
    """With whether the import is relative. Not by `ast`, which two threads cannot use at once."""
    for dots, module, names in _IMPORT.findall(code.decode(errors="replace")):
        for name in [module] if module else re.findall(r"(?:^|,)[\s(]*([\w.]+)", names):
            yield name.partition(".")[0], bool(dots)


def _users_files(name: str, folder: Path, *, relative: bool) -> list[Path]:
    if not relative and (name in _OURS or name in sys.stdlib_module_names):
        return []
    origin = None
    with suppress(ImportError, ValueError):
        origin = None if relative else getattr(importlib.util.find_spec(name), "origin", None)
    if origin is None:
        return [folder / f"{name}.py"]
    if origin.startswith(_INSTALLED) or not origin.endswith(".py"):
        return []
    file = Path(origin)
    return sorted(file.parent.rglob("*.py")) if file.name == "__init__.py" else [file]


def _defined_in(own: Any, path: str) -> bool:
    kind = own if isinstance(own, type) else type(own)
    methods = (
        "work",
        "work_together",
        "potential",
        "energy",
        "strength",
        "steps",
        "waves",
        "orbits",
    )
    functions = (inspect.unwrap(getattr(kind, name)) for name in methods if hasattr(kind, name))
    files = {
        function.__code__.co_filename for function in functions if hasattr(function, "__code__")
    }
    return path in files and Path(path).is_file()


def _definitions(items: Any, seen: set[int]) -> Iterator[bytes]:
    """Byte code and constants, with those of the user's functions, classes and data that
    they name.
    """
    for item in items:
        item = getattr(item, "py_func", item)
        if isinstance(item, bool | int | float | complex | str | bytes | None):
            yield repr(item).encode()
        elif id(item) in seen:
            continue
        elif isinstance(item, np.ndarray | np.generic):
            yield item.tobytes() if item.dtype.kind in "biufc" else b""
        elif isinstance(item, frozenset):
            yield repr(sorted(map(repr, item))).encode()
        elif isinstance(item, tuple):
            yield from _definitions(item, seen)
        elif isinstance(item, CodeType):
            yield item.co_code
            yield from _definitions((item.co_consts, item.co_names), seen)
        elif isinstance(item, property | staticmethod | classmethod):
            yield from _definitions([getattr(item, "fget", getattr(item, "__func__", None))], seen)
        elif isinstance(item, FunctionType | type | ModuleType) and not _is_installed(item):
            seen.add(id(item))
            yield from _definitions(_parts(item), seen)


def _parts(item: FunctionType | type | ModuleType) -> list[Any]:
    if isinstance(item, ModuleType):
        file = Path(getattr(item, "__file__", None) or "")
        return [file.read_bytes()] if file.is_file() else []
    if isinstance(item, type):
        members: Mapping[str, Any] = vars(item)
        return [*item.__bases__, *(members[name] for name in members if not name.startswith("__"))]
    cells = [cell.cell_contents for cell in item.__closure__ or ()]
    named = [item.__globals__.get(name) for name in named_by(item.__code__)]
    return [item.__code__, item.__defaults__, *cells, *named]


def _is_installed(item: Any) -> bool:
    name = (item.__name__ if isinstance(item, ModuleType) else item.__module__) or "__main__"
    top = name.partition(".")[0]
    if top in _OURS or top in sys.stdlib_module_names:
        return True
    file = getattr(sys.modules.get(name), "__file__", None) or ""
    return name != "__main__" and file.startswith(_INSTALLED)
