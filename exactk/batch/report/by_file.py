"""One row for each file, or for each folder or data set, with a group of columns for each rule."""

import os
from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal
from itertools import takewhile
from pathlib import PurePath
from statistics import fmean
from typing import Any

from exactk.batch.report.contest import by_question, labels, weakest_first
from exactk.batch.report.runs import Run
from exactk.batch.report.section import Section, share
from exactk.render.tables import Cell
from exactk.runtime.text import duration

Cells = dict[str, Cell]

# From a file's path to its group. PrefLib's files are named by data set and number, as in 00015-00000002.soc.
GROUPINGS: dict[str, Callable[[str], str]] = {
    "folder": lambda file: os.path.dirname(file) or ".",
    "dataset": lambda file: os.path.splitext(os.path.basename(file))[0].partition("-")[0],
}
# The plain numbers of a CSV file, and how the other formats head and show them.
_SHOWN: dict[str, tuple[str, Callable[[Any], str]]] = {
    "percent_fixed": ("fixed", share),
    "log10_reduction": ("reduction", lambda exponent: f"{10 ** Decimal(exponent):.3g}".replace("+", "")),
    "seconds": ("time", duration),
}


def file_tables(runs: Sequence[Run], grouping: str | None, plain: bool) -> Iterator[Section]:
    """One for each question. With ``plain``, numbers stay numbers."""
    short = _shortened([GROUPINGS[grouping](run.path) if grouping else run.file for run in runs])
    for question, table in by_question(runs).items():
        variants, solved = weakest_first(table), not question.prune_only
        groups: dict[tuple[str, str], list[Any]] = {}
        for instance, run in {each: run for own in table.values() for each, run in own.items()}.items():
            key = (
                (short[GROUPINGS[grouping](run.path)], "") if grouping else (short[run.file], repr(instance))
            )
            groups.setdefault(key, []).append(instance)
        rows: list[list[Cells]] = []
        for (name, _), instances in sorted(groups.items()):
            columns = [[table[v][each] for each in instances if each in table[v]] for v in variants]
            read = {run.instance: run for own in columns for run in own if run.alternatives}
            first: Cells = {grouping: name, "files": len(instances)} if grouping else {"file": name}
            rules = [(_summed if grouping else _single)(own, solved) for own in columns]
            rows.append([first | _sizes(list(read.values())), *rules])
        cells = [[item for part in row for item in part.items()] for row in rows]
        yield Section(
            question.title,
            [key if plain or key not in _SHOWN else _SHOWN[key][0] for key, _ in cells[0]],
            [[cell if plain else _shown(key, cell) for key, cell in row] for row in cells],
            notes=_notes(grouping, solved),
            groups=list(zip(["", *labels(variants).values()], map(len, rows[0]), strict=True)),
        )


def _shortened(paths: Sequence[str]) -> dict[str, str]:
    """Each without the folders that all of them are in."""
    folders = zip(*(PurePath(path).parts[:-1] for path in paths), strict=False)
    shared = sum(1 for _ in takewhile(lambda names: len(set(names)) == 1, folders))
    return {path: PurePath(*PurePath(path).parts[shared:]).as_posix() for path in paths}


def _sizes(runs: Sequence[Run]) -> Cells:
    def span(values: list[int]) -> Cell:
        return None if not values else values[0] if len(set(values)) == 1 else f"{min(values)}–{max(values)}"

    pairs = sum(run.pairs_total or 0 for run in runs) if runs else None
    return {
        "n": span([run.alternatives or 0 for run in runs]),
        "m": span([run.votes or 0 for run in runs]),
        "pairs": pairs,
    }


def _pruning(runs: Sequence[Run]) -> Cells:
    def mean(name: str) -> float | None:
        values = [value for run in runs if (value := getattr(run, name)) is not None]
        return None if not values else round(values[0] if len(values) == 1 else fmean(values), 4)

    return {name: mean(name) for name in ("percent_fixed", "rounds", "log10_reduction")}


def _single(runs: Sequence[Run], solved: bool) -> Cells:
    run = runs[0] if runs else None
    if not solved:
        return _pruning(runs)
    if run is None or run.outcome == "failed":
        return _pruning(runs) | {"seconds": None, "distance": "failed" if run else None}
    distance = run.distance if run.finished else f"{run.lower_bound}–{run.distance}"
    return _pruning(runs) | {"seconds": round(run.seconds["total"], 6), "distance": distance}


def _summed(runs: Sequence[Run], solved: bool) -> Cells:
    seconds = round(sum(run.charged for run in runs), 6) if runs else None
    return _pruning(runs) | (
        {"seconds": seconds, "proved": sum(run.finished for run in runs)} if solved else {}
    )


def _shown(key: str, cell: Cell) -> Cell:
    if cell is not None and key in _SHOWN:
        return _SHOWN[key][1](cell)
    return f"{cell:,}" if isinstance(cell, int) else f"{cell:.1f}" if isinstance(cell, float) else cell


def _notes(grouping: str | None, solved: bool) -> list[str]:
    notes = ["The reduction is a lower bound on the factor by which the rankings left are fewer than all."]
    if grouping:
        notes.append("Shares and rounds are means over the files, and the reduction is their geometric mean.")
    if solved:
        notes.append(
            "Times are sums, with an unproved run at its limit."
            if grouping
            else "A range of distances is an unproved run's bound and best."
        )
    return notes
