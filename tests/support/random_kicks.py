"""Random kicks from all that compiles, against Python and against finite differences.

To try many, run `python -m support.random_kicks COUNT [SEED]` in `tests`.
"""

import math
import random
import sys
from collections import Counter

import numpy as np

from ctm_tui import CtmError
from ctm_tui.formulas import tangents
from ctm_tui.formulas.checking import Traced, probes, rounding_spreads
from ctm_tui.formulas.evaluation import Evaluator
from ctm_tui.formulas.machine_code import loop
from ctm_tui.formulas.symbols import Symbol, in_order

CONSTANTS = ["0.0", "1.0", "-1.0", "2.0", "0.5", "0.1", "49.0", "-3.0", "0.73", "math.tau"]
AWKWARD = [
    *(0.0, -0.0, 1.0, -1.0, 0.5, 0.1, 0.3, 2.5, 49.0, 98.0, -147.0, math.pi, math.tau, math.pi / 2),
    *(1e-14, -1e-20, 1e-300, 5e-324, 710.0, 1e9, -3e13, 2.0**53, 1e22, -1e300),
    *(math.inf, -math.inf, math.nan),
]
# {} is a number and {c} a condition. The exact ones must give Python's result to the last bit.
OPERATORS = [f"({{}} {sign} {{}})" for sign in ("+", "-", "*", "/", "%", "//")]
EXACT = [
    *OPERATORS,
    *("(-{})", "(+{})", "abs({})", "min({}, {})", "max({}, {})", "divmod({}, {})[1]"),
    *("({} if {c} else {})", "(1.0 * np.where({c}, {}, {}))", "({c} * {})"),
    "np.clip({}, {}, {})",
    *(f"(1.0 * {name}({{}}))" for name in ("round", "math.floor", "math.ceil", "math.trunc")),
    *("math.sqrt({})", "math.fabs({})", "math.fmod({}, {})", "math.degrees({})"),
    *(f"np.{name}({{}})" for name in ("sqrt", "abs", "sign", "floor", "ceil", "trunc", "rint")),
    *(f"np.{name}({{}})" for name in ("round", "square", "reciprocal", "negative", "radians")),
    *(f"np.{name}({{}}, {{}})" for name in ("mod", "fmod", "floor_divide", "minimum", "maximum")),
    "np.sum(np.array([{}, {}]) * {})",
]
_UNARY = "sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh exp exp2 expm1 cbrt log log2"
ROUNDED = [
    *(f"{m}.{name}({{}})" for name in [*_UNARY.split(), "log10", "log1p"] for m in ("math", "np")),
    *(f"{m}.{name}({{}}, {{}})" for name in ("atan2", "hypot") for m in ("math", "np")),
    *(f"({{}} ** {exponent})" for exponent in ("2", "3", "-1", "-2", "0")),
    *(f"(abs({{}}) ** {exponent})" for exponent in ("0.5", "1.5", "{}")),  # never complex
    *("math.log({}, {})", "math.hypot({}, {}, {})", "math.pow({}, {})", "helper({})"),
    "np.pow(abs({}), {})",  # NumPy's versions disagree about the root of -infinity
    "math.copysign({}, max(-1.0, {}))",  # the sign of NaN is not defined
]
COMPARISONS = [f"({{}} {sign} {{}})" for sign in ("<", "<=", ">", ">=", "==", "!=")]
CONDITIONS = [
    *("({c} & {c})", "({c} | {c})", "({c} ^ {c})", "({c} and {c})", "({c} or {c})", "(not {c})"),
    *("np.logical_not({c})", "math.isnan({})", "np.isfinite({})", "math.isinf({})"),
]

VARIABLES = {"x": Symbol("variable", 0), "y": Symbol("variable", 1)}
KEYS = [variable.key for variable in VARIABLES.values()]
DIRECTION = (0.6, -0.8)
ORDINARY_STARTS, STARTS, LANES, PACK = 6, 16, 4, 50


