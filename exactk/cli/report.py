"""``exactk report``"""

from collections.abc import Sequence

import click

from exactk.batch.report.files import WRITERS
from exactk.batch.report.sections import Report
from exactk.cli.terminal import complain, say, say_table
from exactk.render.tables import plain_text
from exactk.runtime.output import check_outputs, ending_of, replace_file


@click.command("report")
@click.argument("logs", nargs=-1, required=True, metavar="RUNS.jsonl...")
@click.option(
    "--out", "outs", multiple=True, metavar="FILE", help=f"Write to a {', '.join(WRITERS)} file. Repeatable."
)
@click.option(
    "--table",
    type=click.Choice(["rules", "runs"]),
    help="The rules side by side, or one row a run.  [default: rules; runs in CSV; both in HTML]",
)
@click.option("--baseline", metavar="RULE", help="What speed-ups are against.  [default: the weakest rule]")
def command(logs: Sequence[str], outs: Sequence[str], table: str | None, baseline: str | None) -> None:
    """Compare the rules in run logs on the same files, in tables and plots."""
    writers = {out: WRITERS[ending_of(out, list(WRITERS))] for out in outs}
    check_outputs(outs, logs)
    report = Report(logs, baseline)
    for out, writer in writers.items():
        replace_file(out, writer(report, table))
    say(report.headline)
    if not outs:
        _show(report, table)
    for out in outs:
        say(f"wrote {out}")
    for alarm in report.alarms:
        complain(f"error: {alarm}")
    if report.alarms:
        raise SystemExit(3)


def _show(report: Report, table: str | None) -> None:
    for section in [report.brief_runs()] if table == "runs" else report.comparisons():
        say()
        say(section.title)
        say_table(section.header, section.rows, section.left)
        for note in section.notes:
            say(note)
    for section in report.troubles():
        say()
        say(section.title)
        for file, *details, message in ([plain_text(cell) for cell in row] for row in section.rows):
            about = f" ({'; '.join(details)})" if details else ""
            say(f"{file}{about}: {message.removeprefix(file).lstrip(':, ')}")
