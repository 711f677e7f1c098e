"""The table of the file formats of a report."""

from base64 import b64encode
from collections.abc import Callable
from functools import partial

from exactk.batch.report.plots import contest_plots
from exactk.batch.report.sections import Report
from exactk.render.pages import page
from exactk.render.plots import IMAGE_ENDINGS
from exactk.render.tables import latex_text, markdown_text, to_csv, to_latex, to_markdown
from exactk.runtime.errors import InputError

# Gets the report, and which table was asked for: "rules", "runs", or None for the format's own choice.
Writer = Callable[[Report, str | None], bytes]


def _html(report: Report, table: str | None) -> bytes:
    plots = [
        b64encode(contest_plots([each], ".svg")).decode() if each.files else "" for each in report.contests
    ]
    comparisons = zip(report.comparisons(), plots, strict=True)
    lists = [*report.troubles(), *([] if table == "rules" else [report.brief_runs()])]
    return page("report.html", report=report, comparisons=comparisons, lists=lists).encode()


def _csv(report: Report, table: str | None) -> bytes:
    if table != "rules":
        runs = report.full_runs()
        return to_csv(runs.header, runs.rows).encode()
    rows = [
        {"question": section.title, "rule": rule} | {str(row[0]): row[column] for row in section.rows}
        for section in report.comparisons()
        for column, rule in enumerate(section.header[1:], 1)
    ]
    header = list(dict.fromkeys(name for row in rows for name in row))
    return to_csv(header, ([row.get(name) for name in header] for row in rows)).encode()


def _markdown(report: Report, table: str | None) -> bytes:
    parts = ["# exactk report\n", markdown_text(report.headline) + "\n"]
    parts += [f"**{markdown_text(alarm)}**\n" for alarm in report.alarms]
    for section in [
        *([report.brief_runs()] if table == "runs" else report.comparisons()),
        *report.troubles(),
    ]:
        parts += [
            f"## {markdown_text(section.title)}\n",
            to_markdown(section.header, section.rows, section.left),
        ]
        if section.notes:
            parts.append("".join(f"- {markdown_text(note)}\n" for note in section.notes))
    return "\n".join(parts).encode()


def _latex(report: Report, table: str | None) -> bytes:
    parts = [f"\\noindent\\textbf{{{latex_text(alarm)}}}\n" for alarm in report.alarms]
    for section in [report.brief_runs()] if table == "runs" else report.comparisons():
        comments = "".join(f"% {latex_text(line)}\n" for line in (section.title, *section.notes))
        parts.append(comments + to_latex(section.header, section.rows, section.left, long=table == "runs"))
    return "\n".join(parts).encode()


def _plots(ending: str, report: Report, table: str | None) -> bytes:
    if not (contests := [contest for contest in report.contests if contest.files]):
        raise InputError("no file in these logs could be read, so there is nothing to plot; leave out --out")
    return contest_plots(contests, ending)


WRITERS: dict[str, Writer] = {
    ".html": _html,
    ".csv": _csv,
    ".md": _markdown,
    ".tex": _latex,
    **{ending: partial(_plots, ending) for ending in IMAGE_ENDINGS},
}
