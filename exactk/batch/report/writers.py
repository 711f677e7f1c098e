"""The table of the file formats of a report."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial

from exactk.batch.report.across_k import across_k
from exactk.batch.report.by_group import grouped_dots, grouped_rows
from exactk.batch.report.by_rule import rule_columns
from exactk.batch.report.contents import Report
from exactk.batch.report.contest import Contest
from exactk.batch.report.plots import contest_plots
from exactk.batch.report.rows import Row, published
from exactk.render.document import Document, Table, html, latex, markdown, spreadsheet
from exactk.render.plots import IMAGE_ENDINGS
from exactk.render.plots.grid import grid_plot
from exactk.runtime.errors import InputError


def _html(report: Report) -> bytes:
    sections = [
        replace(section, figure=_picture([contest], report, ".svg")) if contest.files else section
        for contest, section in zip(report.contests, report.comparisons(), strict=True)
    ]
    sections += across_k(report.runs)
    if report.table == "files":
        sections += report.files()
    sections += report.troubles()
    if report.table in (None, "runs"):
        sections.append(report.brief_runs())
    return html.content(report.document(sections))


def _csv(report: Report) -> bytes:
    rows: list[Row]
    if report.table == "rules":
        rows = [row | _remarks(report, each) for each in report.contests for row in _by_rule(report, each)]
    elif report.table == "files" or report.grouping:
        rows = [
            dict(zip(section.table.flat_header, row, strict=True)) | {"question": section.title}
            for section in report.files(plain=True)
            if section.table
            for row in section.table.rows
        ]
    else:
        rows = [_in_words(published(run.row)) for run in report.runs]
    header = sorted(dict.fromkeys(name for row in rows for name in row), key=lambda name: name == "warnings")
    return spreadsheet.content(Table(header, [[row.get(name) for name in header] for row in rows]))


def _in_words(row: Row) -> Row:
    faults = {name: "yes" if row[name] else "" for name in ("disagreement", "refuted")}
    known = [name for name in ("unique", "pruning_complete", "explanation_complete") if row[name] is not None]
    return row | faults | {name: "yes" if row[name] else "no" for name in known}


def _by_rule(report: Report, contest: Contest) -> Iterable[Row]:
    if report.grouping:
        return grouped_rows(contest, report.grouping)
    return (
        {"question": contest.title, "rule": rule, "files": None} | cells
        for rule, cells in rule_columns(contest).items()
    )


def _remarks(report: Report, contest: Contest) -> dict[str, str]:
    rows = [run.row for run in contest.columns[contest.baseline]]
    warnings = [f"{row['file']}: {warning}" for row in rows for warning in row["warnings"]]
    return {"warnings": "; ".join([*report.alarms, *warnings])}


def _markdown(report: Report) -> bytes:
    return markdown.content(report.document([*report.tables(), *report.troubles()]))


def _latex(report: Report) -> bytes:
    sections = [*report.tables(), *report.troubles(as_lines=True)]
    return latex.content(Document("report", sections, alarms=report.alarms))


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
