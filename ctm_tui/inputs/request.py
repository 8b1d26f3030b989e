"""What the user asked for, and its expansion into complete parameters for each point."""

import itertools
import math
import shlex
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Self

from ctm_tui import text
from ctm_tui.analysis.discovery import Plugin, command_to_try
from ctm_tui.analysis.params import Point, settings_of
from ctm_tui.analysis.summary import is_numbers
from ctm_tui.catalog.parts import PartPlugin
from ctm_tui.catalog.registry import BUILT_IN
from ctm_tui.core.key_table import KeyTable
from ctm_tui.core.refusals import refusals_for_users
from ctm_tui.errors import InputError
from ctm_tui.failures import describe_failure
from ctm_tui.inputs.goal import Goal
from ctm_tui.inputs.ranges import MAX_POINTS
from ctm_tui.inputs.sweeps import read_axis, read_filter
from ctm_tui.inputs.table import Numbers
from ctm_tui.inputs.values import find_key, read_value, write_value
from ctm_tui.parts.keys import SystemKeys
from ctm_tui.parts.laboratory import ISOTOPE

Pairs = Mapping[str, object] | Iterable[tuple[str, object]]

_FIRST_ROUND = 32
NAMING_KEYS = ("model", "start", "observe")  # they name parts, which bring further keys


