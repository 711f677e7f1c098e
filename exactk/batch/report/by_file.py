"""One row for each file, or for each group of files, with a group of columns for each rule."""

from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal
from statistics import fmean
from typing import Any

from exactk.batch.report.cells import CUT_SHORT, share
from exactk.batch.report.contest import ByVariant, by_question, claim, labels, weakest_first
from exactk.batch.report.groups import GROUPINGS, shortened
from exactk.batch.report.rows import percentage
from exactk.batch.report.runs import InstanceKey, Run
from exactk.prune.table import BACKBONE
from exactk.render.document import Cell, Section, Table
from exactk.runtime.text import duration

Cells = dict[str, Cell]

# The plain numbers of a CSV file, and how the other formats head and show them.
_SHOWN: dict[str, tuple[str, Callable[[Any], str]]] = {
    "percent_fixed": ("fixed", share),
    "percent_of_backbone": ("of backbone", share),
    "log10_reduction": ("reduction", lambda exponent: f"{10 ** Decimal(exponent):.3g}".replace("+", "")),
    "seconds": ("time", duration),
}


def file_tables(runs: Sequence[Run], grouping: str | None, plain: bool) -> Iterator[Section]:
    """One for each question. With ``plain``, numbers stay numbers."""
    long_names = {run.path: _name(run, grouping) for run in runs}
    short = shortened(long_names.values())
    names = {path: short[name] for path, name in long_names.items()}
    for question, by_variant in by_question(runs).items():
        table = _table(by_variant, _rows(by_variant, names, grouping), grouping, plain)
        yield Section(question.title, table=table, method=_notes(grouping, not question.prune_only))


def _name(run: Run, grouping: str | None) -> str:
    if grouping is None:
        return str(run.row["file"])
    name, *sizes = GROUPINGS[grouping](run).values()
    return name + "".join(f", {letter}={size}" for letter, size in zip("nm", sizes, strict=False) if size)


def _rows(
    table: ByVariant, names: dict[str, str], grouping: str | None
) -> list[tuple[str, list[InstanceKey]]]:
    """The name and the files of each. Without a ``grouping``, files stay apart even if they share a name."""
    paths = {instance: run.path for own in table.values() for instance, run in own.items()}
    rows: dict[tuple[str, str], list[InstanceKey]] = {}
    for instance, path in paths.items():
        rows.setdefault((names[path], "" if grouping else repr(instance)), []).append(instance)
    return [(name, instances) for (name, _), instances in sorted(rows.items())]


def _table(
    table: ByVariant, files: Sequence[tuple[str, list[InstanceKey]]], grouping: str | None, plain: bool
) -> Table:
    variants = weakest_first(table)
    claims = {variant: claim(list(table[variant].values())) for variant in variants}
    runs = [run for own in table.values() for run in own.values()]
    has_backbone = any(run.row["pairs_in_backbone"] is not None for run in runs)
    rows: list[list[Cells]] = []  # each in parts, one for each group of columns
    for name, instances in files:
        columns = {v: [table[v][each] for each in instances if each in table[v]] for v in variants}
        in_row = [run for own in columns.values() for run in own]
        first: Cells = {grouping: name, "files": len(instances)} if grouping else {"file": name}
        parts = [first | _sizes(in_row)]
        for variant, own in columns.items():
            cells = _pruning(own, has_backbone and variant.rule != BACKBONE)
            if not runs[0].question.prune_only:
                cells |= _summed(own) if grouping else _single(own)
            if plain:
                cells["holds in"] = claims[variant]
            parts.append(cells)
        if plain:
            warnings = dict.fromkeys(warning for run in in_row for warning in run.row["warnings"])
            parts.append({"warnings": "; ".join(warnings)})
        rows.append(parts)
    headings = [label if plain else f"{label} ({claims[v]})" for v, label in labels(variants).items()]
    return Table(
        [key if plain else _heading(key) for part in rows[0] for key in part],
        [
            [cell if plain else _shown(key, cell) for part in row for key, cell in part.items()]
            for row in rows
        ],
        groups=list(zip(["", *headings, ""], map(len, rows[0]), strict=False)),
    )


def _sizes(runs: Sequence[Run]) -> Cells:
    rows = {run.instance: run.row for run in runs if run.row["alternatives"]}.values()
    if not rows:
        return {"n": None, "m": None, "pairs": None}

    def span(column: str) -> Cell:
        low, high = min(row[column] for row in rows), max(row[column] for row in rows)
        return low if low == high else f"{low}–{high}"

    return {"n": span("alternatives"), "m": span("votes"), "pairs": sum(row["pairs_total"] for row in rows)}


def _pruning(runs: Sequence[Run], with_backbone: bool) -> Cells:
    def mean(column: str) -> float | None:
        values = [run.row[column] for run in runs if run.measured and run.row[column] is not None]
        if not values:
            return None
        return round(values[0] if len(values) == 1 else fmean(values), 4)  # One count stays an integer.

    cells: Cells = {"percent_fixed": mean("percent_fixed")}
    if runs and all(run.cut_short for run in runs):
        cells["percent_fixed"] = CUT_SHORT
    elif len(runs) == 1 and (row := runs[0].row)["pairs_open"]:
        most = percentage(row["pairs_fixed"] + row["pairs_open"], row["pairs_total"])
        cells["percent_fixed"] = f"{share(row['percent_fixed'])}–{share(most)}"
    if with_backbone:
        known = [run for run in runs if run.row["percent_of_backbone"] is not None]
        fixed = sum(run.row["percent_fixed"] for run in known)
        whole = sum(run.percent_in_backbone for run in known)
        cells["percent_of_backbone"] = round(100 * fixed / whole, 4) if known else None
    return cells | {"rounds": mean("rounds"), "log10_reduction": mean("log10_reduction")}


def _single(runs: Sequence[Run]) -> Cells:
    if not runs or runs[0].failed:
        return {"seconds": None, "distance": "failed" if runs else None}
    row = runs[0].row
    bound, distance = row["lower_bound"], row["distance"]
    return {
        "seconds": CUT_SHORT if runs[0].cut_short else round(row["seconds_total"], 6),
        "distance": distance if bound == distance else f"{bound}–{distance}",
    }


def _summed(runs: Sequence[Run]) -> Cells:
    def charged(run: Run) -> Any:
        spent, limit = run.row["seconds_total"], float(run.row["time_limit"] or 0)
        return spent if run.finished else max(spent, limit)

    seconds = round(sum(map(charged, runs)), 6) if runs else None
    return {
        "seconds": CUT_SHORT if any(run.cut_short for run in runs) else seconds,
        "proved": sum(run.row["status"] == "proved" for run in runs),
    }


def _heading(key: str) -> str:
    return _SHOWN[key][0] if key in _SHOWN else key


def _shown(key: str, cell: Cell) -> Cell:
    if not isinstance(cell, int | float):
        return cell
    if key in _SHOWN:
        return _SHOWN[key][1](cell)
    return f"{cell:,}" if isinstance(cell, int) else f"{cell:.1f}"


def _notes(grouping: str | None, solved: bool) -> list[str]:
    notes = ["The reduction is a lower bound on the factor by which the rankings left are fewer than all."]
    if grouping:
        notes.append("Shares and rounds are means over the files, and the reduction is their geometric mean.")
    if solved:
        notes.append("A file's time is that of its whole run, and the mean of its repeats.")
        if grouping:
            notes.append("Times are sums, with an unproved run at its limit.")
        else:
            notes.append("A range of distances is an unproved run's bound and best.")
    return notes
