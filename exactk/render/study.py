"""A study's results as tables or a plot."""

from collections.abc import Iterator, Sequence
from typing import Any

from exactk.analysis.estimates import Estimate
from exactk.prune.table import BACKBONE, RULES
from exactk.render.document import Document, Section, Table, latex, markdown, spreadsheet, terminal
from exactk.render.plots import IMAGE_ENDINGS
from exactk.render.plots.grid import Dot, grid_plot
from exactk.render.text.pruning import holds_in
from exactk.runtime.text import counted

Results = Sequence[dict[str, Any]]

TABLE_ENDINGS = (".txt", ".csv", ".md", ".tex")
CELL = ("model", "alternatives", "votes")


def lines(results: Results, direct: bool) -> Iterator[str]:
    return terminal.lines(_document(results, direct))


def content(results: Results, direct: bool, ending: str) -> bytes:
    """CSV holds every key of every result, unrounded."""
    document = _document(results, direct)
    if ending in IMAGE_ENDINGS:
        caption = document.sections[0].paragraphs[0]
        return grid_plot([(caption, list(_dots(results, direct)))], "study", ending)
    if ending == ".csv":
        table = Table(list(results[0]), [list(result.values()) for result in results])
        return spreadsheet.content(table, "utf-8")
    if ending == ".txt":
        return "".join(f"{line}\n" for line in terminal.lines(document)).encode()
    return markdown.content(document) if ending == ".md" else latex.content(document)


def _document(results: Results, direct: bool) -> Document:
    """In each table a row is a cell of the grid, and a column a rule."""
    first = results[0]
    samples = counted(first["samples"], "sample")
    caption = f"Percent of pairs fixed ± standard error; k={first['k']}, {samples}, seed {first['seed']}"
    if first["truncate"]:
        caption += f"; votes keep {first['truncate']} places, unranked {first['unranked']}"
    if direct:
        caption += "; one-pass rules before closure"
    sections = [Section(paragraphs=[caption], table=_table(results, direct, of_backbone=False))]
    beside = [each for each in results if "mean_percent_of_backbone" in each and each["rule"] != BACKBONE]
    if beside:
        caption = "Percent of the backbone fixed ± standard error, after closure"
        sections.append(Section(paragraphs=[caption], table=_table(beside, direct, of_backbone=True)))
    return Document("study", sections)


def _table(results: Results, direct: bool, of_backbone: bool) -> Table:
    rows: dict[tuple[str, ...], list[str]] = {}
    for result in results:
        mean, error = _mean_and_error(result, direct, of_backbone)
        text = "" if mean is None else f"{mean:.2f}" + ("" if error is None else f" ± {error:.2f}")
        rows.setdefault(tuple(str(result[key]) for key in CELL), []).append(text)
    claims = {result["rule"]: holds_in(result["guarantee"]) for result in results}
    body = [[*cell, *row] for cell, row in rows.items()]
    return Table(["model", "n", "m", *claims], [["holds in", "", "", *claims.values()], *body], keys=3)


def _mean_and_error(result: dict[str, Any], direct: bool, of_backbone: bool) -> tuple[Any, Any]:
    """The paper's uniform tables count the rules of one round before closure."""
    rule = RULES.get(result["rule"])
    suffix = "_direct" if direct and rule and rule.one_round else ""
    if of_backbone:
        suffix = "_of_backbone"
    return result.get(f"mean_percent{suffix}"), result.get(f"standard_error{suffix}")


def _dots(results: Results, direct: bool) -> Iterator[Dot]:
    for result in results:
        legend = f"{result['rule']} ({holds_in(result['guarantee'])})"
        cell = {key: result[key] for key in CELL}
        for of_backbone, measure in ((False, "pairs fixed, %"), (True, "backbone fixed, %")):
            mean, error = _mean_and_error(result, direct, of_backbone)
            if mean is not None and not (of_backbone and result["rule"] == BACKBONE):
                ends = None if error is None else (mean - error, mean + error)
                yield Dot(cell, result["rule"], legend, measure, Estimate(mean, ends))
