"""What a report says, as sections that any format can render."""

from collections import Counter
from collections.abc import Sequence
from statistics import fmean

from exactk.batch.report.across_k import across_k
from exactk.batch.report.by_file import file_tables
from exactk.batch.report.contest import (
    SHIFT_SECONDS,
    Contest,
    contests,
    labels,
    setting,
    shifted_mean,
    speed_up,
)
from exactk.batch.report.runs import MODEL_SIZES, Run, read_runs
from exactk.batch.report.section import Section, share
from exactk.render.tables import Cell
from exactk.runtime.text import counted, duration
from exactk.solving.result import PHASES

TABLES = ("rules", "runs", "files")


class Report:
    """``alarms`` has a sentence for each problem on which two runs contradict each other.

    ``table`` is one of ``TABLES``, or None for each format's own choice. ``grouping`` sums up the files.
    ``folders`` says whether a file is shown with its path.
    """

    def __init__(
        self,
        logs: Sequence[str],
        baseline: str | None = None,
        table: str | None = None,
        grouping: str | None = None,
        folders: bool = True,
    ) -> None:
        self.table, self._grouping = table, grouping
        runs, disagreements = read_runs(logs, folders)
        self.runs = sorted(runs, key=lambda run: (run.question, run.file, repr(run.variant)))
        self.contests = contests(self.runs, baseline)
        self.alarms = [_alarm(*pair) for pair in disagreements]
        self._disputed = {high.problem for high, _ in disagreements}
        self._labels = {
            question: labels(list({run.variant for run in runs if run.question == question}))
            for question in {run.question for run in runs}
        }
        outcomes = Counter(run.outcome for run in runs)
        self.headline = (
            f"{counted(len(runs), 'run')} of {counted(len({run.file for run in runs}), 'file')}: "
            + ", ".join(
                f"{outcomes[o]:,} {o}" for o in ("proved", "unproved", "pruned", "failed") if outcomes[o]
            )
        )

    def tables(self) -> list[Section]:
        """What was asked for, as text."""
        if self.table == "files":
            return self.files()
        return [self.brief_runs()] if self.table == "runs" else [*self.comparisons(), *across_k(self.runs)]

    def files(self, plain: bool = False) -> list[Section]:
        return list(file_tables(self.runs, self._grouping, plain))

    def comparisons(self) -> list[Section]:
        return [comparison(contest) for contest in self.contests]

    def troubles(self) -> list[Section]:
        """The failed runs, and the warnings, where there are any."""
        rules: dict[tuple[str, str | None, str | None], dict[str, None]] = {}
        for run in self.runs:
            if run.outcome == "failed":
                rules.setdefault((run.file, run.cause, run.error), {})[
                    self._labels[run.question][run.variant]
                ] = None
        failures = [[file, ", ".join(under), cause, error] for (file, cause, error), under in rules.items()]
        warnings = list(dict.fromkeys((run.file, warning) for run in self.runs for warning in run.warnings))
        sections = (
            Section("Failures", ["file", "rules", "cause", "error"], failures, left=4),
            Section("Warnings", ["file", "warning"], warnings, left=2),
        )
        return [section for section in sections if section.rows]

    def brief_runs(self) -> Section:
        """One row a run, narrow enough for a page."""
        rows = [
            [
                *(
                    run.file,
                    self._labels[run.question][run.variant],
                    run.outcome,
                    run.question.k,
                    run.alternatives,
                ),
                *(run.distance, run.lower_bound, share(run.percent_fixed), duration(run.seconds["total"])),
            ]
            for run in self.runs
        ]
        header = ["file", "rule", "status", "k", "n", "distance", "bound", "fixed", "time"]
        return Section("Runs", header, rows, left=3)

    def full_runs(self) -> Section:
        """One row a run, with numbers as numbers."""
        rows = [_full_row(run, run.problem in self._disputed) for run in self.runs]
        return Section("Runs", list(rows[0]), [list(row.values()) for row in rows])


def comparison(contest: Contest) -> Section:
    """One column a variant."""
    sound = contest.without_failures()
    columns = [_column(contest, label, sound[label]) for label in contest.columns]
    rows = [[name, *(column[name] for column in columns)] for name in columns[0]]
    return Section(
        contest.title, ["rule", *contest.columns], rows, notes=_notes(contest, len(sound[contest.baseline]))
    )


