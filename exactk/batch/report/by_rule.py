"""The table of rules: one column for each, over all files of a contest."""

from collections import Counter
from collections.abc import Iterator, Sequence
from statistics import fmean

from exactk.analysis.estimates import SHIFT_SECONDS
from exactk.batch.report.cells import CUT_SHORT, interval, share, signed, times_as_fast
from exactk.batch.report.contest import Contest, all_finished, setting
from exactk.batch.report.rows import EFFORTS, MODEL_SIZES, Row
from exactk.prune.table import BACKBONE
from exactk.render.document import Section, Table
from exactk.runtime.text import counted, duration
from exactk.solving.result import PHASES

# A variant's figures, by the names of their rows.
Column = dict[str, str]

_TIME_METHOD = (
    "Solving time is pruning, building, search and ties, which is what a rule can affect. "
    f"Its mean is geometric, with a shift of {1000 * SHIFT_SECONDS:g} ms."
)
_INTERVAL_METHOD = (
    "Intervals are 95% t-intervals, on logarithms for times. They add the variation between files to that "
    "between repeats."
)
_STATUSES = {"proved": "proved", "conditional": "proved if true", "unproved": "NOT PROVED"}


def comparison(contest: Contest) -> Section:
    notes, backbone = method(contest), contest.backbone()
    if backbone and BACKBONE not in contest.rules.values():
        notes.insert(0, f"The backbone has {share(backbone.value)} of the pairs.")
    return Section(contest.title, table=_table(rule_columns(contest)), method=notes)


def rule_columns(contest: Contest) -> dict[str, Column]:
    columns: dict[str, Column] = {label: {} for label in contest.columns}
    for label, column in columns.items():
        for part in (_outcomes, _means, _solving_time, _speed_up):
            column |= part(contest, label)
    return _filled(columns)


def single_file(contest: Contest) -> Section:
    """For solves of one file: the answers in place of counts of files, and more about the work.

    A rule that was cut short is marked, and costs the others none of their figures.
    """
    counts, phases = ("rounds", "blocks", *MODEL_SIZES, *EFFORTS), (*PHASES, "total")
    columns = {}
    for label, (run,) in contest.columns.items():
        row = run.row
        column = {
            "holds in": contest.claims[label],
            "status": "WRONG" if row["refuted"] else _STATUSES[row["status"]],
            "distance": str(row["distance"]),
            "lower bound": str(row["lower_bound"]),
        }
        if run.cut_short:
            column |= {"pairs fixed": CUT_SHORT} | _work([row], counts, phases)
            column |= {"rounds": CUT_SHORT, "solving time": CUT_SHORT}
        else:
            column["pairs fixed"] = f"{row['pairs_fixed']:,} ({share(row['percent_fixed'])})"
            column |= _work([row], counts, phases) | _solving_time(contest.between(label), label)
        pair = contest if label == contest.baseline else contest.between(contest.baseline, label)
        columns[label] = column | _speed_up(pair, label) | {"speed-up files": ""}
    notes = [_TIME_METHOD]
    if any(run.cut_short for run in contest.runs):
        notes.append("A rule that the time limit cut short is not compared; give a longer --time-limit.")
    if any(len(run.times) > 1 for run in contest.runs):
        notes.append("Intervals are 95% t-intervals on the logarithms.")
        notes.append("Times by phase, branches and conflicts are means over the repeats.")
    return Section(table=_table(_filled(columns)), method=notes)


def _filled(columns: dict[str, Column]) -> dict[str, Column]:
    """Each with the same rows: those that some column has a figure in."""
    fullest_first = sorted(columns.values(), key=len, reverse=True)
    names = dict.fromkeys(name for column in fullest_first for name in column)
    shown = [name for name in names if any(column.get(name) for column in columns.values())]
    return {label: {name: column.get(name, "") for name in shown} for label, column in columns.items()}


def _table(columns: dict[str, Column]) -> Table:
    names = next(iter(columns.values()))
    return Table(["rule", *columns], [[name, *(own[name] for own in columns.values())] for name in names])


def _outcomes(contest: Contest, label: str) -> Column:
    runs = contest.columns[label]
    counts = Counter(run.row["status"] for run in runs)
    shown = {"failed", *(run.row["status"] for run in contest.runs)}
    if not contest.question.prune_only:
        shown |= {"proved", "unproved"}
    column = {"holds in": contest.claims[label], "files": f"{len(runs):,}"}
    for status in ("proved", "conditional", "unproved", "failed"):
        if status in shown:
            column["proved if true" if status == "conditional" else status] = f"{counts[status]:,}"
    if any(run.cut_short for run in contest.runs):
        column["rule cut short"] = f"{sum(run.cut_short for run in runs):,}"
    return column


