"""Takes off what NumPy, pandas, IPython, MATLAB, Julia, R, Mathematica and Fortran print around
their numbers. It only ever removes what cannot be a value, and keeps the lines' numbers.
"""

import re
from dataclasses import dataclass, field

from ctm_tui import text
from ctm_tui.errors import InputError
from ctm_tui.inputs.nesting import in_rows

_COMMENT = re.compile(r"#.*|^\s*(%|!|//).*|\s(!|//).*")
# These ways to print a missing value would pass for a comment, a function or arithmetic.
_MISSING = re.compile(
    r"""(?<![^\s,;|"'(\[{])(
        [-+]?1[.,](\#(IND|[QS]NAN|IO|QO|QNB|[JR])0*|\$)(e\+0+)?       # Windows' C library
      | [-+]?(?i:nan)\(\w*\) | (np|numpy|math)\.(nan|NaN) | Missing\[[^][\n]*\]
      | \#(N/[ADB]|NV|NUM!|ZAHL!|NOMBRE!|VALUE!|WERT!|VALEUR!|¡?VALOR!|¡?DIV/0!|REF!|BEZUG!|NULL!
          |NAME\?|ERROR!) | Err:5[0-9]{2}                             # spreadsheets
    )(?![^\s,;|"')\]}])""",
    re.VERBOSE,
)
# What Fortran or a spreadsheet prints in a column that is too narrow for its number.
_OVERFLOWED = re.compile(r"(?<=[0-9.])\*{4,}|(?<=[\s,;])\*{3,}|(?<=[,;\t])#{4,}(?=[,;\t]|$)")
_EMPTY_CELL = re.compile(r'^""$', re.MULTILINE)  # pandas' NaN, in a file of one column
_MATHEMATICA_COMMENT = re.compile(r"\(\*[^*\n]*\*\)")
_INFINITE = re.compile(r"1[.,]#INF0*(e\+0+)?")
_AROUND = re.compile(r"Around\[([^][,]+),\s*([^][,]+)\]")
_PROMPT = re.compile(r"\s*(In ?\[[0-9]+\]:=?|>>>|>>|julia>|>(?= ))")
_OUTPUT = re.compile(r"\s*Out ?\[[0-9]+\](//\w+)?[:=]")
_FRAMING = re.compile(
    r"[0-9]+(-element|×[0-9]+|x[0-9]+) [A-Za-z].*"  # Julia's and MATLAB's sizes
    r"|(Name: .*|Length: .*, )?dtype: \w+|\[[0-9]+ rows x [0-9]+ columns\]"  # pandas
    r"|(\[,[0-9]+\]\s*)+|&\w+|/"  # R's column heads, and a Fortran namelist's ends
    r"|```\w*"  # Markdown
)
_COLUMNS = re.compile(r"Columns? [0-9]+( (through|and) [0-9]+)?:?")
_SCALE = re.compile(r"(1\.0*e[-+][0-9]+) \*")
_R_INDEX = re.compile(r"\s*\[[0-9]+(,?)\]\s+(?=[-+.0-9N])")
_ASSIGNMENT = re.compile(r"\s*([^\W\d][\w.]*)(\([0-9:]+\)|\[[0-9]+\])?\s*(:?=|<-)\s*")
_PARAMETERS = {"k", "t", "x", "n", "seed", "hbar", "ħ", "ntilde", "realization"}
_SCALAR = re.compile(r"\b(?:(?:np|numpy)\.)?(?:float|int|Float|complex)[0-9]{2,3}\(([^()]*)\)")
_CALL = re.compile(r"\s*(?:(?:np|numpy|jnp|torch)\.)?(?:[aA]rray|asarray|tensor|matrix|list|c)?\(")
_KEYWORDS = re.compile(r",?\s*\b(dtype=[\w.'\"<>]+|shape=\([0-9, ]*\))")
_CUT_SHORT = re.compile(r"\.\.\.|[…⋮]|^\s*\.\.\s|<<[0-9]+>>|getOption")


@dataclass
class Printout:
    """`flowing` says that its lines are one list, broken only to fit the screen."""

    lines: list[tuple[int, str]] = field(default_factory=list)
    skipped: list[int] = field(default_factory=list)
    flowing: bool = False
    scale: float = 1.0


