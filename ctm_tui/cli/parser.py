"""The commands and their options."""

import argparse
from collections.abc import Sequence
from typing import NoReturn

from ctm_tui import text
from ctm_tui.errors import InputError
from ctm_tui.runner.slurm import DEFAULT_JOBS
from ctm_tui.version import __version__

_DESCRIPTION = """\
A workbench for kicked systems, classical and quantum: the kicked rotor, the
Chirikov typical map, or a model of your own.
Without a command, it opens the app."""
COMMANDS = {
    "run": "start an analysis, or a recipe",
    "resume": "carry a session on, or make it larger, longer or wider",
    "list": "list the sessions, or those that pass a filter",
    "show": "print a session's results and charts",
    "pause": "stop a session, wherever it is running",
    "rename": "give a session another name",
    "note": "write a note on a session, or print it",
    "rm": "delete sessions, by moving them to the trash",
    "restore": "undo the last deletion, or bring named sessions back from the trash",
    "trash": "list the deleted sessions, or free their space",
    "export": "write results, a figure or a recipe to a file",
    "plugins": "list analyses, models, starts and observables; write or check one",
    "paper": "reproduce the figures of the paper, with a scorecard",
}
_TAKE_A_VALUE = ("--sessions", "--plugins", "--workers", "--scheduler", "--slurm-jobs", "--sort")
_HOUSEKEEPING = ("list", "rename", "note", "rm", "restore", "trash")


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        if self.prog.endswith("run") and message.startswith("unrecognized"):
            message += "; parameters are written KEY=VALUE, without dashes"
        raise InputError(f"{text.printable(message)}. See '{self.prog} --help'.")


def parse(words: Sequence[str]) -> tuple[str | None, argparse.Namespace]:
    """The command, which is None for the app, and its options. These may come before it, too."""
    rest = list(words)
    first = next(
        (
            i
            for i, word in enumerate(rest)
            if not word.startswith("-") and (i == 0 or rest[i - 1] not in _TAKE_A_VALUE)
        ),
        None,
    )
    command = rest.pop(first) if first is not None and rest[first] in COMMANDS else None
    if (
        first is not None
        and not command
        and any(not word.startswith("-") for word in rest[first + 1 : first + 2])
    ):
        raise InputError(
            f"There is no command {text.quoted(rest[first])}."
            f" {text.suggestion(rest[first], COMMANDS)}"
        )
    return command, parser_of(command).parse_intermixed_args(rest)


def scheduler_of(options: argparse.Namespace) -> str | None:
    """Where the options say to run, as `Workbench` takes it."""
    address: str | None = getattr(options, "scheduler", None)
    jobs = getattr(options, "slurm_jobs", None)
    if jobs is None and not getattr(options, "slurm", False):
        return address
    if address:
        raise InputError("--slurm starts a scheduler of its own. Leave out --scheduler or --slurm.")
    return "slurm" if jobs is None else f"slurm jobs={jobs}"


