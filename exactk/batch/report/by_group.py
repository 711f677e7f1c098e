"""The rules within each group of files: as a table, as plain numbers, and as the dots of a plot."""

from collections.abc import Iterator
from typing import NamedTuple

from exactk.analysis.estimates import Estimate
from exactk.batch.report.by_rule import method
from exactk.batch.report.cells import mean_share, with_interval
from exactk.batch.report.contest import Contest, all_finished
from exactk.batch.report.groups import split
from exactk.core.precedences import Guarantee
from exactk.prune.table import BACKBONE
from exactk.render.document import Cell, Section, Table
from exactk.render.plots.grid import SIZES, Dot
from exactk.render.text.pruning import holds_in
from exactk.runtime.text import counted


class _Measure(NamedTuple):
    heading: str  # in a table
    axis: str | None  # in a plot, where {} stands for the baseline
    scale: int = 1


class _Line(NamedTuple):
    """One variant in one group."""

    label: str
    rule: str
    claim: str
    finished: int | None  # None for a backbone that only stands beside the rules
    estimates: dict[str, Estimate]  # by measure


_EVERY = holds_in(Guarantee.EVERY)
# By their names in CSV.
_MEASURES = {
    "percent_fixed": _Measure("fixed, %", "pairs fixed, %"),
    "percent_of_backbone": _Measure("of backbone", None),
    "seconds_solving": _Measure("time, ms", "solving time, ms", 1000),
    "speed_up": _Measure("speed-up", "speed-up over {}"),
}


def grouped_comparison(contest: Contest, grouping: str) -> Section:
    """One row for each group and variant. What all groups share is said once, in the title."""
    groups = split(contest, grouping)
    first, sizes = groups[0][0], {part.files for _, part in groups}
    keys = [key for key in first if len({group[key] for group, _ in groups}) > 1] or [grouping]
    shared = {key: value for key, value in first.items() if key not in keys and value}
    title = ", ".join([contest.title, *(f"{SIZES[k]}={v}" if k in SIZES else v for k, v in shared.items())])
    count_finished = len(sizes) > 1 or not all_finished(contest.runs)
    rows = []
    for group, part in groups:
        own = [_cells(line, part.files if count_finished else None) for line in _lines(part)]
        own[0] |= {key: group[key] or None for key in keys}
        rows += own
    order = [*keys, "rule", "medians", "finished", *(measure.heading for measure in _MEASURES.values())]
    columns = [name for name in order if any(name in row for row in rows)]
    table = Table(
        [SIZES.get(name, name) for name in columns],
        [[row.get(name) for name in columns] for row in rows],
        left=len(keys) + 2,
        headings=len(keys),
    )
    notes = [f"Each group has {counted(min(sizes), 'file')}."] if len(sizes) == 1 else []
    notes.append("The column medians says which of them a rule keeps.")
    return Section(title, table=table, method=notes + method(contest))


def grouped_rows(contest: Contest, grouping: str) -> Iterator[dict[str, Cell]]:
    for group, part in split(contest, grouping):
        for line in _lines(part):
            row: dict[str, Cell] = {"question": contest.title, "rule": line.label, "files": part.files}
            row |= group | {"holds in": line.claim, "finished": line.finished}
            for name, (value, interval, sign) in line.estimates.items():
                low, high = interval or (None, None)
                row |= {name: value, f"{name}_low": low, f"{name}_high": high, f"{name}_bound": sign}
            yield row


def grouped_dots(contest: Contest, grouping: str) -> Iterator[Dot]:
    for group, part in split(contest, grouping):
        for line in _lines(part):
            for name, (value, ends, sign) in line.estimates.items():
                _, axis, scale = _MEASURES[name]
                if axis:
                    scaled = Estimate(scale * value, ends and (scale * ends[0], scale * ends[1]), sign)
                    legend = f"{line.label} ({line.claim})"
                    yield Dot(group, line.rule, legend, axis.format(contest.baseline), scaled)


def _lines(contest: Contest) -> Iterator[_Line]:
    for label, runs in contest.columns.items():
        is_compared = not contest.question.prune_only and label != contest.baseline
        estimates = {
            "percent_fixed": contest.fixed(label),
            "percent_of_backbone": contest.of_backbone(label),
            "seconds_solving": contest.time(label),
            "speed_up": contest.speed_up(label)[0] if is_compared else None,
        }
        known = {name: estimate for name, estimate in estimates.items() if estimate}
        finished = sum(run.finished for run in runs)
        yield _Line(label, contest.rules[label], contest.claims[label], finished, known)
    if BACKBONE not in contest.rules.values() and (backbone := contest.backbone()):
        yield _Line(BACKBONE, BACKBONE, _EVERY, None, {"percent_fixed": backbone})


def _cells(line: _Line, files: int | None) -> dict[str, Cell]:
    """Given the number of ``files``, they say how many of those were finished."""
    medians = line.claim.replace(_EVERY, "all").replace(" median", "").replace("a if", "if")
    cells: dict[str, Cell] = {"rule": line.label, "medians": medians}
    if files is not None and line.finished is not None:
        cells["finished"] = f"{line.finished}/{files}"
    for name, estimate in line.estimates.items():
        heading, _, scale = _MEASURES[name]
        cells[heading] = (
            mean_share(estimate) if name.startswith("percent") else with_interval(estimate, scale)
        )
    return cells