def plain_expressions(written: str) -> str:
    """Numbers in this program's spelling."""
    written = _MISSING.sub("nan", _INFINITE.sub("inf", written))
    written = _EMPTY_CELL.sub("nan", _MATHEMATICA_COMMENT.sub("", written))
    written = re.sub(
        r"(?m)^ *[-+]?[0-9].*[*#]{3}.*", lambda row: _OVERFLOWED.sub(" nan", row[0]), written
    )
    written = _SCALAR.sub(r"\1", _AROUND.sub(r"\1±\2", written))
    written = re.sub(r"(?<=[0-9.]) I(?=\s*[,\]}\n]|$)", "I", written)
    written = re.sub(r"\b(?:np|numpy|math|torch)\.(pi|sqrt)\b", r"\1", written)
    written = re.sub(r"(?<=[0-9.])`+[0-9.]*", "", written).replace("*^", "e")
    return re.sub(r"(?<=[0-9])f(?=[-+]?[0-9])", "e", written)


def unwrapped(content: str, *, in_columns: bool = False) -> Printout:
    """Where values come `in_columns`, a line such as `depth = 734` cannot be one of them."""
    found = Printout()
    numbered = enumerate(
        plain_expressions(content).translate(str.maketrans("{}", "[]")).split("\n"), 1
    )
    lines = [(number, _COMMENT.sub("", line).strip(" \u00a0")) for number, line in numbered]
    lines = [(number, line) for number, line in lines if line.strip()]
    answered = any(not _PROMPT.match(line) for _, line in lines)
    for number, line in lines:
        prompt = _PROMPT.match(line)
        if prompt and (not answered or line.rstrip().endswith((",", "[", "..."))):
            line, prompt = line[prompt.end() :], None
        if scale := _SCALE.fullmatch(line):
            found.scale = float(scale[1])
        elif prompt or _FRAMING.fullmatch(line.strip()) or _COLUMNS.fullmatch(line):
            found.skipped.append(number)
            found.flowing |= bool(_COLUMNS.fullmatch(line))
        else:
            found.lines.append((number, _one_line(number, line, found)))
    _without_names(found, in_columns)
    _without_brackets(found, in_columns)
    return found


def _one_line(number: int, line: str, found: Printout) -> str:
    if output := _OUTPUT.match(line):
        line = line[output.end() :]
    if index := _R_INDEX.match(line):
        line, found.flowing = line[index.end() :], not index[1]
    if continued := re.search(r"(?<=[0-9,] )(\.\.\.|\\|&)$", line):
        line, found.flowing = line[: continued.start()], True
    if _CUT_SHORT.search(line) and not re.search(r"[^\W\d_]{3}\s*(\.\.\.|…)", line):
        raise InputError(
            f"line {number}: the print-out leaves values out. Write all of them to a file."
        )
    return _KEYWORDS.sub("", line).strip(" ")


def _without_names(found: Printout, in_columns: bool) -> None:
    """`alpha = …` names values. Among bare values, `k = 0.2` may as well be a parameter."""
    named = {number: _ASSIGNMENT.match(line) for number, line in found.lines}
    lines = []
    for number, line in found.lines:
        if name := named[number]:
            rest = line[name.end() :]
            single = re.fullmatch(r"[^\s,;\[(]+[,;]?", rest)
            parameter = single and name[1].lower() in _PARAMETERS and not name[2]
            remark = in_columns and not (rest.startswith("[") or _CALL.match(rest))
            if "=" in rest or parameter or remark:
                found.skipped.append(number)
                continue
            if single and not all(named.values()):
                raise InputError(
                    f"line {number}: {text.quoted(line)} could be a phase or a remark; take the"
                    " name off, or put # in front."
                )
            line = rest
        lines.append((number, line))
    found.lines = lines


def _without_brackets(found: Printout, in_columns: bool) -> None:
    lines = found.lines
    first = next((i for i, (_, line) in enumerate(lines) if _CALL.match(line)), None)
    if first is not None and (call := _CALL.match(lines[first][1])):
        whole = "\n".join(line for _, line in lines[first:]).rstrip(" ;")
        if _closes_last(whole[call.end() - 1 :]) and ("," in whole or "[" in whole):
            inner = f"[{whole[call.end() : -1]}]".split("\n")
            lines[first:] = [
                (number, line) for (number, _), line in zip(lines[first:], inner, strict=False)
            ]
    if laid_out := in_rows(lines, in_columns):
        lines, found.flowing = laid_out, False
    opened = [line.count("[") - line.count("]") for _, line in lines]
    rows = sum("[" in line for _, line in lines)
    found.flowing |= rows == 1 and any(opened)
    found.lines = [(number, line) for number, line in lines if line.strip(" \t,;\"'[]")]


def _closes_last(bracketed: str) -> bool:
    depth = 0
    for place, char in enumerate(bracketed):
        depth += (char == "(") - (char == ")")
        if not depth:
            return place == len(bracketed) - 1
    return False
