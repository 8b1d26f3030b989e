"""The public interface, and the record of it and of the released scripts' results.

With version 0.3 on the path, `python -m support.released_record` writes that record.
"""

import inspect
import json
from dataclasses import is_dataclass
from pathlib import Path

from pydantic import BaseModel

import ctm_tui as ctm
from support.released_scripts import SCRIPTS, plain

FILE = Path(__file__).parents[1] / "samples" / "released-api.json"


def public_members(kind):
    """Those of the class and its keys, without what pydantic and Python give to every class."""
    foreign = [base for base in kind.__mro__ if not base.__module__.startswith("ctm_tui")]
    names = set(dir(kind)).difference(*map(dir, foreign))
    keys = list(kind.model_fields) if issubclass(kind, BaseModel) else []
    if is_dataclass(kind):
        names |= set(kind.__dataclass_fields__)
    return {"members": sorted(name for name in names if name[0] != "_"), "keys": sorted(keys)}


def arguments(function):
    """As they are written in a signature, without annotations."""
    marks = {"VAR_POSITIONAL": "*", "VAR_KEYWORD": "**", "KEYWORD_ONLY": "keyword "}
    written = []
    for name, argument in inspect.signature(function).parameters.items():
        default = "" if argument.default is argument.empty else f"={argument.default!r}"
        written.append(f"{marks.get(argument.kind.name, '')}{name}{default}")
    return written


def interface():
    """The members of each public class, and the arguments of each function and method."""
    classes, functions = {}, {}
    for name in ctm.__all__:
        thing = getattr(ctm, name)
        if inspect.isclass(thing):
            classes[name] = public_members(thing)
            for member in classes[name]["members"]:
                if inspect.isfunction(method := getattr(thing, member, None)):
                    functions[f"{name}.{member}"] = arguments(method)
            is_made_by_users = name != "Result" and not issubclass(thing, BaseModel)
            if is_made_by_users and inspect.isfunction(thing.__init__):
                functions[name] = arguments(thing)
        elif inspect.isfunction(thing) and name != "Field":
            functions[name] = arguments(thing)
    return {"names": sorted(ctm.__all__), "classes": classes, "arguments": functions}


if __name__ == "__main__":
    record = interface() | {"scripts": {name: plain(run()) for name, run in SCRIPTS.items()}}
    record["names"] = dict.fromkeys(record["names"])
    sections = []
    for title, entries in record.items():  # one line for each entry, so that a diff names it
        lines = [
            json.dumps({name: entry}, ensure_ascii=False)[1:-1] for name, entry in entries.items()
        ]
        sections.append(f'"{title}": {{\n' + ",\n".join(lines) + "\n}")
    FILE.write_text("{\n" + ",\n".join(sections) + "\n}\n", encoding="utf-8")
