"""``exactk report``"""

from collections.abc import Sequence
from functools import cache, partial

import click

from exactk.batch.report.contents import TABLES, Report
from exactk.batch.report.groups import GROUPINGS
from exactk.batch.report.writers import WRITERS
from exactk.cli.files import Faults, checked_outputs, force_option, paths_argument
from exactk.cli.terminal import complain, say
from exactk.render.document import Document, Section, terminal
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
    # CSV is data to work on, and has each file's path. The other formats are only read.
    report = report_with(folders=all(ending == ".csv" for ending in endings.values()))
    with Faults() as faults:
        written = []
        for out, ending in endings.items():
            with faults.writing(out):
                outputs.write(out, WRITERS[ending](report_with(folders=ending == ".csv")))
                written.append(out)
        lead = Section(paragraphs=[report.headline, *report.remarks])
        sections = [] if outs else [*report.tables(), *report.troubles(as_lines=True)]
        for line in terminal.lines(Document("report", sections, lead=lead)):
            say(line)
        for out in written:
            say(f"wrote {out}")
        for disagreement in report.disagreements:
            complain(f"error: {disagreement}")
    if report.disagreements:
        raise SystemExit(3)
