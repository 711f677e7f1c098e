"""``exactk report``"""

from collections.abc import Sequence
from functools import cache, partial

import click

from exactk.batch.report.groups import GROUPINGS
from exactk.batch.report.sections import TABLES, Report
from exactk.batch.report.writers import WRITERS
from exactk.cli.files import Faults, checked_outputs, force_option, paths_argument
from exactk.cli.terminal import complain, say, say_table
from exactk.render.tables import plain_text
from exactk.runtime.errors import InputError
from exactk.runtime.output import ending_of


@click.command("report")
@paths_argument("logs", "RUNS.jsonl...")
@click.option(
    "--out", "outs", multiple=True, metavar="FILE", help=f"Write to a {', '.join(WRITERS)} file. Repeatable."
)
@click.option(
    "--table",
    type=click.Choice(TABLES),
    help="Rules side by side, or a row for each run or file.  [default: rules; runs in CSV; both in HTML]",
)
@click.option("--group", type=click.Choice(list(GROUPINGS)), help="Give figures for each group of files.")
@click.option("--baseline", metavar="RULE", help="What speed-ups are against.  [default: the weakest rule]")
@force_option
def command(
    logs: Sequence[str],
    outs: Sequence[str],
    table: str | None,
    group: str | None,
    baseline: str | None,
    force: bool,
) -> None:
    """Compare the rules in run logs on the same files, in tables and plots."""
    if group is not None and table == "runs":
        raise InputError("--group sums runs up; leave out --table runs")
    endings = {out: ending_of(out, list(WRITERS)) for out in outs}
    outputs = checked_outputs([(out, "a report") for out in outs], force=force)
    report_with = cache(partial(Report, logs, baseline, table, group, for_others=bool(outs)))
    report = report_with(folders=not outs)
    with Faults() as faults:
        written = []
        for out, ending in endings.items():
            with faults.writing(out):
                # CSV is data to work on, and the rest is only read.
                outputs.write(out, WRITERS[ending](report_with(folders=ending == ".csv")))
                written.append(out)
        say(report.headline)
        for remark in report.remarks[len(report.alarms) :]:
            say(remark)
        if not outs:
            _show(report)
        for out in written:
            say(f"wrote {out}")
        for alarm in report.alarms:
            complain(f"error: {alarm}")
    if report.alarms:
        raise SystemExit(3)


def _show(report: Report) -> None:
    for section in report.tables():
        say()
        say(section.title)
        over = [cell for name, width in section.groups for cell in (name, *[""] * (width - 1))]
        say_table(over or section.header, [*[section.header] * bool(over), *section.rows], section.left)
        for note in section.notes:
            say(note)
    for section in report.troubles():
        say()
        say(section.title)
        for file, *details, message in ([plain_text(cell) for cell in row] for row in section.rows):
            about = f" ({'; '.join(details)})" if details else ""
            say(f"{file}{about}: {message.removeprefix(file).lstrip(':, ')}")