def parser_of(command: str | None) -> argparse.ArgumentParser:
    parser = _Parser(
        prog=f"ctm-tui {command or ''}".strip(),
        description=(COMMANDS[command] if command else _DESCRIPTION),
        epilog=(
            None
            if command
            else "commands:\n" + "\n".join(f"  {name:9}{about}" for name, about in COMMANDS.items())
        ),
        formatter_class=argparse.RawDescriptionHelpFormatter,
        add_help=command != "run",
        allow_abbrev=False,
    )
    add = parser.add_argument
    if command is None:
        add("name", nargs="?", metavar="NAME", help="the session to open")
        add("--version", action="version", version=f"ctm-tui {__version__}")
    elif command == "run":
        add("analysis", nargs="?", metavar="ANALYSIS|RECIPE.toml")
        add("values", nargs="*", default=[], metavar="KEY=VALUE")
        add("-h", "--help", action="store_true", help="show this, or the parameters of ANALYSIS")
        add("--preset", metavar="P", help="start from named settings")
        add(
            "--where",
            default="",
            metavar="TEST",
            help="keep only the points that pass, as in 'k<=1'",
        )
        add("--name", help="the session's name")
        add("--resume", action="store_true", help="with --name: carry it on if it has been begun")
    elif command == "plugins":
        add("action", nargs="?", metavar="new|check")
        add("name", nargs="?", metavar="NAME")
        add("values", nargs="*", default=[], metavar="KEY=VALUE", help="parameters for the check")
        kinds = parser.add_mutually_exclusive_group()
        for kind in "model", "start", "observable":
            about = f"NAME is {text.with_article(kind)}, and not an analysis"
            kinds.add_argument(
                f"--{kind}", dest="kind", action="store_const", const=kind, help=about
            )
        about = "NAME is a model with a step of its own"
        kinds.add_argument("--step", dest="kind", action="store_const", const="step", help=about)
        add("--preset", metavar="P", help="with check: start from named settings")
        add(
            "--package",
            action="store_true",
            help="with new: an installable package, in this folder",
        )
    elif command == "paper":
        add(
            "figures", nargs="*", default=[], metavar="FIGURE", help="fig2 to fig10; by default all"
        )
        add("--quick", action="store_true", help="at reduced size, in a few minutes")
        add(
            "-o", "--output", default="paper", metavar="DIR", help="where to write (default: paper)"
        )
    elif command in _HOUSEKEEPING:
        _add_housekeeping(command, parser)
    else:
        add("name", metavar="NAME")
    if command == "resume":
        add("values", nargs="*", default=[], metavar="realizations=TOTAL|periods=TOTAL")
    if command in ("run", "resume"):
        add(
            "--sweep",
            action="append",
            default=[],
            metavar="KEY=VALUES",
            help="a,b,c or lo:hi:n or lo:hi:n:log; repeat it for more axes",
        )
        add(
            "--until",
            metavar="RESULT=ERROR",
            help="add realizations until the error is this small, as in D=0.5%% or D=0.001",
        )
    if command == "export":
        add("more", nargs="*", default=[], metavar="NAME", help="more sessions, for an overlay")
        add("--width", metavar="W", help="of a figure: single, double, or a length such as 8.6cm")
        add("--labels", metavar="A,B", help="for the legend: of each session, then of --data")
        add(
            "-o",
            "--output",
            required=True,
            metavar="FILE",
            help="ending in .csv, .json, .npz, .png, .svg, .pdf, .gif, .py or .toml",
        )
    if command in ("show", "export"):
        add("--chart", metavar="TITLE", help="one chart, by its title")
        add("--point", type=int, metavar="N", help="one point of a sweep, counted from 1")
        add("--data", metavar="FILE", help="your measured points: x, y and an optional error")
        add("--columns", metavar="X,Y[,ERROR]", help="those of --data, by name or number from 1")
        add("--units", metavar="UNITS", help="of the charts: scaled (the default) or recoil")
    if command in (None, "run", "resume", "paper"):
        add("--workers", type=int, metavar="N", help="threads (default: the cores available)")
        add("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
        add("--slurm", action="store_true", help="run on SLURM jobs, submitted as they are needed")
        add(
            "--slurm-jobs",
            metavar="N",
            help=f"like --slurm, with at most N jobs at once (default: {DEFAULT_JOBS})",
        )
    if command in ("run", "resume"):
        add("--detach", action="store_true", help="run in the background")
    if command in ("run", "resume", "list", "show", "plugins"):
        add("--json", action="store_true", help="print JSON alone on standard output")
    add("--sessions", metavar="DIR", help="the sessions folder")
    add("--plugins", metavar="DIR", help="the folder of single-file plugins")
    add("--ascii", action="store_true", help="use only ASCII characters")
    return parser


def _add_housekeeping(command: str, parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    if command == "list":
        add(
            "filter",
            nargs="*",
            default=[],
            metavar="FILTER",
            help="a word of the name, analysis, status or note, or a test: 'k>1', model=harper",
        )
        add(
            "--sort",
            default="newest",
            metavar="ORDER",
            help="newest (the default), oldest, name, analysis, status, or a parameter such as k",
        )
    elif command == "rename":
        add("name", metavar="NAME")
        add("new_name", metavar="NEW_NAME")
    elif command == "note":
        add("name", metavar="NAME")
        add("words", nargs="*", default=[], metavar="TEXT", help="the new note; '' removes it")
    elif command == "rm":
        add("names", nargs="+", metavar="NAME")
        add("--forever", action="store_true", help="free the space at once, with no way back")
    elif command == "restore":
        add("names", nargs="*", default=[], metavar="NAME")
    else:
        add("--empty", action="store_true", help="delete what is in the trash for good")
