"""One row for each file, or for each group of files, with a group of columns for each rule."""

from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal
from statistics import fmean
from typing import Any

from exactk.batch.report.contest import by_question, claim, labels, weakest_first
from exactk.batch.report.groups import GROUPINGS, shortened
from exactk.batch.report.runs import Run
from exactk.prune.table import BACKBONE
from exactk.render.document import Cell, Section, Table
from exactk.render.estimate_text import CUT_SHORT, share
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
    names = {run.path: _name(run, grouping) for run in runs}
    short = shortened(names.values())
    for question, table in by_question(runs).items():
        variants, solved = weakest_first(table), not question.prune_only
        claims = [claim(list(table[variant].values())) for variant in variants]
        backbone = any(run.pairs_in_backbone is not None for own in table.values() for run in own.values())
        groups: dict[tuple[str, str], list[Any]] = {}
        for instance, run in {each: run for own in table.values() for each, run in own.items()}.items():
            groups.setdefault((short[names[run.path]], "" if grouping else repr(instance)), []).append(
                instance
            )
        rows: list[list[Cells]] = []
        for (name, _), instances in sorted(groups.items()):
            columns = [[table[v][each] for each in instances if each in table[v]] for v in variants]
            read = {run.instance: run for own in columns for run in own if run.alternatives}
            first: Cells = {grouping: name, "files": len(instances)} if grouping else {"file": name}
            rows.append([first | _sizes(list(read.values()))])
            for variant, own, holds in zip(variants, columns, claims, strict=True):
                cells = _pruning(own, backbone and variant.rule != BACKBONE)
                rows[-1].append(cells | (_summed if grouping else _single)(own) if solved else cells)
                rows[-1][-1] |= {"holds in": holds} if plain else {}
            if plain:
                warnings = dict.fromkeys(
                    warning for own in columns for run in own for warning in run.warnings
                )
                rows[-1].append({"warnings": "; ".join(warnings)})
        flat = [[item for part in row for item in part.items()] for row in rows]
        over = [
            label if plain else f"{label} ({holds})"
            for label, holds in zip(labels(variants).values(), claims, strict=True)
        ]
        shown = Table(
            [key if plain or key not in _SHOWN else _SHOWN[key][0] for key, _ in flat[0]],
            [[cell if plain else _shown(key, cell) for key, cell in row] for row in flat],
            groups=list(zip(["", *over, ""], map(len, rows[0]), strict=False)),
        )
        yield Section(question.title, table=shown, method=_notes(grouping, solved))


def _name(run: Run, grouping: str | None) -> str:
    if grouping is None:
        return run.file
    name, *sizes = GROUPINGS[grouping](run).values()
    return name + "".join(f", {letter}={size}" for letter, size in zip("nm", sizes, strict=False) if size)


def _sizes(runs: Sequence[Run]) -> Cells:
    def span(values: list[int]) -> Cell:
        return None if not values else values[0] if len(set(values)) == 1 else f"{min(values)}–{max(values)}"

    pairs = sum(run.pairs_total or 0 for run in runs) if runs else None
    return {
        "n": span([run.alternatives or 0 for run in runs]),
        "m": span([run.votes or 0 for run in runs]),
        "pairs": pairs,
    }


def _pruning(runs: Sequence[Run], backbone: bool) -> Cells:
    def mean(name: str) -> float | None:
        values = [value for run in runs if run.measured and (value := getattr(run, name)) is not None]
        return None if not values else round(values[0] if len(values) == 1 else fmean(values), 4)

    cells: Cells = {"percent_fixed": mean("percent_fixed")}
    if len(runs) == 1 and (run := runs[0]).pairs_open:
        ends = (run.percent((run.pairs_fixed or 0) + more) for more in (0, run.pairs_open))
        cells["percent_fixed"] = "–".join(map(share, ends))
    if runs and all(run.cut_short for run in runs):
        cells["percent_fixed"] = CUT_SHORT
    if backbone:
        known = [run for run in runs if run.percent_of_backbone is not None]
        whole = sum(run.percent_in_backbone for run in known)
        cells["percent_of_backbone"] = (
            round(100 * sum(r.percent_fixed or 0 for r in known) / whole, 4) if known else None
        )
    return cells | {name: mean(name) for name in ("rounds", "log10_reduction")}


def _single(runs: Sequence[Run]) -> Cells:
    run = runs[0] if runs else None
    if run is None or run.outcome == "failed":
        return {"seconds": None, "distance": "failed" if run else None}
    distance = run.distance if run.lower_bound == run.distance else f"{run.lower_bound}–{run.distance}"
    return {"seconds": CUT_SHORT if run.cut_short else round(run.seconds["total"], 6), "distance": distance}


def _summed(runs: Sequence[Run]) -> Cells:
    seconds = sum(max(run.seconds["total"], 0 if run.finished else run.time_limit) for run in runs)
    return {
        "seconds": CUT_SHORT if any(run.cut_short for run in runs) else round(seconds, 6) if runs else None,
        "proved": sum(run.outcome == "proved" for run in runs),
    }


def _shown(key: str, cell: Cell) -> Cell:
    if isinstance(cell, int | float) and key in _SHOWN:
        return _SHOWN[key][1](cell)
    return f"{cell:,}" if isinstance(cell, int) else f"{cell:.1f}" if isinstance(cell, float) else cell


def _notes(grouping: str | None, solved: bool) -> list[str]:
    notes = ["The reduction is a lower bound on the factor by which the rankings left are fewer than all."]
    if grouping:
        notes.append("Shares and rounds are means over the files, and the reduction is their geometric mean.")
    if solved:
        notes.append("A file's time is that of its whole run, and the mean of its repeats.")
        notes.append(
            "Times are sums, with an unproved run at its limit."
            if grouping
            else "A range of distances is an unproved run's bound and best."
        )
    return notes
