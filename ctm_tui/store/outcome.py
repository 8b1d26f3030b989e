"""A session's results at one moment, as plain data, and the copy kept once it has finished."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, fields, is_dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ctm_tui.analysis.summary import heat_map_axes
from ctm_tui.errors import InputError
from ctm_tui.results.caution import Caution
from ctm_tui.results.report import Axis, Chart, Image, Report, Series, Table, Value
from ctm_tui.store.description import Description
from ctm_tui.store.files import read_arrays, write_arrays
from ctm_tui.store.session import Faults, Session, Status, fault_of

_PATTERN = "report-*.npz"
_KINDS = {kind.__name__: kind for kind in (Axis, Chart, Image, Report, Series, Table, Value)}


@dataclass(frozen=True, eq=False)
class Point:
    """One set of parameters, with its report."""

    params: dict[str, Any]
    report: Report
    progress: float


@dataclass(frozen=True, eq=False)
class Outcome:
    """`warnings` here are about the session's files and plugin, not about the physics."""

    name: str
    description: Description
    status: Status
    points: Sequence[Point]
    summary: Report | None
    warnings: Sequence[str]
    readable: bool  # false if the results need a plugin that is missing

    @property
    def report(self) -> Report:
        """The summary of a sweep, or the report of the only point."""
        return self.summary or self.points[0].report

    @property
    def problems(self) -> list[str]:
        """Why the run stopped, if it says, and the warnings."""
        stopped = self.status.message and self.status.state != "running"
        return [self.status.message, *self.warnings] if stopped else list(self.warnings)

    def point_at(self, column: int, row: int) -> int | None:
        """The point behind a cell of the heat map, unless the filter left it out."""
        axes = heat_map_axes(self.description.request.sweep).items()
        wanted = {key: axis[i] for (key, axis), i in zip(axes, (column, row), strict=False)}
        matches = (n for n, p in enumerate(self.points, 1) if wanted.items() <= p.params.items())
        return next(matches, None)

    def report_of(self, point: int | None) -> Report:
        """Points are counted from 1, as they are shown."""
        if point is None:
            return self.report
        if not 1 <= point <= len(self.points):
            raise InputError(f"There is no point {point}; give 1 to {len(self.points)}.")
        return self.points[point - 1].report


@dataclass(frozen=True)
class SavedReports:
    """Lets a finished session open at once, and without its plugin."""

    key: str  # of the description
    fingerprint: str  # of the plugin
    reports: list[Report]
    summary: Report | None

    def write(self, session: Session) -> Path:
        chunks: list[Any] = []
        tree = {
            "key": self.key,
            "fingerprint": self.fingerprint,
            "reports": self.reports,
            "summary": self.summary,
        }
        offset = 0

        def encode(item: Any) -> Any:
            nonlocal offset
            if is_dataclass(item):
                members = {f.name: getattr(item, f.name) for f in fields(item)}
                if isinstance(item, Report):
                    members["warnings"] = [_with_identity(warning) for warning in item.warnings]
                return {"$": type(item).__name__, **members}
            chunks.append(item.ravel())
            offset += item.size
            return {"$": "array", "start": offset - item.size, "shape": item.shape}

        encoded = np.frombuffer(json.dumps(tree, default=encode).encode(), np.uint8)
        return write_arrays(
            session.folder,
            "report",
            {"json": encoded, "numbers": np.concatenate([np.empty(0), *chunks])},
        )


def _with_identity(warning: str) -> object:
    """JSON would keep only the words of a Caution."""
    if not isinstance(warning, Caution):
        return warning
    return {"$": "Caution", "kind": warning.kind, "cause": warning.cause, "remedy": warning.remedy}


def report_files(session: Session) -> list[Path]:
    return sorted(session.folder.glob(_PATTERN))


def read_saved_reports(session: Session, key: str, faults: Faults) -> SavedReports | None:
    for path in report_files(session):
        try:
            saved = _read(path)
        except FileNotFoundError:
            continue
        except Exception as error:
            faults[path.name] = fault_of(error)
        else:
            if saved.key == key:
                return saved
    return None


def _read(path: Path) -> SavedReports:
    arrays = read_arrays(path)

    def decode(entry: dict[str, Any]) -> Any:
        if not isinstance(entry.get("$"), str):
            return entry
        kind = entry.pop("$")
        if kind == "array":
            return arrays["numbers"][entry["start"] :][: int(np.prod(entry["shape"]))].reshape(
                entry["shape"]
            )
        if kind == "Caution":
            return Caution(entry["kind"], entry["cause"], **entry["remedy"])
        return _KINDS[kind](**entry)

    return SavedReports(**json.loads(arrays["json"].tobytes(), object_hook=decode))
