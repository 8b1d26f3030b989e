"""The command `plugins`: list them, write a new one, check one."""

from argparse import Namespace
from pathlib import Path

from ctm_tui import text
from ctm_tui.analysis.discovery import Catalog
from ctm_tui.authoring.check import findings
from ctm_tui.authoring.scaffold import new_file, new_package
from ctm_tui.cli.output import Output
from ctm_tui.errors import InputError
from ctm_tui.inputs.values import assignments
from ctm_tui.render.records import strict_json
from ctm_tui.render.tables import grid
from ctm_tui.runner.workbench import Workbench


def plugins(bench: Workbench, options: Namespace, output: Output) -> int:
    if options.action is None:
        _list(bench.catalog, output, as_json=options.json)
        return 0
    if options.action not in ("new", "check") or not options.name:
        raise InputError(
            "Write 'ctm-tui plugins', 'ctm-tui plugins new NAME' or 'ctm-tui plugins check NAME'."
        )
    if options.action == "check":
        return _check(bench.catalog, options, output)
    if options.package:
        folder = new_package(options.name, bench.catalog, Path())
        output.write(f"Wrote {folder}/. Install it with: pip install -e ./{folder}")
    else:
        output.write(f"Wrote {text.short_path(new_file(options.name, bench.catalog))}")
    output.write(f"Then try: ctm-tui run {options.name}; ctm-tui plugins check {options.name}")
    return 0


def _list(catalog: Catalog, output: Output, *, as_json: bool) -> None:
    loaded = catalog.plugins.values()
    if as_json:
        records = [
            {
                "name": p.name,
                "source": p.source,
                "error": None,
                "version": p.analysis.version,
                "description": p.headline,
                "presets": list(p.analysis.presets),
            }
            for p in loaded
        ]
        output.write(
            strict_json(
                records
                + [{"name": b.name, "source": b.source, "error": b.error} for b in catalog.broken]
            )
        )
        return
    output.show(
        grid(
            ["analysis", ""],
            (
                [
                    p.name,
                    output.look.label(p.headline) + f" ({p.source})" * (p.source != "built-in"),
                ]
                for p in loaded
            ),
        )
    )
    for broken in catalog.broken:
        output.write(text.printable(f"! {broken.name} did not load: {broken.error}"))
    output.remark(f"Single-file plugins go in {text.short_path(catalog.folder)}")


def _check(catalog: Catalog, options: Namespace, output: Output) -> int:
    if failed := catalog.failures(options.name):
        output.write(text.printable(f"FAIL  loads: {failed[0].error}"))
        return 1
    status = 0
    for finding in findings(catalog.get(options.name), assignments(options.values)):
        output.write(
            text.printable(
                f"FAIL  {finding.check}: {finding.problem}"
                if finding.problem
                else f"ok    {finding.check}"
            )
        )
        status |= bool(finding.problem)
    return status
