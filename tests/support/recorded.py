"""Results of many small runs, recorded so that a change to the code cannot move them unnoticed.

    PYTHONPATH=tests python -m support.recorded check [ANALYSIS...]
    PYTHONPATH=tests python -m support.recorded record [ANALYSIS...]

Chaos magnifies rounding, which differs between processors. So each run is recorded again with k
nudged in its last digits, and a number that this moves is given that much more room.
"""

import json
import math
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

import ctm_tui as ctm
from support.recorded_matrix import REFUSED, RUNS, SMALL
from support.recorded_models import MODELS

FILE = Path(__file__).parents[1] / "samples" / "recorded.json"
NUDGES = (1e-13, 1e-12)
# Relative, and absolute. The search of chaos-border has no k to nudge, and turns on single orbits.
ROUNDING = {"double": (1e-7, 1e-11), "single": (2e-3, 1e-5), "search": (2e-2, 1e-11)}
CHAOTIC_SHIFT = 1e-4
QUANTUM = ("anderson", "echo", "floquet", "husimi", "localization", "otoc", "spreading")
WORDING = ("warnings", "notes", "charts", "tables")


def run(setting, nudge=0.0):
    analysis, *words = setting.split()
    keys = {"": {}, "sweep": {}, "then": {}}
    for word in words:
        name, value = word.split("=")
        kind, _, key = name.rpartition(":")
        keys[kind][key] = value
    values, sweep = keys[""], keys["sweep"]
    if nudge:
        for key in {"k", "x", "depth"} & values.keys():
            values[key] = float(values[key]) * (1 + nudge)
        if "k" in sweep:
            sweep["k"] = [float(k) * (1 + nudge) for k in sweep["k"].split(",")]
    if own_model := MODELS.get(values.get("model")):
        values["model"] = own_model
    for key in sweep:
        values.pop(key, None)
    with tempfile.TemporaryDirectory() as folder:
        where = {"sessions": folder, "plugins": folder, "workers": 1}
        if not keys["then"]:
            return ctm.run(analysis, values, sweep=sweep, **where)
        ctm.run(analysis, values, name="short", **where)
        totals = {key: int(total) for key, total in keys["then"].items()}
        return ctm.resume("short", model=own_model, **totals, **where)


def number(value):
    return float(f"{value:.12g}") if value is not None and math.isfinite(value) else None


def digest(values):
    """One number for a curve or an image, which changes if its values or their order do."""
    sizes = np.abs(np.asarray(values, float)).ravel()
    weighted = (sizes * np.linspace(1, 2, sizes.size))[np.isfinite(sizes)]
    return number(weighted.mean()) if weighted.size else None


def describe(report):
    numbers = {}
    for name, result in report.values.items():
        numbers[name] = number(result.value)
        numbers[f"{name} error"] = number(result.error)
        numbers[f"{name} theory"] = number(result.theory)
    curves = {}
    for chart in report.charts:
        drawn = [series.y for series in chart.series]
        if chart.image:
            drawn.append(chart.image.values)
        for values in drawn:
            place = sum(name.startswith(f"{chart.title} #") for name in curves)
            curves[f"{chart.title} #{place}"] = digest(values)
    return {
        "numbers": numbers,
        "curves": curves,
        "warnings": sorted(getattr(warning, "kind", "text") for warning in report.warnings),
        "notes": len(report.notes),
        "charts": [[c.title, *(series.label for series in c.series)] for c in report.charts],
        "tables": [[table.title, len(table.rows)] for table in report.tables],
    }


def outcome(setting, nudge=0.0):
    """The message of a refusal, or the reports of the points and then that of their sweep."""
    try:
        result = run(setting, nudge)
    except ctm.InputError as refusal:
        return {"refused": str(refusal)}
    reports = [
        {"params": json.loads(json.dumps(dict(point.params))), **describe(point.report)}
        for point in result.points
    ]
    if len(reports) > 1:
        reports.append({"params": {}, **describe(result.report)})
    return {"reports": reports}


def record(setting):
    """The outcome, with the `shifts` of numbers under a nudge and the parts that are `unsteady`."""
    found = outcome(setting)
    if "refused" in found:
        return found
    nudged = [outcome(setting, nudge)["reports"] for nudge in NUDGES]
    for report, *others in zip(found["reports"], *nudged, strict=True):
        shifts = {}
        unsteady = {part for part in WORDING for other in others if other[part] != report[part]}
        for part in ("numbers", "curves"):
            for name, value in report[part].items():
                moved = [other[part].get(name) for other in others]
                if any((other is None) != (value is None) for other in moved):
                    # A law may hold only at an exact k, which rounding does not change.
                    if not name.endswith(" theory"):
                        unsteady.add(name)
                elif value is not None:
                    shift = max(abs(other - value) for other in moved)
                    if shift > 1e-9 * abs(value):
                        shifts[name] = float(f"{shift:.2g}")
        report.update(shifts=shifts, unsteady=sorted(unsteady))
    return found


def is_chaotic(report):
    """Whether the nudge has led to other orbits of the same ensemble."""
    return any(
        report["shifts"].get(name, 0) > CHAOTIC_SHIFT * abs(value or 0) + 1e-9
        for name, value in report["numbers"].items()
    )