def _means(contest: Contest, label: str) -> Column:
    if (fixed := contest.fixed(label)) is None:
        return {}
    rows, of_backbone = [run.row for run in contest.sound[label]], contest.of_backbone(label)
    column = {"pairs fixed": share(fixed.value), "of the backbone": share(of_backbone and of_backbone.value)}
    if contest.question.prune_only:
        return column | _work(rows, [], ["prune"])
    explained = any(run.row["seconds_explain"] is not None for own in contest.sound.values() for run in own)
    phases = [*PHASES, "explain", "total"] if explained else [*PHASES, "total"]
    return column | _work(rows, MODEL_SIZES, phases)


def _work(rows: Sequence[Row], counts: Sequence[str], phases: Sequence[str]) -> Column:
    """The means of these ``counts`` in the flat rows, and of the times of these ``phases``."""
    column = {name.replace("_", " "): f"{fmean(row[name] for row in rows):,.0f}" for name in counts}
    for phase in phases:
        column[f"{phase} time"] = duration(fmean(row[f"seconds_{phase}"] or 0 for row in rows))
    return column


def _solving_time(contest: Contest, label: str) -> Column:
    if (time := contest.time(label)) is None:
        return {}
    return {"solving time": signed(time, duration(time.value)), "time interval": interval(time, " ms", 1000)}


def _speed_up(contest: Contest, label: str) -> Column:
    if contest.question.prune_only or len(contest.columns) < 2 or not contest.files:
        return {}
    if label == contest.baseline:
        return {"speed-up": "baseline", "speed-up interval": "", "speed-up files": ""}
    ratio, files = contest.speed_up(label)
    return {
        "speed-up": times_as_fast(ratio),
        "speed-up interval": interval(ratio, "×"),
        "speed-up files": f"{files:,}",
    }


def method(contest: Contest) -> list[str]:
    """How the figures came about."""
    return [*_coverage(contest), *_timing(contest), *_settings(contest)]


def _coverage(contest: Contest) -> Iterator[str]:
    sound, known = len(contest.sound[contest.baseline]), len(contest.with_backbone(contest.baseline))
    ending = "every rule ran to its end"
    if not contest.question.prune_only:
        ending = f"no run failed and {ending}"
    yield f"Shares, sizes and times by phase are means over the {counted(sound, 'file')} on which {ending}."
    if 0 < known < sound:
        files = counted(known, "file")
        yield f"The backbone, and shares of it, cover only the {files} for which it is known."
    if cut := contest.files - len(contest.timed[contest.baseline]):
        yield (
            f"Left out of all shares, times and speed-ups: {counted(cut, 'file')} on which the time limit "
            "cut a rule short."
        )
    if contest.refused:
        yield f"Left out: {counted(contest.refused, 'file')} that could not be read or used."
    if contest.unpaired:
        yield f"Left out: {counted(contest.unpaired, 'file')} not run under every column."


def _timing(contest: Contest) -> Iterator[str]:
    repeats = sorted({len(run.times) for run in contest.runs})
    if max(repeats, default=1) > 1:
        span = f"{repeats[0]} to {repeats[-1]}" if len(repeats) > 1 else repeats[0]
        yield f"Each file was run {span} times under each rule, and all those runs count."
    yield _INTERVAL_METHOD
    yield _TIME_METHOD
    if contest.question.prune_only:
        return
    if len(contest.columns) > 1:
        yield f"Speed-up is its ratio to {contest.baseline}, on the files that either proved."
    if not all_finished(contest.runs):
        yield "Unfinished runs count at their time limit: ≥ and ≤ mark bounds, and ≈ is no bound."
    if any(run.row["status"] == "unproved" for run in contest.runs):
        yield "An unproved run may have stopped before it built its model."


def _settings(contest: Contest) -> Iterator[str]:
    if contest.runs and (shared := set.intersection(*({*run.variant.settings} for run in contest.runs))):
        yield f"Settings: {', '.join(setting(*item) for item in sorted(shared))}."
    set_ups = sorted({set_up for run in contest.runs for set_up in run.set_ups})
    if len(set_ups) > 1:
        yield "Times may not compare, since these runs come from different set-ups."
    for set_up in set_ups:
        yield f"Run with {set_up}."
