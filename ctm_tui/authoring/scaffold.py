"""Writes a working plugin for its author to edit."""

import re
from importlib.resources import files
from pathlib import Path
from string import Template

from ctm_tui import text
from ctm_tui.analysis.discovery import Catalog
from ctm_tui.catalog.declarations import NAME_PATTERN
from ctm_tui.errors import InputError
from ctm_tui.store.files import writing


def new_file(name: str, catalog: Catalog, *, model: bool = False) -> Path:
    words = _words(name, catalog, model)
    layout = {"": "model.py" if model else "analysis.py"}
    return _write(catalog.folder / f"{name.replace('-', '_')}.py", layout, words)


def new_package(name: str, catalog: Catalog, parent: Path, *, model: bool = False) -> Path:
    words = _words(name, catalog, model)
    module = words["module"]
    layout = {
        f"{module}.py": "model.py" if model else "analysis.py",
        "pyproject.toml": "pyproject.toml",
        f"test_{module}.py": "model_test.py" if model else "test.py",
    }
    return _write(parent / words["project"], layout, words)


def _words(name: str, catalog: Catalog, model: bool) -> dict[str, str]:
    if not re.fullmatch(NAME_PATTERN, name):
        raise InputError(
            f"{text.quoted(name)} cannot name a plugin. Use lower-case letters, digits, - and _,"
            " from a letter on."
        )
    if catalog.find(name):
        raise InputError(f"There is already an analysis {text.quoted(name)}. Choose another name.")
    if model and catalog.models.find(name):
        raise InputError(f"There is already a model {text.quoted(name)}. Choose another name.")
    parts = list(filter(None, re.split("[-_]", name)))
    # The suffix keeps a plugin called "report" or "none" from shadowing a name that it needs.
    title = "".join(map(str.title, parts)) + ("Model" if model else "Study")
    return {
        "name": name,
        "title": title,
        "module": "_".join(["ctm", *parts]),
        "project": "-".join(["ctm", *parts]),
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
