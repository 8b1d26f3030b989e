"""The commands that show and export saved sessions."""

from argparse import Namespace

from rich.segment import Segment, Segments
from rich.text import Text

from ctm_tui.cli.following import resume_options
from ctm_tui.cli.output import Output
from ctm_tui.errors import InputError
from ctm_tui.paths import user_path
from ctm_tui.render import tables
from ctm_tui.render.export import (
    FIGURE_FORMATS,
    export,
    export_page,
    is_film,
    presentation_for,
)
from ctm_tui.render.fetching import scp_line
from ctm_tui.render.labels import plain
from ctm_tui.render.overlay import overlaid
from ctm_tui.render.pages import Page, find_page, pages
from ctm_tui.render.presentation import Presentation, presentation_of, wants_recoil
from ctm_tui.render.progress import progress_line
from ctm_tui.render.provenance import provenance_of
from ctm_tui.render.records import outcome_record, strict_json
from ctm_tui.render.session_labels import read_labels
from ctm_tui.render.terminal import draw
from ctm_tui.results.report import Report
from ctm_tui.runner.remedies import remedies
from ctm_tui.runner.watch import Watch
from ctm_tui.runner.workbench import Workbench
from ctm_tui.store.outcome import Outcome


def show(bench: Workbench, options: Namespace, output: Output) -> int:
    outcome = Watch(bench.library.open(options.name), bench.catalog).outcome()
    report = outcome.report_of(options.point)
    if options.json:
        if options.data is not None or options.columns or wants_recoil(options.units):
            raise InputError("--data and --units belong to charts, and --json prints none.")
        for warning in outcome.warnings:
            output.remark(f"warning: {warning}")
        output.write(strict_json(outcome_record(outcome)))
        return 0
    if options.chart:
        shown = [find_page(report, options.chart)]
    else:
        shown = list(pages(report, insets_apart=True).values())
    presentation = presentation_of(shown, outcome, options.units, options.data, options.columns)
    # What was asked for comes last, so that a long table does not push it off the screen.
    if options.chart:
        show_outcome(outcome, report, output, options.point)
    for page in shown:
        _show_page(presentation.page(page), output)
    _tell_of_data(presentation, output)
    if not options.chart:
        show_outcome(outcome, report, output, options.point)
    offer_remedies(bench, outcome, options, output)
    return 0


def offer_remedies(bench: Workbench, outcome: Outcome, options: Namespace, output: Output) -> None:
    plugin = outcome.description.plugin_in(bench.catalog)
    for remedy in remedies(outcome, plugin, remote=bool(bench.scheduler)):
        if remedy.obstacle:
            output.remark(remedy.refusal)
            continue
        command = remedy.command(outcome.name) + resume_options(options)
        output.remark(f"To try {remedy}: {command}")


def show_outcome(
    outcome: Outcome, report: Report, output: Output, point: int | None = None
) -> None:
    status = outcome.status
    output.show(
        Text.assemble(
            (tables.heading(outcome.name, outcome.description, point), "bold"),
            " · ",
            progress_line(status, 10, output.look),
        )
    )
    if report is outcome.summary:
        output.show(tables.grid(*tables.point_rows(outcome, output.look, 3)))
    for item in (
        *tables.results(report, output.look, output.size[0]),
        *tables.remarks(outcome.problems, output.look),
    ):
        output.show(item)


def export_session(bench: Workbench, options: Namespace, output: Output) -> int:
    names, path = dict.fromkeys([options.name, *options.more]), user_path(options.output)
    outcomes = [Watch(bench.library.open(name), bench.catalog).outcome() for name in names]
    first, chart, point = outcomes[0], options.chart, options.point
    units, data, columns = options.units, options.data, options.columns
    if len(outcomes) == 1:
        presentation = presentation_for(
            first,
            path,
            chart,
            point,
            units=units,
            data=data,
            columns=columns,
            labels=options.labels,
        )
        remarks = export(first, path, chart, point, options.width, presentation)
        report = first.report_of(point)
    else:
        labels, of_data = read_labels(options.labels, len(outcomes), data=data is not None)
        report = overlaid(outcomes, point, recoil=wants_recoil(units), labels=labels)
        page = find_page(report, chart)
        presentation = presentation_of([page], first, units, data, columns).labelled([], of_data)
        origin = provenance_of(outcomes, point).with_data(presentation.origin(page))
        remarks = export_page(presentation.page(page), path, origin, options.width)
        remarks += [f"{note} Set your own with --labels." for note in report.notes]
    _tell_of_data(presentation, output)
    for remark in remarks:
        output.remark(remark)
    for warning in provenance_of(outcomes, point).warnings:
        output.remark(f"warning: {plain(warning)}")
    others = (
        list(pages(report, insets_apart=True))[1:]
        if not options.chart and path.suffix.lower()[1:] in FIGURE_FORMATS and not is_film(path)
        else []
    )
    scp = scp_line(path)
    remark = f"Wrote {path.absolute() if scp else options.output}."
    if others:
        remark += f" With --chart there are also: {', '.join(others)}."
    output.remark(remark)
    if scp:
        output.remark(f"To fetch it, run on your own computer: {scp}")
    return 0


def _tell_of_data(presentation: Presentation, output: Output) -> None:
    if presentation.account:
        output.remark(presentation.account)
    for warning in presentation.warnings:
        output.remark(f"warning: {warning}")


def _show_page(page: Page, output: Output) -> None:
    width = min(output.size[0], 120)
    for frame in page:
        output.show(Text(output.look.label(f"{frame[0].title} {frame[0].frame}"), "bold"))
        canvas, _ = draw(frame, width, 20 if len(frame) < 4 else 36, output.look)
        output.show(
            Segments(segment for line in canvas.lines() for segment in (*line, Segment.line()))
        )
        output.show()