def _column(contest: Contest, label: str, sound: Sequence[Run]) -> dict[str, str]:
    runs, solving = contest.columns[label], not contest.question.prune_only
    outcomes = Counter(run.outcome for run in runs)
    cells = {"files": f"{len(runs):,}"}
    cells |= {name: f"{outcomes[name]:,}" for name in ("proved", "unproved") * solving + ("failed",)}
    if sound:
        cells["pairs fixed"] = share(fmean(run.percent_fixed or 0 for run in sound))
        for size in MODEL_SIZES * solving:
            cells[size.replace("_", " ")] = f"{fmean(run.model[size] for run in sound):,.0f}"
        for phase in (*PHASES, "total") if solving else ("prune",):
            cells[f"{phase} time"] = duration(fmean(run.seconds.get(phase, 0.0) for run in sound))
    if runs and solving:
        cells["shifted mean time"] = "≥ " * (outcomes["proved"] < len(runs)) + duration(shifted_mean(runs))
    if runs and solving and len(contest.columns) > 1:
        ratio, files = speed_up(contest.columns[contest.baseline], runs)
        own = label == contest.baseline
        cells |= {"speed-up": "baseline" if own else ratio, "speed-up files": "" if own else f"{files:,}"}
    return cells


def _notes(contest: Contest, sound: int) -> list[str]:
    notes = [f"Shares, sizes and times are means over the {counted(sound, 'file')} on which no run failed."]
    if contest.refused:
        notes.append(f"Left out: {counted(contest.refused, 'file')} that could not be read or used.")
    if contest.unpaired:
        notes.append(f"Left out: {counted(contest.unpaired, 'file')} not run under every column.")
    runs = [run for column in contest.columns.values() for run in column]
    if not contest.question.prune_only:
        notes.append(f"The shifted mean is geometric, with a shift of {SHIFT_SECONDS} s.")
        if len(contest.columns) > 1:
            notes.append(f"Speed-up is its ratio to {contest.baseline}, on the files that either proved.")
        if not all(run.finished for run in runs):
            notes.append("Unfinished runs count at their time limit: ≥ and ≤ mark bounds, and ≈ is no bound.")
        if any(run.outcome == "unproved" for run in runs):
            notes.append("An unproved run may have stopped before it fixed all its pairs or built its model.")
    if runs and (shared := set.intersection(*({*run.variant.settings} for run in runs))):
        notes.append(f"Settings: {', '.join(setting(*item) for item in sorted(shared))}.")
    origins = sorted({run.origin for run in runs})
    if len(origins) > 1:
        notes.append("Times may not compare, since these runs come from different set-ups.")
    return notes + [f"Run with {origin}." for origin in origins]


def _full_row(run: Run, disputed: bool) -> dict[str, Cell]:
    settings, percent = dict(run.variant.settings), run.percent_fixed
    return {
        "file": run.file,
        "rule": run.variant.rule,
        "status": run.outcome,
        "k": run.question.k,
        "unranked": run.question.unranked,
        "before": "; ".join(run.question.before),
        **{name: settings.get(name) for name in ("engine", "ties", "time_limit", "max_rounds")},
        **{
            name: getattr(run, name) for name in ("alternatives", "votes", "distance", "lower_bound", "first")
        },
        "pairs_fixed": run.pairs_fixed,
        "pairs_total": run.pairs_total,
        "percent_fixed": None if percent is None else round(percent, 4),
        **{size: run.model.get(size) for size in MODEL_SIZES},
        **{
            f"seconds_{p}": round(run.seconds[p], 6) if p in run.seconds else None for p in (*PHASES, "total")
        },
        "cause": run.cause,
        "error": run.error,
        "disagreement": "yes" * disputed,
        "rounds": run.rounds,
        "log10_reduction": None if run.log10_reduction is None else round(run.log10_reduction, 4),
        "winners": None if run.winners is None else "; ".join(run.winners),
        "unique": None if run.unique is None else "yes" if run.unique else "no",
    }


def _alarm(high: Run, low: Run) -> str:
    claim = "the distance" if high.finished else "a distance of at least"
    return (
        f"Runs disagree on {high.file}: {high.variant.rule} proved {claim} {high.lower_bound} "
        f"({high.place}), but {low.variant.rule} found {low.distance} ({low.place})."
    )
