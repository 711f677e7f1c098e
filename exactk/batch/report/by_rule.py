"""The comparison of rules as a table: over all files, or with rows for each group of them."""

from collections import Counter
from collections.abc import Iterator
from statistics import fmean

from exactk.analysis.estimates import Estimate
from exactk.batch.report.contest import Contest, setting
from exactk.batch.report.groups import cells_of
from exactk.batch.report.runs import MODEL_SIZES
from exactk.core.precedences import Guarantee
from exactk.prune.table import BACKBONE
from exactk.render import estimate_text as text
from exactk.render.document import Cell, Section, Table
from exactk.render.estimate_text import share
from exactk.render.plots.grid import Dot
from exactk.render.text.pruning import holds_in
from exactk.runtime.text import counted, duration
from exactk.solving.result import PHASES

_EVERY = holds_in(Guarantee.EVERY)
# By its name in CSV: each measure's heading in a table, its axis in a plot, and its scale in both.
_MEASURES = {
    "percent_fixed": ("fixed, %", "pairs fixed, %", 1),
    "percent_of_backbone": ("of backbone", None, 1),
    "seconds_solving": ("time, ms", "solving time, ms", 1000),
    "speed_up": ("speed-up", "speed-up over {}", 1),
}


def comparison(contest: Contest) -> Section:
    """One column a variant."""
    columns = list(rule_columns(contest).values())
    rows = [[name, *(column[name] for column in columns)] for name in columns[0]]
    notes, backbone = _notes(contest), contest.backbone()
    if backbone and BACKBONE not in contest.rules:
        notes.insert(0, f"The backbone has {share(backbone.value)} of the pairs.")
    table = Table(["rule", *contest.columns], rows)
    return Section(contest.title, table=table, method=notes)


def rule_columns(contest: Contest) -> dict[str, dict[str, str]]:
    """Each variant's figures by their names, but for those that none has."""
    columns = {label: _column(contest, label) for label in contest.columns}
    filled = {name for column in columns.values() for name, cell in column.items() if cell}
    return {label: {name: own[name] for name in own if name in filled} for label, own in columns.items()}


def grouped_comparison(contest: Contest, grouping: str) -> Section:
    """One row for each group and variant. What all groups share is said once, in the title."""
    groups = cells_of(contest, grouping)
    keys = [key for key in groups[0][0] if len({cell[key] for cell, _ in groups}) > 1] or [grouping]
    names = {"alternatives": "n", "votes": "m"}
    shared = [f"{names[k]}={v}" if k in names else v for k, v in groups[0][0].items() if k not in keys and v]
    unfinished = not all(run.finished for runs in contest.columns.values() for run in runs)
    files = {part.files for _, part in groups}
    rows: list[dict[str, Cell]] = []
    for cell, part in groups:
        for number, (label, _, claim, found) in enumerate(_figures(part)):
            row: dict[str, Cell] = {
                names.get(key, key): None if number else cell[key] or None for key in keys
            }
            row |= {
                "rule": label,
                "medians": claim.replace(_EVERY, "all").replace(" median", "").replace("a if", "if"),
            }
            if (unfinished or len(files) > 1) and label in part.columns:
                row["finished"] = f"{sum(run.finished for run in part.columns[label])}/{part.files}"
            rows.append(row | {_MEASURES[name][0]: _shown(name, each) for name, each in found.items()})
    order = [
        *(names.get(key, key) for key in keys),
        "rule",
        "medians",
        "finished",
        *(m[0] for m in _MEASURES.values()),
    ]
    header = [name for name in order if any(name in row for row in rows)]
    notes = [f"Each group has {counted(min(files), 'file')}."] if len(files) == 1 else []
    notes.append("The column medians says which of them a rule keeps.")
    title = ", ".join([contest.title, *shared])
    body = [[row.get(name) for name in header] for row in rows]
    table = Table(header, body, left=len(keys) + 2, headings=len(keys))
    return Section(title, table=table, method=notes + _notes(contest))


def grouped_rows(contest: Contest, grouping: str) -> Iterator[dict[str, Cell]]:
    """The same with plain numbers."""
    for cell, part in cells_of(contest, grouping):
        for label, _, claim, found in _figures(part):
            row: dict[str, Cell] = {"question": contest.title, "rule": label, "files": part.files, **cell}
            row["holds in"] = claim
            row["finished"] = (
                sum(run.finished for run in part.columns[label]) if label in part.columns else None
            )
            for name, each in found.items():
                low, high = each.interval or (None, None)
                row |= {
                    name: each.value,
                    f"{name}_low": low,
                    f"{name}_high": high,
                    f"{name}_bound": each.sign,
                }
            yield row


def grouped_dots(contest: Contest, grouping: str) -> Iterator[Dot]:
    for cell, part in cells_of(contest, grouping):
        for label, rule, claim, found in _figures(part):
            for name, (value, ends, sign) in found.items():
                _, axis, scale = _MEASURES[name]
                if axis:
                    scaled = Estimate(scale * value, ends and (scale * ends[0], scale * ends[1]), sign)
                    yield Dot(cell, rule, f"{label} ({claim})", axis.format(contest.baseline), scaled)