def helper(x):
    return math.sin(x) if x > 0 else x * np.cos(x)


class Kick:
    """A function of x and y that gives one number."""

    def __init__(self, rng):
        self.rng, self.exact, self.names = rng, rng.random() < 0.4, ["x", "y", "x", "y"]
        lines = ["def kick(x, y):"]
        if rng.random() < 0.25:
            lines += [f"if {self.condition(1)}:", f"    x = {self.number(1)}"]
            if rng.random() < 0.5:
                lines += ["else:", f"    x, y = y, {self.number(1)}"]
        if rng.random() < 0.05:
            lines += ["for _ in range(2):", f"    y = {self.number(1)}"]
        lines.append(f"return {self.number(rng.choice([1, 1, 2, 2, 2, 3]), leaves=0)}")
        self.source = "\n    ".join(lines)
        names = {"math": math, "np": np, "helper": helper}
        exec(compile(self.source, "<random kick>", "exec"), names)
        self.function = names["kick"]

    def number(self, depth, leaves=0.5):
        rng = self.rng
        if depth <= 0 or rng.random() < leaves:
            return rng.choice(self.names) if rng.random() < 0.8 else f"({rng.choice(CONSTANTS)})"
        kinds = [OPERATORS, EXACT] if self.exact else [OPERATORS, EXACT, ROUNDED, ROUNDED]
        return self.filled(rng.choice(rng.choice(kinds)), depth)

    def condition(self, depth):
        joined = depth > 0 and self.rng.random() < 0.3
        return self.filled(self.rng.choice(CONDITIONS if joined else COMPARISONS), depth)

    def filled(self, template, depth):
        while "{c}" in template:
            template = template.replace("{c}", self.condition(depth - 1), 1)
        return template.format(*(self.number(depth - 1) for _ in range(template.count("{}"))))

    def in_python(self, x, y):
        """None where there is no real result."""
        try:
            value = self.function(x, y)
        except (ArithmeticError, ValueError):
            return None
        return float(value)


def compiled(formulas, starts):
    """All formulas in one loop, which spreads the cost of compiling."""
    rows = np.zeros((len(formulas), starts.shape[1]))
    rows[:2] = starts
    same = [Symbol("variable", index) for index in range(len(formulas))]
    plan = np.array([1, -1])
    run = loop(formulas, same, 0, 0, LANES)
    run(rows.ctypes.data, 0, 0, 0, plan.ctypes.data, starts.shape[1], 1, LANES, 0, 1)
    return rows.tolist()


def spread(formula, x, y):
    return rounding_spreads(Evaluator([formula]), dict(zip(KEYS, (x, y), strict=True)))[0]


def evaluated(formula, x, y):
    return float(Evaluator([formula])(dict(zip(KEYS, (x, y), strict=True)))[0])


