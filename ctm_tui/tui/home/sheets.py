"""What the viewer says in words: a session's results in brief, in full, and its details."""

from rich.console import Group, RenderableType
from rich.text import Text
from textual.geometry import Size

from ctm_tui import text
from ctm_tui.analysis.discovery import Catalog
from ctm_tui.render import tables
from ctm_tui.render.about import about
from ctm_tui.render.look import Look
from ctm_tui.results.report import Report
from ctm_tui.store.outcome import Outcome
from ctm_tui.tui.charts.warning_lines import warning_lines
from ctm_tui.tui.home.starts import STARTS

_MOST_POINTS = 200

WELCOME = Text.assemble(
    ("\n Welcome to ctm-tui, a workbench for kicked systems, classical and quantum.\n\n", "bold"),
    "   p → p + k sin(θ + α_t),   θ → θ + p\n\n",
    " With equal phases α_t this is the kicked rotor, and with T random ones the\n",
    " Chirikov typical map. You can add your own model, or your lab's numbers.\n\n",
    *(
        piece
        for key, meaning in [
            *((key, f"{start.promise} ({start.analysis})") for key, start in STARTS.items()),
            ("n", "start an analysis with your own parameters"),
            ("x", "explore phase space"),
            ("P", "reproduce the paper"),
            ("?", "see all keys"),
        ]
        for piece in (" ", (f" {key} ", "reverse"), f" {meaning}\n")
    ),
    "\n Work is saved as it goes, and carries on if the connection drops.",
)


def brief(outcome: Outcome, report: Report, look: Look, room: Size) -> Text:
    """The first results, and the warnings."""
    warnings = warning_lines([*outcome.problems, *report.warnings], look, room)
    rows = [row for row in tables.value_rows(report, look) if row[1] != "-"]
    rows = rows[: max(1, max(3, room.height // 6) - len(warnings) // 2)]
    names, values = (max((len(row[column]) for row in rows), default=0) for column in (0, 1))
    shown = []
    for name, value, theory, ratio, note in rows:
        line = Text.assemble((name.ljust(names), "bold"), f"  {value:{values}}  ")
        if theory:
            line.append(f"theory {theory}  ratio {ratio}" if ratio else f"theory {theory}")
        elif len(line) + len(note) <= room.width:
            line.append(note, "dim")
        shown.append(line)
    if not rows and report is outcome.summary:
        done = sum(point.progress == 1 for point in outcome.points)
        shown.append(Text(f"{done} of {len(outcome.points)} points done"))
    return Text("\n", no_wrap=True, overflow="ellipsis").join([*shown, *warnings])


def table(outcome: Outcome, report: Report, look: Look, width: int) -> RenderableType:
    parts: list[RenderableType] = [*tables.remarks(outcome.problems, look)]
    parts += tables.results(report, look, width)
    if report is outcome.summary:
        columns, rows = tables.point_rows(outcome, look, 2)
        parts += [tables.grid(columns, rows[:_MOST_POINTS]), Text("Press p to open a point.")]
    return Group(*parts) if parts else Text("No results yet.", "dim")


def explanation(outcome: Outcome, catalog: Catalog, look: Look) -> Text:
    """The help of the analysis, and that of its parts."""
    plugin = outcome.description.plugin_in(catalog)
    parts = [plugin.help if plugin else "Its plugin is missing."]
    for kind, editions in outcome.description.part_editions.items():
        for name in editions:
            part = (plugin or catalog).parts.of_kind[kind].find(name)
            parts.append(
                f"{kind.title()}: {name}. {part.help if part else 'Its plugin is missing.'}"
            )
    return about("\n\n".join(parts), look)


def details(outcome: Outcome, point: int | None, look: Look, note: str) -> RenderableType:
    description = outcome.description
    params = description.params if point is None else description.point(point - 1)
    axes = description.request.sweep if point is None else {}
    rows = [
        *(
            [key, text.setting(value)]
            for key, value in description.request.with_units(params | axes).items()
            if value is not None
        ),
        ["", ""],
        ["created", description.created[:19].replace("T", " ") + " UTC"],
        ["run time", text.duration(outcome.status.seconds)],
        ["plugin", f"{description.analysis} {description.plugin_version}"],
        *(
            [f"{kind} edition", f"{name} {' '.join(own)}"]
            for kind, editions in description.part_editions.items()
            for name, own in editions.items()
        ),
        ["versions", text.settings(description.versions)],
        ["command", text.clipped(description.complete_request().command(), 2000)],
    ]
    if note:
        rows.insert(0, ["note", note])
    return tables.grid(["", ""], ([look.label(key), value] for key, value in rows))
