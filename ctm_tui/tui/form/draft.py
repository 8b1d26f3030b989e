"""What the form says about its fields, and the session that it makes of them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from ctm_tui import text
from ctm_tui.analysis.discovery import Plugin
from ctm_tui.analysis.params import Point, settings_of, system_of
from ctm_tui.inputs.fields import read_fields
from ctm_tui.runner import estimates
from ctm_tui.runner.sessions import create
from ctm_tui.runner.workbench import Workbench
from ctm_tui.runner.workload import check_memory, measure


@dataclass(frozen=True)
class Preview:
    """`filled` has the value that each parameter gets, where that is the same at all points."""

    filled: Mapping[str, str]
    scales: str
    size: str
    warning: str


@dataclass(frozen=True)
class Draft:
    bench: Workbench
    plugin: Plugin
    fields: Mapping[str, str]
    where: str
    name: str | None  # None for the first free one that begins with `stem`
    stem: str

    def preview(self) -> Preview:
        if self.name is not None:
            self.bench.library.check_new_name(self.name)
        request = read_fields(self.plugin, self.fields, self.where)
        points = request.points(self.plugin)
        loads = measure(self.plugin, points)
        check_memory(loads, remote=bool(self.bench.scheduler))
        ends = points[0], points[-1]
        # With one point of each model and start, whose keys and defaults may differ.
        samples = [*ends, *{_parts_named(point): point for point in points}.values()]
        low, high = (point.derived() for point in ends)
        scales = (
            f"{key} = " + "..".join(dict.fromkeys(text.number(end.get(key)) for end in (low, high)))
            for key in low
            if all(key in point.derived() for point in samples)
        )
        warnings = [
            *request.warnings(),
            *(warning for point in samples for warning in point.warnings()),
        ]
        warning = next(iter(warnings), "")
        size = estimates.in_words(loads, self.bench.workers)
        filled = _common_values(samples)
        basis_key = request.keys(self.plugin).of_system.get("N", "")
        if basis_key in filled and any(map(_basis_grows, samples)):
            filled[basis_key] = f"up to {filled[basis_key]}"
        return Preview(
            filled,
            "  ".join([*scales, *(f"· {account}" for account in request.accounts())]),
            f"{len(points)} points, {size}" if len(points) > 1 else size,
            "At some points: " * bool(warning and len(points) > 1) + warning,
        )

    def create(self) -> str:
        request = read_fields(self.plugin, self.fields, self.where)
        remote = bool(self.bench.scheduler)
        library = self.bench.library
        return create(library, self.plugin, request, self.name, stem=self.stem, remote=remote).name


def _common_values(points: Sequence[Point]) -> dict[str, str]:
    """Those on which all points that have the key agree."""
    dumps = [settings_of(point) for point in points]
    values = {key: value for dump in dumps for key, value in dump.items()}
    return {
        key: text.setting(value)
        for key, value in values.items()
        if value is not None and all(dump.get(key, value) == value for dump in dumps)
    }


def _basis_grows(point: Point) -> bool:
    """Then N is only its limit. A run of no length, as for a spectrum, takes all of N."""
    system = system_of(point)
    return bool(system and system.definition.length.periods and system.basis.grows)


def _parts_named(point: Point) -> tuple[str, ...]:
    names = (settings_of(point).get(key) for key in ("model", "start"))
    return tuple(name for name in names if isinstance(name, str))