def jumps(formulas, points):
    """Whether some part takes a step between the points, as y % x does for a tiny x."""
    kinds = ("floor", "ceil", "trunc", "rint", "sign")
    steps = [part for part in in_order(formulas) if part.operation in kinds]
    steps += [p.operands[0] // p.operands[1] for p in in_order(formulas) if p.operation == "mod"]
    rows = Evaluator(steps)(dict(zip(KEYS, np.transpose(points), strict=True)))
    return any(np.ptp(row) != 0 for row in rows)


def value_fault(kick, formula, x, y, ours, tally):
    expected = kick.in_python(x, y)
    tally["values against Python" if expected is not None else "values against NumPy"] += 1
    if expected is None:
        expected = evaluated(formula, x, y)
    if ours == expected or (math.isnan(ours) and math.isnan(expected)):
        return None
    if not kick.exact:
        if math.isclose(ours, expected, rel_tol=1e-14, abs_tol=1e-307):
            return None
        allowed = spread(formula, x, y)
        if allowed == math.inf or abs(ours - expected) <= allowed:
            tally["values within amplified rounding"] += 1
            return None
    return f"value {ours!r}, not {expected!r}"


def slope_fault(kick, formula, slope, x, y, ours, tally):
    step = 1e-6
    points = [(x + n * step * DIRECTION[0], y + n * step * DIRECTION[1]) for n in (-1, 0, 1)]
    values = [kick.in_python(*point) for point in points]
    if None in values or not all(map(math.isfinite, values)) or not abs(x) + abs(y) < 1e3:
        return None
    left, right = (values[1] - values[0]) / step, (values[2] - values[1]) / step
    expected = (left + right) / 2
    tolerance = 1e-4 * abs(expected) + 1e-6
    if not abs(left - right) < tolerance < 10:  # a corner, or jumps
        return None
    if not abs(ours - expected) <= tolerance:
        # The whole may be smooth where a part is not, as max(x, 0) + min(x, 0) at 0.
        around = [evaluated(slope, *points[0]), evaluated(slope, *points[2])]
        on_corner = not np.allclose(around, ours, 1e-4, 1e-6, equal_nan=True)
        noise = max(spread(formula, x, y), 1e-15 * abs(values[1])) / step
        if (
            on_corner
            or jumps([formula, slope], points)
            or noise > tolerance
            or spread(slope, x, y) > tolerance
        ):
            tally["slopes that differences cannot judge"] += 1
            return None
        parts = Evaluator(in_order([formula]))(dict(zip(KEYS, (x, y), strict=True)))
        if math.isnan(ours) and not np.isfinite(parts).all():
            tally["slopes that are NaN after an infinite step"] += 1
            return None
        return f"slope {ours!r}, not {expected!r}"
    tally["slopes against differences"] += 1
    return None


def faults(rng, count, tally):
    """What is wrong with `count` random kicks."""
    pairs = [(rng.uniform(-3, 3), rng.uniform(-3, 3)) for _ in range(ORDINARY_STARTS)]
    pairs += [(rng.choice(AWKWARD), rng.choice(AWKWARD)) for _ in range(STARTS - len(pairs))]
    found, kicks, formulas = [], [], []
    with np.errstate(all="ignore"):
        for kick in (Kick(rng) for _ in range(count)):
            try:
                source = Traced(kick.function, VARIABLES, 1)
                source.check(dict(zip(KEYS, probes(2), strict=True)))
            except CtmError as refusal:
                if constant_error(refusal):
                    tally["kicks refused for an error among constants"] += 1
                else:
                    found.append(f"{refusal}\n{kick.source}")
                continue
            kicks.append(kick)
            along = dict(zip(KEYS, DIRECTION, strict=True))
            formulas += [*source.formulas, *tangents.changes(source.formulas, along)]
        rows = compiled(formulas, np.transpose(pairs)) if kicks else []
        for index, kick in enumerate(kicks):
            tally["kicks compiled"] += 1
            (formula, slope), (values, slopes) = (a[2 * index :][:2] for a in (formulas, rows))
            for (x, y), value, change in zip(pairs, values, slopes, strict=True):
                fault = value_fault(kick, formula, x, y, value, tally) or slope_fault(
                    kick, formula, slope, x, y, change, tally
                )
                if fault:
                    found.append(f"{fault} at x={x!r}, y={y!r}\n{kick.source}")
                    break
    return found


def constant_error(refusal):
    """As in 1.0 / 0.0, which Python itself raises."""
    words = ("zero", "modulo", "divmod", "domain", "range", "negative", "cannot convert")
    return any(word in str(refusal) for word in words)


def main(count, seed=0):
    tally, wrong = Counter(), 0
    rng = random.Random(seed)
    while (missing := count - tally["kicks compiled"]) > 0:
        for fault in faults(rng, min(PACK, missing), tally):
            wrong += 1
            print(fault, flush=True)
    for what, number in [*sorted(tally.items()), ("faults", wrong)]:
        print(f"{number:>10} {what}")
    return 1 if wrong else 0


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