def _figures(contest: Contest) -> Iterator[tuple[str, str, str, dict[str, Estimate]]]:
    """Each variant's label, rule and claim, and the measures that it has; and then the backbone's."""
    for label, rule in zip(contest.columns, contest.rules, strict=True):
        compared = not contest.question.prune_only and label != contest.baseline
        found = contest.fixed(label), contest.of_backbone(label), contest.time(label)
        measures = zip(_MEASURES, (*found, contest.speed_up(label)[0] if compared else None), strict=True)
        yield label, rule, contest.claims[label], {name: each for name, each in measures if each}
    if BACKBONE not in contest.rules and (backbone := contest.backbone()):
        yield BACKBONE, BACKBONE, _EVERY, {"percent_fixed": backbone}


def _shown(name: str, estimate: Estimate) -> str:
    if not name.startswith("percent"):
        return text.with_interval(estimate, _MEASURES[name][2])
    value, reach = estimate.value, estimate.interval[1] - estimate.value if estimate.interval else 0
    mean = f"{value:.0f}" if value in (0, 100) else f"{min(value, 99.9) if value < 100 else value:.1f}"
    return f"{mean} ± {reach:.1f}" if reach else mean


def _column(contest: Contest, label: str) -> dict[str, str]:
    runs, sound, solving = contest.columns[label], contest.sound[label], not contest.question.prune_only
    outcomes = Counter(run.outcome for run in runs)
    present = {run.outcome for own in contest.columns.values() for run in own}
    cells = {"holds in": contest.claims[label], "files": f"{len(runs):,}"}
    for name, shown in (("proved", solving), ("conditional", False), ("unproved", solving), ("failed", True)):
        if shown or name in present:
            cells[name.replace("conditional", "proved if true")] = f"{outcomes[name]:,}"
    if any(run.cut_short for own in contest.columns.values() for run in own):
        cells["rule cut short"] = f"{sum(run.cut_short for run in runs):,}"
    if fixed := contest.fixed(label):
        of_backbone = contest.of_backbone(label)
        cells |= {
            "pairs fixed": share(fixed.value),
            "of the backbone": share(of_backbone and of_backbone.value),
        }
        for size in MODEL_SIZES if solving else ():
            cells[size.replace("_", " ")] = f"{fmean(run.model[size] for run in sound):,.0f}"
        explained = any("explain" in run.seconds for own in contest.sound.values() for run in own)
        phases = (*PHASES, "explain", "total") if explained else (*PHASES, "total")
        for phase in phases if solving else ("prune",):
            cells[f"{phase} time"] = duration(fmean(run.seconds.get(phase, 0.0) for run in sound))
    if time := contest.time(label):
        cells["solving time"] = text.signed(time, duration(time.value))
        cells["time interval"] = text.interval(time, " ms", 1000)
    if runs and solving and len(contest.columns) > 1:
        ratio, files = contest.speed_up(label)
        shown_as = (text.times_as_fast(ratio), text.interval(ratio, "×"), f"{files:,}")
        names = ("speed-up", "speed-up interval", "speed-up files")
        cells |= zip(names, ("baseline", "", "") if label == contest.baseline else shown_as, strict=True)
    return cells


def _notes(contest: Contest) -> list[str]:
    sound, known = len(contest.sound[contest.baseline]), len(contest.with_backbone(contest.baseline))
    solving = not contest.question.prune_only
    ending = "no run failed and every rule ran to its end" if solving else "every rule ran to its end"
    notes = [
        f"Shares, sizes and times by phase are means over the {counted(sound, 'file')} on which {ending}."
    ]
    if 0 < known < sound:
        notes.append(
            f"The backbone, and shares of it, cover only the {counted(known, 'file')} for which it is known."
        )
    if cut := contest.files - len(contest.timed[contest.baseline]):
        notes.append(
            f"Left out of all shares, times and speed-ups: {counted(cut, 'file')} on which the time limit "
            "cut a rule short."
        )
    if contest.refused:
        notes.append(f"Left out: {counted(contest.refused, 'file')} that could not be read or used.")
    if contest.unpaired:
        notes.append(f"Left out: {counted(contest.unpaired, 'file')} not run under every column.")
    runs = [run for column in contest.columns.values() for run in column]
    repeats = sorted({len(run.times) for run in runs})
    if max(repeats, default=1) > 1:
        span = f"{repeats[0]} to {repeats[-1]}" if len(repeats) > 1 else repeats[0]
        notes.append(f"Each file was run {span} times under each rule, and all those runs count.")
    notes += [text.INTERVAL_METHOD, text.TIME_METHOD]
    if solving:
        if len(contest.columns) > 1:
            notes.append(f"Speed-up is its ratio to {contest.baseline}, on the files that either proved.")
        if not all(run.finished for run in runs):
            notes.append("Unfinished runs count at their time limit: ≥ and ≤ mark bounds, and ≈ is no bound.")
        if any(run.outcome == "unproved" for run in runs):
            notes.append("An unproved run may have stopped before it built its model.")
    if runs and (shared := set.intersection(*({*run.variant.settings} for run in runs))):
        notes.append(f"Settings: {', '.join(setting(*item) for item in sorted(shared))}.")
    origins = sorted({repeat.origin for run in runs for repeat in run.repeats or [run]})
    if len(origins) > 1:
        notes.append("Times may not compare, since these runs come from different set-ups.")
    return notes + [f"Run with {origin}." for origin in origins]