@dataclass(frozen=True)
class Request:
    """Only what was given: the rest follows from the analysis's defaults."""

    analysis: str
    values: dict[str, Any] = field(default_factory=dict)
    sweep: dict[str, list[Any]] = field(default_factory=dict)
    where: str = ""
    until: str = ""
    units: dict[str, str] = field(default_factory=dict)  # by key, since saved numbers have none

    def __post_init__(self) -> None:
        self.values.update(self.with_units(self.values))
        self.sweep.update(self.with_units(self.sweep))

    def with_units(self, values: Mapping[str, Any]) -> dict[str, Any]:
        """These values or axes, as they are shown and written."""
        return {key: _with_unit(value, self.units.get(key)) for key, value in values.items()}

    @classmethod
    def of(cls, plugin: Plugin, preset: str | None = None) -> Self:
        if not preset:
            return cls(plugin.name)
        presets = {name.lower(): entry for name, entry in plugin.presets.items()}
        if (chosen := presets.get(preset.strip().lower())) is None:
            raise InputError(
                f"{plugin.name} has no preset {text.quoted(preset)}."
                f" {text.suggestion(preset, presets)}"
            )
        return cls(plugin.name).updated(plugin, chosen.values, chosen.sweep, chosen.where)

    def updated(
        self,
        plugin: Plugin,
        values: Pairs = (),
        sweep: Pairs = (),
        where: str = "",
        folder: Path = Path(),
    ) -> Self:
        """Lay more input on top. A key replaces its old value or axis, and its alternative's.

        A key of the laboratory also replaces the scaled keys that it fixes.
        """
        values, sweep = list(_pairs(values)), list(_pairs(sweep))
        table = self._with_parts(plugin, values, sweep).keys(plugin)
        fixed = [(_key(plugin, table, key), given) for key, given in values]
        swept = [(_key(plugin, table, key), given) for key, given in sweep]
        keys = [key for key, _ in fixed + swept]
        if twice := next((key for key in keys if keys.count(key) > 1), None):
            raise InputError(f"{twice} is given twice; give it once.", twice)
        # The keys of a part that has been replaced go with it.
        replaced = set(keys) | ((self.values.keys() | self.sweep.keys()) - table.fields.keys())
        for pair in table.alternatives:
            if set(pair) & set(keys):
                replaced.update(pair)
        new_values = {key: read_value(table, key, given, folder) for key, given in fixed}
        if isinstance(new_values.get("phases"), list):
            replaced.add("T")
        new_axes = {key: read_axis(table, key, given, folder) for key, given in swept}
        for key in keys:
            if (meaning := table.meaning(key)) not in NAMING_KEYS:
                continue
            if key in new_values:
                new_values[key] = _as_listed(plugin, meaning, new_values[key])
            else:
                names = [_as_listed(plugin, meaning, each) for each in new_axes[key]]
                new_axes[key] = [each for at, each in enumerate(names) if each not in names[:at]]
        for key, given in (new_values | new_axes).items():
            if given is not None:
                replaced.update(table.fixed_by(key))
        units = {key: unit for key, unit in table.units.items() if unit != ISOTOPE}
        return replace(
            self,
            units=self.units | {key: units[key] for key in keys if key in units},
            values={k: v for k, v in self.values.items() if k not in replaced} | new_values,
            sweep={k: v for k, v in self.sweep.items() if k not in replaced} | new_axes,
            where=where.strip() or self.where,
        )

    def additions(self, plugin: Plugin, values: Pairs, sweep: Pairs) -> Self:
        """Only these, read with the keys of this request's parts."""
        values, sweep = list(_pairs(values)), list(_pairs(sweep))
        both = self.updated(plugin, values, sweep)
        given = {find_key(both.keys(plugin), key) for key, _ in values + sweep}
        return type(self)(
            self.analysis,
            {key: value for key, value in both.values.items() if key in given},
            {key: axis for key, axis in both.sweep.items() if key in given},
        )

    def keys(self, plugin: Plugin) -> KeyTable:
        """The keys of the analysis, with those of the parts that are asked for."""
        return plugin.keys_of(self.namings())

    def parts(self, plugin: Plugin) -> list[PartPlugin]:
        return plugin.parts_of(self.namings())

    def namings(self) -> list[dict[str, Any]]:
        """Each choice of parts that it makes."""
        axes = {key: [value] for key, value in self.values.items()} | self.sweep
        naming = {key: axis for key, axis in axes.items() if _may_name_parts(key)}
        return [dict(zip(naming, row, strict=True)) for row in itertools.product(*naming.values())]

    def _with_parts(
        self, plugin: Plugin, values: list[tuple[str, object]], sweep: list[tuple[str, object]]
    ) -> Self:
        """The keys that name parts are read first, since they decide which others there are."""
        request = self
        for meaning in NAMING_KEYS if plugin.takes_model else ():
            table = plugin.keys if meaning == "model" else request.keys(plugin)
            key = table.of_system.get(meaning)
            for pairs in sweep, values:
                for given in (given for typed, given in pairs if typed.strip().lower() == key):
                    assert key
                    axis = (
                        read_axis(table, key, given)
                        if pairs is sweep
                        else [read_value(table, key, given)]
                    )
                    request = replace(request, sweep=request.sweep | {key: axis})
        return request

    def aiming(self, until: object) -> Self:
        """With this goal for an error, or with none for the word `none`."""
        if not until:
            return self
        return replace(self, until="" if until == "none" else str(Goal.read(until)))

    def points(self, plugin: Plugin) -> list[Point]:
        """Complete, checked parameters: one set, or one for each point of the sweep."""
        count = math.prod(map(len, self.sweep.values()))
        if count > MAX_POINTS:
            raise InputError(f"The sweep has {count} points; the limit is {MAX_POINTS}.")
        keys = self.keys(plugin)
        self._check_fixed_once(keys)
        keep = read_filter(keys, self.where)
        grid = (
            dict(zip(self.sweep, row, strict=True))
            for row in itertools.product(*self.sweep.values())
        )
        values = self.values
        if self.until and "realizations" in self.sweep:
            raise InputError("A goal chooses the realizations, so they cannot be swept.", "until")
        if self.until:  # the usual number may be far more than the goal needs
            usual = keys.fields["realizations"].default
            values = {"realizations": min(usual, _FIRST_ROUND)} | values
        # Before validating, which a point may fail, and after, for keys that follow from others.
        points = [
            validate(plugin, self.for_its_parts(plugin, values | swept))
            for swept in grid
            if keep(swept)
        ]
        if self.where:
            points = [point for point in points if keep(settings_of(point))]
        if not points:
            raise InputError(f"The filter {text.quoted(self.where)} leaves no point; loosen it.")
        return points

    def _check_fixed_once(self, keys: KeyTable) -> None:
        given = [key for key, value in (self.values | self.sweep).items() if value is not None]
        for source in given:
            for scaled in keys.fixed_by(source):
                if scaled in given:
                    raise InputError(
                        f"{scaled} follows from {source} and the other laboratory keys. Leave"
                        f" {scaled} out, or change {source}.",
                        scaled,
                    )

    def for_its_parts(self, plugin: Plugin, values: dict[str, Any]) -> dict[str, Any]:
        """In a sweep over parts, a key that only some of them have is left to those."""
        naming = [key for key in self.sweep if _may_name_parts(key)]
        if not (plugin.takes_model and naming):
            return values
        own = plugin.keys_of([values]).fields
        for key in self.sweep.keys() - own.keys():
            part = f"{naming[0].removeprefix(BUILT_IN)} {text.setting(values[naming[0]])}"
            raise InputError(
                f"The {part} has no key {key}, so the two cannot be swept together. Run one"
                f" session for each {naming[0]}.",
                key,
            )
        return {key: value for key, value in values.items() if key in own}

    def accounts(self) -> list[str]:
        """How the phases, the state and the axes were read."""
        read = [numbers.account for numbers in self._numbers_read()]
        for key, axis in self.sweep.items():
            shown = axis if len(axis) < 5 else [*axis[:2], "…", axis[-1]]
            read.append(f"{key}: {len(axis)} values, {' '.join(map(text.setting, shown))}")
        return list(filter(None, read))

    def warnings(self) -> list[str]:
        return [warning for numbers in self._numbers_read() for warning in numbers.warnings]

    def _numbers_read(self) -> list[Numbers]:
        given = itertools.chain(self.values.values(), *self.sweep.values())
        return [value for value in given if isinstance(value, Numbers)]

    def outline(self) -> str:
        """What was given, short enough for a heading."""
        swept = (
            f"{key}={text.setting(min(axis))}..{text.setting(max(axis))}"
            if is_numbers(axis)
            else f"{key}={','.join(map(text.setting, axis))}"
            for key, axis in self.sweep.items()
        )
        goal = f"until {self.until}" if self.until else ""
        return " ".join([*swept, text.settings(self.values), goal]).strip()

    def command(self) -> str:
        words = ["ctm-tui", "run", self.analysis]
        words += [f"{key}={write_value(value)}" for key, value in self.values.items()]
        for key, axis in self.sweep.items():
            words += ["--sweep", f"{key}={write_value(axis)[1:-1]}"]
        for option, given in (("--where", self.where), ("--until", self.until)):
            if given:
                words += [option, given]
        return shlex.join(words)


