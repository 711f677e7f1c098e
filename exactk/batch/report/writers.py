"""The table of the file formats of a report."""

from base64 import b64encode
from collections.abc import Callable
from functools import partial

from exactk.batch.report.across_k import across_k
from exactk.batch.report.plots import contest_plots
from exactk.batch.report.sections import Report
from exactk.render.pages import page
from exactk.render.plots import IMAGE_ENDINGS
from exactk.render.tables import latex_text, markdown_text, to_csv, to_latex, to_markdown
from exactk.runtime.errors import InputError

PAGE_ROWS = 40


def _html(report: Report) -> bytes:
    plots = [
        b64encode(contest_plots([each], ".svg")).decode() if each.files else "" for each in report.contests
    ]
    comparisons = zip(report.comparisons(), plots, strict=True)
    more = [*across_k(report.runs), *(report.files() if report.table == "files" else ())]
    lists = [*report.troubles(), *([report.brief_runs()] if report.table in (None, "runs") else [])]
    return page("report.html", report=report, comparisons=comparisons, more=more, lists=lists).encode()


def _csv(report: Report) -> bytes:
    if report.table == "rules":
        rows = [
            {"question": section.title, "rule": rule} | {str(row[0]): row[column] for row in section.rows}
            for section in report.comparisons()
            for column, rule in enumerate(section.header[1:], 1)
        ]
    elif report.table == "files":
        rows = [
            dict(zip(section.flat_header, row, strict=True)) | {"question": section.title}
            for section in report.files(plain=True)
            for row in section.rows
        ]
    else:
        runs = report.full_runs()
        return to_csv(runs.header, runs.rows).encode()
    header = list(dict.fromkeys(name for row in rows for name in row))
    return to_csv(header, ([row.get(name) for name in header] for row in rows)).encode()


def _markdown(report: Report) -> bytes:
    parts = ["# exactk report\n", markdown_text(report.headline) + "\n"]
    parts += [f"**{markdown_text(alarm)}**\n" for alarm in report.alarms]
    for section in [*report.tables(), *report.troubles()]:
        parts += [
            f"## {markdown_text(section.title)}\n",
            to_markdown(section.flat_header, section.rows, section.left),
        ]
        if section.notes:
            parts.append("".join(f"- {markdown_text(note)}\n" for note in section.notes))
    return "\n".join(parts).encode()


def _latex(report: Report) -> bytes:
    parts = [f"\\noindent\\textbf{{{latex_text(alarm)}}}\n" for alarm in report.alarms]
    for section in report.tables():
        comments = "".join(f"% {latex_text(line)}\n" for line in (section.title, *section.notes))
        long = report.table == "runs" or len(section.rows) > PAGE_ROWS
        parts.append(
            comments + to_latex(section.header, section.rows, section.left, long=long, groups=section.groups)
        )
    return "\n".join([*parts, "% Written by exactk report\n"]).encode()


def _plots(ending: str, report: Report) -> bytes:
    if not (contests := [contest for contest in report.contests if contest.files]):
        raise InputError("no file in these logs could be read, so there is nothing to plot; leave out --out")
    return contest_plots(contests, ending)


WRITERS: dict[str, Callable[[Report], bytes]] = {
    ".html": _html,
    ".csv": _csv,
    ".md": _markdown,
    ".tex": _latex,
    **{ending: partial(_plots, ending) for ending in IMAGE_ENDINGS},
}
