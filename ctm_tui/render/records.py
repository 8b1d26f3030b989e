"""Results as JSON. These keys are part of the public contract."""

import json
import math
from dataclasses import asdict
from typing import Any

import numpy as np

from ctm_tui.results.report import Report
from ctm_tui.store.description import Description
from ctm_tui.store.library import Entry
from ctm_tui.store.outcome import Outcome

Record = dict[str, Any]


def entry_record(entry: Entry) -> Record:
    status = entry.status
    return {
        "name": entry.name,
        "analysis": entry.analysis,
        "status": status.state,
        "progress": status.progress,
        "message": status.message,
    }


def listed_record(entry: Entry) -> Record:
    created = entry.description.created if entry.description else None
    return entry_record(entry) | {"note": entry.note, "created": created}


def outcome_record(outcome: Outcome, *, charts: bool = False) -> Record:
    record = entry_record(Entry(outcome.name, outcome.description, outcome.status))
    record["warnings"] = outcome.warnings
    record["points"] = [
        {"params": point.params, **_report_record(point.report, charts)} for point in outcome.points
    ]
    if outcome.summary:
        record["summary"] = _report_record(outcome.summary, charts)
    return record


def provenance(description: Description) -> Record:
    return {
        "command": description.complete_request().command(),
        "created": description.created,
        "plugin_version": description.plugin_version,
        "versions": description.versions,
    }


def strict_json(content: object) -> str:
    return json.dumps(_finite(content), indent=1, allow_nan=False)


def _report_record(report: Report, charts: bool) -> Record:
    results = {
        name: {"value": v.value, "error": v.error, "theory": v.theory}
        | ({"formula": True} if v.formula else {})
        for name, v in report.values.items()
    }
    record = {
        "results": results,
        "warnings": report.warnings,
        "notes": report.notes,
        "tables": [asdict(table) for table in report.tables],
    }
    return record | ({"charts": [asdict(chart) for chart in report.charts]} if charts else {})


def _finite(item: object) -> object:
    if isinstance(item, np.ndarray):
        return np.where(np.isfinite(item), item.astype(object), np.array(None)).tolist()
    if isinstance(item, dict):
        return {key: _finite(value) for key, value in item.items()}
    if isinstance(item, list | tuple):
        return [_finite(value) for value in item]
    return None if isinstance(item, float) and not math.isfinite(item) else item
