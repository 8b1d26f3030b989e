"""What the viewer says in words: a session's results in brief, in full, and its details."""

from rich.console import Group, RenderableType
from rich.text import Text

from ctm_tui import text
from ctm_tui.analysis.report import Report
from ctm_tui.render import tables
from ctm_tui.render.look import Look
from ctm_tui.store.outcome import Outcome

_MOST_POINTS = 200

WELCOME = Text.assemble(
    ("\n Welcome to the Chirikov typical map.\n\n", "bold"),
    *(
        piece
        for key, meaning in [
            ("n", "start an analysis and watch it converge"),
            ("x", "explore phase space"),
            ("?", "see all keys"),
        ]
        for piece in (" ", (f" {key} ", "reverse"), f" {meaning}\n")
    ),
    "\n Work is saved as it goes, and carries on if the\n connection drops.",
)


def brief(outcome: Outcome, report: Report, look: Look, lines: int) -> Text:
    """The first results, leaving room for the first warning."""
    warnings = [*outcome.problems, *report.warnings]
    rows = [row for row in tables.value_rows(report, look) if row[1] != "-"]
    rows = rows[: lines - bool(warnings)]
    if not rows and report is outcome.summary:
        done = sum(point.progress == 1 for point in outcome.points)
        return _lines([Text(f"{done} of {len(outcome.points)} points done")], warnings, look)
    names, values = (max((len(row[column]) for row in rows), default=0) for column in (0, 1))
    shown = [
        Text.assemble(
            (name.ljust(names), "bold"),
            f"  {value:{values}}  ",
            f"theory {theory}" + f"  ratio {ratio}" * bool(ratio) if theory else (note, "dim"),
        )
        for name, value, theory, ratio, note in rows
    ]
    return _lines(shown, warnings, look)


def table(outcome: Outcome, report: Report, look: Look, width: int) -> RenderableType:
    parts: list[RenderableType] = [*tables.remarks(outcome.problems, look)]
    parts += tables.results(report, look, width)
    if report is outcome.summary:
        columns, rows = tables.point_rows(outcome, look, 2)
        parts += [tables.grid(columns, rows[:_MOST_POINTS]), Text("Press p to open a point.")]
    return Group(*parts) if parts else Text("No results yet.", "dim")


def details(outcome: Outcome, point: int | None, look: Look) -> RenderableType:
    description = outcome.description
    params = description.params if point is None else description.point(point - 1)
    axes = description.request.sweep if point is None else {}
    rows = [
        *(
            [key, text.setting(value)]
            for key, value in (params | axes).items()
            if value is not None
        ),
        ["", ""],
        ["created", description.created[:19].replace("T", " ") + " UTC"],
        ["run time", text.duration(outcome.status.seconds)],
        ["plugin", f"{description.analysis} {description.plugin_version}"],
        ["versions", text.settings(description.versions)],
        ["command", text.clipped(description.complete_request().command(), 2000)],
    ]
    return tables.grid(["", ""], ([look.label(key), value] for key, value in rows))


def _lines(results: list[Text], warnings: list[str], look: Look) -> Text:
    return Text("\n", no_wrap=True, overflow="ellipsis").join(
        [*results, *tables.remarks(warnings[:1], look)]
    )
