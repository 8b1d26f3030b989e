"""Runs a long survey, prints each setting that has a fault, and ends with the counts."""

import math
import sys
import traceback
from collections import Counter

from ctm_tui import InputError, run
from support.survey import alarms, remedies, settings, verdict
from support.survey.case import Case
from support.survey.coverage import command as coverage


def wild(analysis, values, tally):
    case = Case(analysis, values)
    expected, false_alarms = verdict.expectations(case), list(alarms.false_alarms(case))
    tally["values compared"] += sum(not math.isnan(case.found[name].value) for name in expected)
    tally["with nothing to compare"] += not expected
    tally["with a theory"] += any(value.theory for value in case.found.values())
    tally["warned"] += bool(case.result.warnings)
    tally["warned of more than the sample"] += bool(alarms.doubts(case.result))
    tally["false alarms"] += len(false_alarms)
    return [*verdict.faults(case, expected), *false_alarms]


def cures(analysis, values, tally):
    verdicts = list(remedies.try_remedies(Case(analysis, values), seconds=3))
    tally.update(word for word, _ in verdicts)
    return [f"{word}: {remark}" for word, remark in verdicts if word in remedies.FAILED]


def paper(analysis, values, tally):
    """Gives what keeps the point from being quiet and having its theory, if anything."""
    result = run(analysis, values)
    if result.report.values[settings.PAPERS_RESULTS[analysis]].theory is None:
        return ["no theory", *result.warnings, *result.report.notes]
    return result.warnings


MODES = {
    "wild": (settings.wild, wild),
    "remedies": (settings.wild, cures),
    "paper": (settings.in_the_papers_domain, paper),
}


def main(mode, count, first=0):
    (draw, judge), tally = MODES[mode], Counter()
    for number in range(int(first), int(first) + int(count)):
        analysis, values = draw(number)
        try:
            found = judge(analysis, values, tally)
        except InputError:
            tally["refused"] += 1
            continue
        except Exception:
            found = [traceback.format_exc(limit=-3)]
        tally["flagged"] += bool(found)
        if found:
            print(f"{number} {analysis} {values}", *found, sep="\n    ", flush=True)
    print(f"{count} settings: {dict(tally)}")
    return 1 if tally["flagged"] else 0


if __name__ == "__main__":
    if sys.argv[1:2] == ["coverage"]:
        sys.exit(coverage.main(sys.argv[2:]))
    sys.exit(main(*sys.argv[1:]))
