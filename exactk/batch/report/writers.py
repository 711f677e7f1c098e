"""The table of the file formats of a report."""

from base64 import b64encode
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any

from exactk.batch.report.across_k import across_k
from exactk.batch.report.by_rule import comparison, grouped_dots, grouped_rows
from exactk.batch.report.contest import Contest
from exactk.batch.report.plots import contest_plots
from exactk.batch.report.rows import flat_rows
from exactk.batch.report.section import Section
from exactk.batch.report.sections import Report
from exactk.render.grid_plot import grid_plot
from exactk.render.pages import page
from exactk.render.plots import IMAGE_ENDINGS
from exactk.render.tables import Cell, csv_file, fitted_latex, latex_text, markdown_text, to_markdown
from exactk.runtime.errors import InputError


def _html(report: Report) -> bytes:
    plots = [
        b64encode(_picture([each], report, ".svg")).decode() if each.files else "" for each in report.contests
    ]
    comparisons = zip(report.comparisons(), plots, strict=True)
    more = [*across_k(report.runs), *(report.files() if report.table == "files" else ())]
    lists = [*report.troubles(), *([report.brief_runs()] if report.table in (None, "runs") else [])]
    return page("report.html", report=report, comparisons=comparisons, more=more, lists=lists).encode()


def _csv(report: Report) -> bytes:
    rows: list[dict[str, Any]]
    if report.table == "rules":
        rows = [row | _remarks(report, each) for each in report.contests for row in _by_rule(report, each)]
    elif report.table == "files" or report.grouping:
        rows = [
            dict(zip(section.flat_header, row, strict=True)) | {"question": section.title}
            for section in report.files(plain=True)
            for row in section.rows
        ]
    else:
        rows = flat_rows(report.history)
        for row in rows:
            row |= {name: "yes" * row[name] for name in ("disagreement", "refuted")}
            for name in ("unique", "pruning_complete", "explanation_complete"):
                row[name] = {True: "yes", False: "no", None: None}[row[name]]
    header = sorted(dict.fromkeys(name for row in rows for name in row), key=lambda name: name == "warnings")
    return csv_file(header, ([row.get(name) for name in header] for row in rows))


def _by_rule(report: Report, contest: Contest) -> Iterable[dict[str, Any]]:
    if report.grouping:
        return grouped_rows(contest, report.grouping)
    section = comparison(contest)
    return (
        {"question": section.title, "rule": rule, "files": None}
        | {str(row[0]): row[column] for row in section.rows}
        for column, rule in enumerate(section.header[1:], 1)
    )


def _remarks(report: Report, contest: Contest) -> dict[str, str]:
    warnings = (f"{run.file}: {each}" for run in contest.columns[contest.baseline] for each in run.warnings)
    return {"warnings": "; ".join([*report.remarks, *warnings])}


def _markdown(report: Report) -> bytes:
    parts = ["# exactk report\n", markdown_text(report.headline) + "\n"]
    parts += [f"**{markdown_text(remark)}**\n" for remark in report.remarks]
    for section in [*report.tables(), *report.troubles()]:
        parts += [
            f"## {markdown_text(section.title)}\n",
            to_markdown(section.flat_header, section.rows, section.left),
        ]
        if section.notes:
            parts.append("".join(f"- {markdown_text(note)}\n" for note in section.notes))
    return "\n".join(parts).encode()


def _latex(report: Report) -> bytes:
    parts = [f"\\noindent\\textbf{{{latex_text(remark)}}}\n" for remark in report.remarks]
    for section in report.tables():
        parts.append(_comments([section.title, *section.notes]) + _tabular(section))
    for section in report.troubles():
        parts.append(_comments([section.title, *(": ".join(map(str, row)) for row in section.rows)]))
    return "\n".join([*parts, "% Written by exactk report\n"]).encode()


def _tabular(section: Section) -> str:
    """To save width, the name of a group of rows stands on a line above them."""
    cut, rows = section.headings, list[Sequence[Cell]]()
    for row in section.rows:
        named = [(name, cell) for name, cell in zip(section.header[:cut], row[:cut], strict=True) if cell]
        heading = ", ".join(f"{name}={cell}" if isinstance(cell, int) else str(cell) for name, cell in named)
        rows += [[heading], row[cut:]] if named else [row[cut:]]
    return fitted_latex(
        section.header[cut:], rows, section.left - cut, keys=section.keys, groups=section.groups
    )


def _comments(lines: Iterable[str]) -> str:
    return "".join(f"% {latex_text(line)}\n" for line in lines)


def _plots(ending: str, report: Report) -> bytes:
    if not (contests := [contest for contest in report.contests if contest.files]):
        raise InputError("no file in these logs could be read, so there is nothing to plot; leave out --out")
    return _picture(contests, report, ending)


def _picture(contests: Sequence[Contest], report: Report, ending: str) -> bytes:
    if report.grouping:
        figures = [(each.title, list(grouped_dots(each, report.grouping))) for each in contests]
        if figures := [(f"{title}; bars are 95% intervals", dots) for title, dots in figures if dots]:
            return grid_plot(figures, "report", ending)
    return contest_plots(contests, ending)


WRITERS: dict[str, Callable[[Report], bytes]] = {
    ".html": _html,
    ".csv": _csv,
    ".md": _markdown,
    ".tex": _latex,
    **{ending: partial(_plots, ending) for ending in IMAGE_ENDINGS},
}
