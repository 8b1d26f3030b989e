"""Runs a case with many seeds, and judges the counts."""

import math
from collections import Counter, defaultdict
from dataclasses import dataclass, field

from scipy.stats import binom

# Two error bars hold 95.4% of a normal distribution, but only 93.6% if the error is itself
# estimated from 16 samples.
LEAST_COVERAGE = 0.93
MOST_FALSE_ALARMS = 0.05
# There are some hundred counts, and honest ones should seldom fail by chance.
SIGNIFICANCE = 0.001
_ROUNDING = 1e-9


@dataclass
class Count:
    """What became of one result in the runs that had no warning."""

    covered: int = 0
    missed: int = 0
    left_out: int = 0
    deviations: list[float] = field(default_factory=list)  # from the truth, in error bars

    @property
    def judged(self):
        return self.covered + self.missed

    def add(self, found, truth):
        """A number without an error bar claims to be exact."""
        if found is None or math.isnan(found.value):
            if math.isnan(truth.value):
                self.covered += 1
            else:
                self.left_out += 1
            return
        error = math.hypot(found.error or 0, truth.uncertainty)
        distance = found.value - truth.value
        if abs(distance) <= 2 * error + _ROUNDING * max(1, abs(truth.value)):
            self.covered += 1
        else:
            self.missed += 1
        if error > 0 and math.isfinite(distance):
            self.deviations.append(distance / error)


class Tally:
    """The counts of one case."""

    def __init__(self, case, seeds):
        self.case, self.runs, self.warned = case, len(seeds), 0
        self.kinds = Counter()
        self.counts = {name: Count() for name in case.truths}
        for seed in seeds:
            result = case.run(seed)
            if result.warnings:
                self.warned += 1
                self.kinds.update({getattr(w, "kind", "plain text") for w in result.warnings})
                continue
            for name, truth in case.truths.items():
                self.counts[name].add(result.report.values.get(name), truth)


def false_alarms(tallies):
    """Gives their number, and that of the sound runs."""
    sound = [tally for tally in tallies if tally.case.sound]
    return sum(tally.warned for tally in sound), sum(tally.runs for tally in sound)


def failures(tallies):
    """What is significantly wrong in the cases of one analysis, singly or together.

    The results of one run are correlated, so different results are never pooled.
    """
    by_result = defaultdict(list)
    for tally in tallies:
        yield from _too_many_alarms(tally.case.setting, [tally])
        for name, count in tally.counts.items():
            by_result[name].append(count)
            yield from _too_few_covered(f"{name} at {tally.case.setting}", [count])
            if tally.case.sound and count.left_out > count.judged:
                yield f"{name} at {tally.case.setting}: left out of most runs, with no warning"
    if len(tallies) > 1:
        yield from _too_many_alarms("all sound settings", tallies)
    for name, counts in by_result.items():
        if len(counts) > 1:
            yield from _too_few_covered(f"{name} at all settings", counts)


def _too_few_covered(subject, counts):
    covered, judged = sum(c.covered for c in counts), sum(c.judged for c in counts)
    if binom.cdf(covered, judged, LEAST_COVERAGE) < SIGNIFICANCE:
        yield f"{subject}: only {covered} of {judged} within two error bars"


def _too_many_alarms(subject, tallies):
    alarms, runs = false_alarms(tallies)
    if binom.sf(alarms - 1, runs, MOST_FALSE_ALARMS) < SIGNIFICANCE:
        yield f"{subject}: {alarms} false alarms in {runs} runs"
