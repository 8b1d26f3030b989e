"""The command `coverage SEEDS [FIRST] [ANALYSIS...]`."""

import sys
from collections import defaultdict

from support.survey.coverage import classical, counting, spectra, tables, transport

_MODULES = (classical, transport, spectra)
CASES = [case for module in _MODULES for case in module.CASES]
UNCHECKED = [entry for module in _MODULES for entry in module.UNCHECKED]


def main(arguments):
    numbers = [int(word) for word in arguments if word.isdigit()]
    names = [word for word in arguments if not word.isdigit()]
    if len(numbers) not in (1, 2) or numbers[0] == 0:
        sys.exit("Give the number of seeds: coverage SEEDS [FIRST] [ANALYSIS...]")
    known = {entry.analysis for entry in [*CASES, *UNCHECKED]}
    if unknown := set(names) - known:
        sys.exit(f"No cases for {', '.join(sorted(unknown))}. Give {', '.join(sorted(known))}.")
    first = numbers[1] if len(numbers) == 2 else 0
    chosen = names or known
    return publish(
        [case for case in CASES if case.analysis in chosen],
        [entry for entry in UNCHECKED if entry.analysis in chosen],
        range(first, first + numbers[0]),
    )


def publish(cases, unchecked, seeds):
    """Prints each analysis as soon as it is done, and gives the exit status."""
    cases_of = defaultdict(list)
    for case in cases:
        cases_of[case.analysis].append(case)
    tallies_of, failures = {}, []
    for analysis, its_cases in cases_of.items():
        tallies = tallies_of[analysis] = [counting.Tally(case, seeds) for case in its_cases]
        failures += [f"{analysis}: {failure}" for failure in counting.failures(tallies)]
        print(f"### {analysis}\n\n{tables.details(tallies)}\n", flush=True)
    if unchecked:
        print(f"### Results that are not counted\n\n{tables.unchecked(unchecked)}\n")
    print(f"### All analyses, with the seeds {seeds[0]} to {seeds[-1]}\n")
    print(tables.overview(tallies_of), flush=True)
    for failure in failures:
        print(f"FAILED {failure}", file=sys.stderr)
    return 1 if failures else 0
