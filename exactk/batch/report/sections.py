"""What a report says, as sections that any format can render."""

from collections import Counter
from collections.abc import Sequence

from exactk.batch.report.across_k import across_k
from exactk.batch.report.by_file import file_tables
from exactk.batch.report.by_rule import comparison, grouped_comparison
from exactk.batch.report.contest import claim, contests, labels
from exactk.batch.report.history import read_history
from exactk.batch.report.runs import Run
from exactk.io.runlog import OUTCOMES
from exactk.render.document import Cell, Document, Section, Table, plain_text
from exactk.render.estimate_text import CUT_SHORT, share
from exactk.runtime.errors import InputError
from exactk.runtime.text import counted, duration, listing

TABLES = ("rules", "runs", "files")


class Report:
    """``alarms`` has a sentence for each problem on which two runs contradict each other.

    ``remarks`` has those too, and names the rules that proved false and the runs that were left out.
    ``table`` is one of ``TABLES``, or None for each format's own choice. ``folders`` says whether a file is
    shown with its path. A report ``for_others`` quotes no file of votes.
    """

    def __init__(
        self,
        logs: Sequence[str],
        baseline: str | None = None,
        table: str | None = None,
        grouping: str | None = None,
        folders: bool = True,
        for_others: bool = False,
    ) -> None:
        self.table, self.grouping = table, grouping
        self.history = read_history(logs, folders, for_others)
        if not (runs := self.history.runs):
            raise InputError(f"there are no runs in {', '.join(logs)}; fill a log with batch or --log")
        if grouping == "model" and not any(run.drawn for run in runs):
            raise InputError(
                "no run says which model its votes came from; run a batch on files from exactk generate"
            )
        runs.sort(key=lambda run: (run.question, run.file, repr(run.variant)))
        self.runs, self.contests = runs, contests(runs, baseline)
        self.alarms = [_alarm(*pair) for pair in self.history.disagreements]
        self.remarks = [*self.alarms, *_refutations(runs), *self.history.omissions]
        self._labels = {
            question: labels(list({run.variant for run in runs if run.question == question}))
            for question in {run.question for run in runs}
        }
        outcomes = Counter(run.outcome for run in runs)
        self.headline = f"{counted(len(runs), 'run')} of {counted(len({run.file for run in runs}), 'file')}: "
        self.headline += ", ".join(f"{outcomes[name]:,} {name}" for name in OUTCOMES if outcomes[name])

    def document(self, sections: Sequence[Section]) -> Document:
        return Document(
            "report", sections, "exactk report", Section(paragraphs=[self.headline]), self.remarks
        )

    def tables(self) -> list[Section]:
        """What was asked for, as text."""
        if self.table == "files":
            return self.files()
        return [self.brief_runs()] if self.table == "runs" else [*self.comparisons(), *across_k(self.runs)]

    def files(self, plain: bool = False) -> list[Section]:
        return list(file_tables(self.runs, self.grouping, plain))

    def comparisons(self) -> list[Section]:
        return [
            grouped_comparison(each, self.grouping) if self.grouping and each.files else comparison(each)
            for each in self.contests
        ]

    def troubles(self, as_lines: bool = False) -> list[Section]:
        """The failed runs, and the warnings, where there are any. Not every format has room for tables."""
        rules: dict[tuple[str, str | None, str | None], dict[str, None]] = {}
        for run in self.runs:
            if run.outcome == "failed":
                rules.setdefault((run.file, run.cause, run.error), {})[
                    self._labels[run.question][run.variant]
                ] = None
        failures = [[file, ", ".join(under), cause, error] for (file, cause, error), under in rules.items()]
        warnings = list(dict.fromkeys((run.file, warning) for run in self.runs for warning in run.warnings))
        tables = {
            "Failures": Table(["file", "rules", "cause", "error"], failures, left=4),
            "Warnings": Table(["file", "warning"], warnings, left=2),
        }
        if as_lines:
            return [Section(title, list(map(_line, own.rows))) for title, own in tables.items() if own.rows]
        return [Section(title, table=own, is_appendix=True) for title, own in tables.items() if own.rows]

    def brief_runs(self) -> Section:
        """One row a run."""
        rows = [
            [
                *(run.file, self._labels[run.question][run.variant], claim([run]), run.outcome),
                *(run.question.k, run.alternatives, run.distance, run.lower_bound),
                *(CUT_SHORT if run.cut_short else share(run.percent_fixed), duration(run.seconds["total"])),
            ]
            for run in self.runs
        ]
        header = ["file", "rule", "holds in", "status", "k", "n", "distance", "bound", "fixed", "time"]
        return Section("Runs", table=Table(header, rows, left=4, keys=2), is_appendix=True)


def _line(row: Sequence[Cell]) -> str:
    file, *details, message = map(plain_text, row)
    about = f" ({'; '.join(details)})" if details else ""
    return f"{file}{about}: {message.removeprefix(file).lstrip(':, ')}"


def _refutations(runs: Sequence[Run]) -> list[str]:
    files: dict[str, set[str]] = {}
    for run in (run for run in runs if run.refuted):
        files.setdefault(run.variant.rule, set()).add(run.file)
    return [
        f"{rule} is FALSE: it allows no median of {listing(sorted(own), 3)}." for rule, own in files.items()
    ]


def _alarm(high: Run, low: Run) -> str:
    claim = "the distance" if high.finished else "a distance of at least"
    return (
        f"Runs disagree on {high.file}: {high.variant.rule} proved {claim} {high.lower_bound} "
        f"({high.place}), but {low.variant.rule} found {low.distance} ({low.place})."
    )
