"""What a session is: its analysis, its parameters, and the versions that made it."""

import platform
from collections.abc import Callable, Iterable, Sequence
from dataclasses import asdict, dataclass, field, replace
from datetime import UTC, datetime
from typing import Any, Self

from ctm_tui.analysis.discovery import Catalog, Plugin
from ctm_tui.analysis.params import Point, settings_of
from ctm_tui.catalog.parts import PartPlugin
from ctm_tui.errors import CtmError
from ctm_tui.inputs.request import Request
from ctm_tui.store.files import DamagedError, json_digest, unsealed
from ctm_tui.version import __version__, version_of

FORMAT = 4


@dataclass(frozen=True)
class Description:
    """`params` holds what all points share and `points` the rest, so no default is needed again.

    A point's tasks are saved under its number in `slots`. A longer run gets a new slot, and
    `earlier` lists each point's former ones, with the parameters in which they differ.
    """

    request: Request
    defaults: dict[str, Any]
    params: dict[str, Any]
    points: list[dict[str, Any]]
    plugin_version: str
    plugin_editions: list[str]  # all that have done some of the work
    state_version: int
    versions: dict[str, str]
    created: str
    slots: list[int]
    earlier: list[list[dict[str, Any]]]
    accounts: Sequence[str] = ()  # of how the input was read
    doubts: Sequence[str] = ()  # the warnings about that, under the name that they are saved by
    shortfalls: Sequence[str] = ()  # why the goal was not reached
    slots_of_format_1: int = 0
    # As `plugin_editions`, by the kind of a part and then by its name.
    part_editions: dict[str, dict[str, list[str]]] = field(default_factory=dict)

    @classmethod
    def new(cls, plugin: Plugin, request: Request, points: Sequence[Point]) -> Self:
        shared, own = _parted(points)
        libraries = {name: version_of(name) for name in ("numpy", "scipy", "numba")}
        return cls(
            request,
            _defaults_used(plugin, request, shared),
            shared,
            own,
            plugin.analysis.version,
            [plugin.edition],
            plugin.analysis.state_version,
            {"ctm-tui": __version__, "python": platform.python_version(), **libraries},
            datetime.now(UTC).isoformat(timespec="milliseconds"),
            list(range(len(points))),
            [[] for _ in points],
            request.accounts(),
            request.warnings(),
            part_editions=editions_of(
                plugin.parts_of(shared | o for o in own), lambda p: [p.edition]
            ),
        )

    @classmethod
    def from_json(cls, content: dict[str, Any]) -> Self:
        written = content.get("format")
        if isinstance(written, int) and written > FORMAT:
            raise CtmError(
                f"It was saved in format {written}, and this ctm-tui reads up to format {FORMAT}."
                " Upgrade ctm-tui to open it."
            )
        fields = unsealed(content)
        try:
            if fields.pop("format") == 1:
                count = len(fields["points"])
                fields |= {"slots": list(range(count)), "earlier": [[] for _ in range(count)]}
                fields["slots_of_format_1"] = count
            if "model_editions" in fields:  # format 3
                fields["part_editions"] = {"model": fields.pop("model_editions")}
            request = Request(fields.pop("analysis"), **fields.pop("request"))
            return cls(request, **fields)
        except (KeyError, TypeError):
            raise DamagedError from None

    def to_json(self) -> dict[str, Any]:
        fields = asdict(self)
        return {"format": FORMAT, "analysis": fields["request"].pop("analysis"), **fields}

    @property
    def analysis(self) -> str:
        return self.request.analysis

    def plugin_in(self, catalog: Catalog) -> Plugin | None:
        return catalog.as_recorded(self.analysis, self.plugin_editions, self.part_editions)

    def plugin_from(self, catalog: Catalog) -> Plugin:
        """Says how to get it, if it is missing."""
        if plugin := self.plugin_in(catalog):
            return plugin
        raise CtmError(catalog.what_is_missing("plugin", self.analysis))

    @property
    def key(self) -> str:
        """Changes when the work to be done does."""
        return json_digest({"params": self.params, "points": self.points})

    def point(self, index: int) -> dict[str, Any]:
        return self.params | self.points[index]

    def former_values(self, plugin: Plugin) -> dict[str, Any]:
        """For keys that are newer than the session, where their default would change its work."""
        return {
            key: extra["formerly"]
            for key, declared in plugin.keys_of([self.point(0)]).fields.items()
            if isinstance(extra := declared.json_schema_extra, dict)
            and "formerly" in extra
            and key not in self.point(0)
        }

    def editions_by(self, part: PartPlugin) -> list[str]:
        """Those of a part's name that have done some of the work."""
        return self.part_editions.get(part.kind, {}).get(part.name, [])

    def begun_in_format_1(self, index: int) -> bool:
        return self.slots[index] < self.slots_of_format_1

    def with_points(self, points: Sequence[Point]) -> Self:
        shared, own = _parted(points)
        defaults = {
            key: value for key, value in self.defaults.items() if not any(key in o for o in own)
        }
        return replace(self, params=shared, points=own, defaults=defaults)

    def request_for(self, plugin: Plugin) -> Request:
        """The request with only those defaults spelled out that the plugin has since changed."""
        current = _declared(plugin, self.complete_request())
        changed = {key: value for key, value in self.defaults.items() if value != current.get(key)}
        changed |= self.former_values(plugin)
        return replace(self.request, values=changed | self.request.values)

    def complete_request(self) -> Request:
        """The request with its defaults spelled out, to mean the same in later versions."""
        return replace(self.request, values=self.defaults | self.request.values)


def editions_of(
    parts: Iterable[PartPlugin], editions: Callable[[PartPlugin], list[str]]
) -> dict[str, dict[str, list[str]]]:
    by_kind: dict[str, dict[str, list[str]]] = {}
    for part in parts:
        by_kind.setdefault(part.kind, {})[part.name] = editions(part)
    return by_kind


def _parted(points: Sequence[Point]) -> tuple[dict[str, Any], list[dict[str, Any]]]:
    dumps = [settings_of(point) for point in points]
    shared = {
        key: value
        for key, value in dumps[0].items()
        if all(key in dump and dump[key] == value for dump in dumps)
    }
    return shared, [{key: value for key, value in d.items() if key not in shared} for d in dumps]


def _declared(plugin: Plugin, request: Request) -> dict[str, Any]:
    """The defaults on which the request's parts agree."""
    first, *others = (plugin.keys_of([values]).defaults() for values in request.namings())
    return {key: value for key, value in first.items() if all(o.get(key) == value for o in others)}


def _defaults_used(plugin: Plugin, request: Request, shared: dict[str, Any]) -> dict[str, Any]:
    """Without what follows from other parameters, which must follow again if those are edited."""
    given = request.values.keys() | request.sweep.keys()
    alternatives = request.keys(plugin).alternatives
    given |= {key for pair in alternatives if given & set(pair) for key in pair}
    declared = _declared(plugin, request)
    return {
        key: value
        for key, value in shared.items()
        if key not in given and value is not None and value == declared.get(key)
    }
