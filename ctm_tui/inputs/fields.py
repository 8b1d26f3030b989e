"""A request as the lines of a form, in which a list or a range makes a parameter an axis."""

import re
from collections.abc import Mapping
from typing import Literal, get_origin

from ctm_tui.analysis.discovery import Plugin
from ctm_tui.core.key_table import KeyTable
from ctm_tui.inputs.expression import MILLIONS
from ctm_tui.inputs.phase_file import parse_phases
from ctm_tui.inputs.request import NAMING_KEYS, Request
from ctm_tui.inputs.state_file import read_state
from ctm_tui.inputs.values import as_python, is_numeric, kind_of, takes_a_name, write_value
from ctm_tui.parts.preset import Preset

# 0,5 stays one number. These cannot be one: 1:9:5, [1,2], 1;2, "1, 2", 1,2,3 and 0.1,0.2.
_AXIS = re.compile(r"[:;\[]|,\s|,.*,|\..*,|,.*\.")


def read_fields(plugin: Plugin, fields: Mapping[str, str], where: str) -> Request:
    """An empty field leaves its parameter at the default."""
    given = {key: written.strip() for key, written in fields.items() if written.strip()}
    keys = keys_of_fields(plugin, given)
    sweep = {key: written for key, written in given.items() if _is_axis(keys, key, written)}
    values = {key: written for key, written in given.items() if key not in sweep}
    return Request.of(plugin).updated(plugin, values, sweep, where)


def keys_of_fields(plugin: Plugin, fields: Mapping[str, str]) -> KeyTable:
    """With those of the parts that the fields name."""
    request = Request.of(plugin)
    for meaning in NAMING_KEYS:
        table = request.keys(plugin)
        if (key := table.of_system.get(meaning)) and fields.get(key):
            named = {key: fields[key]}
            is_axis = _is_axis(table, key, fields[key])
            request = request.updated(plugin, {} if is_axis else named, named if is_axis else {})
    return request.keys(plugin)


def _is_axis(table: KeyTable, key: str, written: str) -> bool:
    if key not in table.fields:
        return False
    kind = kind_of(table, key)
    if key in table.units and re.search(r"[^0-9],|,[^0-9]|[;\[]", written):
        return True
    if key in table.units and kind is str:
        return "," in written
    if is_numeric(table, key):
        return bool(
            _AXIS.search(written) or re.search("[a-z],|,[a-z]", written)
        ) and not MILLIONS.fullmatch(written)
    if kind is bool or get_origin(kind) is Literal or table.meaning(key) == "model":
        return bool(re.search(r"[,;\[]", written))
    if takes_a_name(table, key) and re.match(r"[A-Za-z][\w.-]*\s*[,;]|\[\"", written):
        return not re.match(r"pi\b", written)
    if get_origin(kind) in (tuple, list) or takes_a_name(table, key):
        return bool(re.match(r"\[\s*\[|\[[^][]*\]\s*[,;]\s*\[", written))
    words = r"|\[?(random|zero)\s*[,;]|\[\[.*,.*\],\s*[\[\"]" if key == "phases" else ""
    return bool(re.match(r'\["' + words, written))


def pasted_field(table: KeyTable, key: str, lines: str) -> tuple[str, str]:
    """Several pasted lines as one field, with what the user should be told about that."""
    if table.meaning(key) == "phases":
        phases = parse_phases(lines)
        return write_value(phases), " ".join([f"Read {phases.account}.", *phases.warnings])
    if table.meaning(key) == "state":
        state = read_state(lines)
        return write_value(state), " ".join([f"Read {state.account}.", *state.warnings])
    items = [line.strip() for line in lines.splitlines() if line.strip()]
    listed = is_numeric(table, key) or get_origin(kind_of(table, key)) in (tuple, list)
    if listed and not any(re.search(r"[\[;]|,$|\s", item) for item in items):
        return f"[{'; '.join(items)}]", ""
    return " ".join(items), ""


def write_fields(request: Request) -> dict[str, str]:
    return {key: write_value(value) for key, value in (request.values | request.sweep).items()}


def preset_fields(plugin: Plugin, name: str | None) -> tuple[dict[str, str], str]:
    """As the preset's author wrote them, with its filter."""
    preset = plugin.presets[name] if name else Preset("")
    axes = {
        key: axis
        if isinstance(axis, str)
        else as_python(list(axis) if isinstance(axis, range) else axis)
        for key, axis in preset.sweep.items()
    }
    fields = {key: write_value(given) for key, given in {**preset.values, **axes}.items()}
    keys = keys_of_fields(plugin, fields)
    return fields | {
        key: f"[{fields[key]}]" for key in axes if not _is_axis(keys, key, fields[key])
    }, preset.where
