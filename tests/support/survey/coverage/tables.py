"""The counts as Markdown."""

import math

import numpy as np

from ctm_tui import text
from support.survey.coverage.counting import false_alarms

_NOTHING = "-"


def overview(tallies_of):
    """One row for each analysis."""
    rows = []
    for analysis, tallies in tallies_of.items():
        runs = sum(tally.runs for tally in tallies)
        counts = [count for tally in tallies for count in tally.counts.values()]
        covered = _share(sum(c.covered for c in counts), sum(c.judged for c in counts))
        warned = _share(sum(tally.warned for tally in tallies), runs)
        alarms = _share(*false_alarms(tallies))
        rows.append([f"`{analysis}`", len(tallies), runs, covered, warned, alarms])
    columns = ["analysis", "settings", "runs", "within two error bars", "warned", "false alarms"]
    return _table(columns, rows)


def details(tallies):
    """One row for each result at each setting."""
    columns = ["setting", "runs", "warned", "false alarms", "result", "true value"]
    columns += ["within two error bars", "left out", "deviation: mean, rms", "source"]
    rows = []
    for tally in tallies:
        warned = _share(tally.warned, tally.runs)
        if tally.kinds:
            warned += f" ({', '.join(kind for kind, _ in tally.kinds.most_common())})"
        setting = [f"`{tally.case.setting}`", tally.runs, warned, _share(*false_alarms([tally]))]
        results = [_result(name, tally) for name in tally.counts] or [[_NOTHING] * 6]
        rows.append(setting + results[0])
        rows += [[""] * len(setting) + result for result in results[1:]]
    return _table(columns, rows)


def unchecked(entries):
    rows = [
        [f"`{entry.analysis}`", ", ".join(f"`{name}`" for name in entry.results), entry.reason]
        for entry in entries
    ]
    return _table(["analysis", "results", "why they are not counted"], rows)


def _result(name, tally):
    truth, count = tally.case.truths[name], tally.counts[name]
    value = "none"
    if not math.isnan(truth.value):
        value = text.measurement(truth.value, truth.uncertainty or None)
    deviation = _NOTHING
    if count.deviations:
        rms = math.sqrt(np.mean(np.square(count.deviations)))
        deviation = f"{np.mean(count.deviations):+.1f}, {rms:.1f}"
    covered = _share(count.covered, count.judged)
    return [f"`{name}`", value, covered, count.left_out, deviation, truth.source]


def _share(part, whole):
    return f"{part / whole:.0%} of {whole}" if whole else _NOTHING


def _table(columns, rows):
    lines = [_row(columns), "|---" * len(columns) + "|", *map(_row, rows)]
    return "\n".join(lines)


def _row(cells):
    return "| " + " | ".join(str(cell).replace("|", r"\|") for cell in cells) + " |"