def room(name, value, report, *, rounding, resampled):
    """How far a number may lie from the recorded `value`."""
    relative, absolute = rounding
    shift = report["shifts"].get(name, 0.0)
    error = report["numbers"].get(f"{name.removesuffix(' error')} error")
    statistical = max(5 * shift, 5 * error if error else 0.5 * abs(value))
    if resampled and not name.endswith(" theory"):
        return statistical + absolute
    return relative * abs(value) + absolute + min(100 * shift, statistical)


def same_param(found, recorded):
    if isinstance(recorded, float) and isinstance(found, int | float):
        return math.isclose(found, recorded, rel_tol=1e-12)
    return found == recorded


def report_differences(setting, found, recorded):
    """Params may gain keys. Everything else must stay as it is."""
    for key, value in recorded["params"].items():
        if not same_param(now := found["params"].get(key, "missing"), value):
            yield f"the key {key} is {now!r}, and was {value!r}"
    precision = recorded["params"].get("precision", "double")
    resampled = is_chaotic(recorded) and setting.split()[0] not in QUANTUM
    for part in ("charts",) if resampled else WORDING:
        if part not in recorded["unsteady"] and found[part] != recorded[part]:
            yield f"the {part} are {found[part]}, and were {recorded[part]}"
    for name in found["numbers"].keys() - recorded["numbers"].keys():
        if " " not in name and not resampled:
            yield f"{name} is a new result"
    for part in ("numbers",) if resampled else ("numbers", "curves"):
        for name, value in recorded[part].items():
            now = found[part].get(name, "missing")
            if name in recorded["unsteady"] or now == value:
                continue
            if value is None or not isinstance(now, float):
                if not resampled or name.endswith(" theory"):
                    yield f"{name} is {now}, and was {value}"
                continue
            fragile = part == "curves" or recorded["params"].get("phases") == "zero"
            kind = "search" if setting.startswith("chaos-border") and fragile else precision
            allowed = room(name, value, recorded, rounding=ROUNDING[kind], resampled=resampled)
            if abs(now - value) > allowed:
                yield f"{name} is {now}, and was {value} ± {allowed:.2g}"


def differences(setting, recorded):
    found = outcome(setting)
    if "refused" in found or "refused" in recorded:
        now, before = (each.get("refused", "(it runs)") for each in (found, recorded))
        return [] if now == before else [f"the refusal is {now!r}, and was {before!r}"]
    pairs = zip(found["reports"], recorded["reports"], strict=True)
    return [line for pair in pairs for line in report_differences(setting, *pair)]


def defaults_in(help_text):
    """The keys and their defaults, from what `ctm-tui run ANALYSIS --help` prints."""
    table = re.search(r"^key +default +meaning\n(.*?)(\n\n|\Z)", help_text, re.M | re.S)[1]
    return dict(re.findall(r"^(\w+) +(\S+)", table, re.M))


def defaults_of(analysis):
    command = [sys.executable, "-m", "ctm_tui", "run", analysis, "--help"]
    return defaults_in(subprocess.run(command, capture_output=True, text=True, check=True).stdout)


def default_differences(found, recorded):
    return [
        f"the default of {key} is {found.get(key, 'missing')}, and was {default}"
        for key, default in recorded.items()
        if found.get(key) != default
    ]


def load():
    """By setting. The entry `ANALYSIS --help` has that analysis's defaults."""
    return json.loads(FILE.read_text(encoding="utf-8"))


def settings_of(analyses):
    return [setting for setting in [*RUNS, *REFUSED] if setting.split()[0] in analyses]


def record_all(analyses):
    kept = load().items() if FILE.exists() else ()
    entries = {setting: entry for setting, entry in kept if setting.split()[0] not in analyses}
    entries |= {f"{analysis} --help": defaults_of(analysis) for analysis in analyses}
    entries |= {setting: record(setting) for setting in settings_of(analyses)}
    # One line for each setting, so that a diff names those that have changed.
    lines = [
        json.dumps({setting: entry}, ensure_ascii=False, separators=(",", ":"))[1:-1]
        for setting, entry in sorted(entries.items())
    ]
    FILE.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")


def check_all(analyses):
    """Prints each difference, and gives the number of settings that have any."""
    recorded, failed = load(), 0
    settings = [f"{analysis} --help" for analysis in analyses] + settings_of(analyses)
    for setting in settings:
        try:
            if setting.endswith("--help"):
                lines = default_differences(defaults_of(setting.split()[0]), recorded[setting])
            else:
                lines = differences(setting, recorded[setting])
        except Exception as error:  # one broken run must not hide the others
            lines = [f"it fails with {type(error).__name__}: {error}"]
        if lines:
            failed += 1
            print(setting, *lines, sep="\n    ", flush=True)
    print(f"{failed} of {len(settings)} settings differ from the record.")
    return failed


if __name__ == "__main__":
    command, *chosen = sys.argv[1:] or [""]
    if command not in ("check", "record") or set(chosen) - set(SMALL):
        sys.exit(f"Give check or record, and then any of: {', '.join(SMALL)}.")
    if command == "record":
        record_all(chosen or list(SMALL))
    else:
        sys.exit(bool(check_all(chosen or list(SMALL))))