def validate(plugin: Plugin, values: Mapping[str, object], *, from_format_1: bool = False) -> Point:
    """Check values against the plugin's keys, and word the first fault for the user."""
    units = plugin.keys_of([values]).units
    try:
        with refusals_for_users(units):
            return plugin.point(values, from_format_1=from_format_1)
    except InputError:
        raise
    except (Exception, SystemExit) as error:
        raise InputError(
            f"{plugin.name} failed on these parameters: {describe_failure(error, plugin.path)}"
        ) from None


def _may_name_parts(key: str) -> bool:
    return key.removeprefix(BUILT_IN) in NAMING_KEYS


def _as_listed(plugin: Plugin, meaning: str, given: Any) -> Any:
    """Names as `ctm-tui plugins` lists them, however they were spelled."""
    if meaning == "observe":
        names = (plugin.parts.of_kind["observable"].get(name).name for name in given)
        return list(dict.fromkeys(names))
    if meaning == "start" and not isinstance(given, str):
        return given
    return plugin.parts.of_kind[meaning].get(str(given)).name


def _with_unit(value: Any, unit: str | None) -> Any:
    if unit and isinstance(value, list):
        return [_with_unit(item, unit) for item in value]
    return text.Quantity(value, unit) if unit and isinstance(value, float) else value


def _key(plugin: Plugin, keys: KeyTable, written: str) -> str:
    try:
        return find_key(keys, written)
    except InputError:
        for other in plugin.parts if plugin.takes_model else ():
            naming = plugin.parts.of_kind[other.kind].key
            is_own = written.strip() not in SystemKeys.model_fields or not other.origin.is_built_in
            if naming in keys.of_system and is_own and written.strip() in other.part.model_fields:
                raise InputError(
                    f"{written.strip()} is a key of another {other.kind}."
                    f" Add {naming}={other.name}."
                ) from None
        if written.strip() in SystemKeys.model_fields:
            raise _not_taken(plugin, keys, written.strip()) from None
        raise


def _not_taken(plugin: Plugin, keys: KeyTable, key: str) -> InputError:
    """For one of the product's keys, which is no slip of the pen."""
    remedy = f"Its keys are: {', '.join(keys.fields)}."
    if kind := {"start": "start", "observe": "observable"}.get(key):
        remedy = f"Leave it out, or use an analysis that does: {command_to_try(kind, 'NAME')}"
    return InputError(f"{plugin.name} does not take the key {key}. {remedy}")


def _pairs(given: Pairs) -> Iterable[tuple[str, object]]:
    if isinstance(given, str):
        raise InputError(f"Give a dict such as {{'k': …}}, not the text {text.quoted(given)}.")
    return given.items() if isinstance(given, Mapping) else given
