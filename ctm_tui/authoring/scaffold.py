"""Writes a working plugin for its author to edit."""

import re
from importlib.resources import files
from pathlib import Path
from string import Template

from ctm_tui import text
from ctm_tui.analysis.discovery import Catalog
from ctm_tui.catalog.declarations import NAME_PATTERN
from ctm_tui.catalog.registry import Provided
from ctm_tui.errors import InputError
from ctm_tui.store.files import writing

# The suffix keeps a plugin called "report" or "none" from shadowing a name that it needs.
_CLASS_SUFFIXES = {
    "analysis": "Study",
    "model": "Model",
    "start": "Start",
    "observable": "Observable",
}


def kind_of(template: str) -> str:
    """A step is no plugin by itself, so it comes in a model."""
    return "model" if template == "step" else template


def new_file(name: str, template: str, catalog: Catalog) -> Path:
    words = _words(name, kind_of(template), catalog)
    return _write(catalog.folder / f"{name.replace('-', '_')}.py", {"": f"{template}.py"}, words)


def new_package(name: str, template: str, catalog: Catalog, parent: Path) -> Path:
    words = _words(name, kind_of(template), catalog)
    module = words["module"]
    layout = {
        f"{module}.py": f"{template}.py",
        "pyproject.toml": "pyproject.toml",
        f"test_{module}.py": "test.py" if template == "analysis" else "part_test.py",
    }
    return _write(parent / words["project"], layout, words)


def _words(name: str, kind: str, catalog: Catalog) -> dict[str, str]:
    if not re.fullmatch(NAME_PATTERN, name):
        raise InputError(
            f"{text.quoted(name)} cannot name a plugin. Use lower-case letters, digits, - and _,"
            " from a letter on."
        )
    holder: Provided | None = catalog.find(name)
    if kind != "analysis":
        holder = holder or catalog.parts.of_kind[kind].find(name)
    if holder:
        raise InputError(
            f"There is already {text.with_article(holder.kind)} {text.quoted(name)}."
            " Choose another name."
        )
    pieces = list(filter(None, re.split("[-_]", name)))
    return {
        "name": name,
        "title": "".join(map(str.title, pieces)) + _CLASS_SUFFIXES[kind],
        "module": "_".join(["ctm", *pieces]),
        "project": "-".join(["ctm", *pieces]),
    }


def _write(target: Path, layout: dict[str, str], words: dict[str, str]) -> Path:
    if target.exists():
        raise InputError(f"{text.short_path(target)} exists. Choose another name.")
    with writing(target.parent):
        for name, template in layout.items():
            source = (files(__package__) / "templates" / f"{template}.txt").read_text("utf-8")
            (target / name).parent.mkdir(parents=True, exist_ok=True)
            (target / name).write_text(Template(source).substitute(words), "utf-8")
    return target
