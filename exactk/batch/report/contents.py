"""All that a report can hold, as sections that any format can render."""

from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from typing import Any

from exactk.batch.report.across_k import across_k
from exactk.batch.report.by_file import file_tables
from exactk.batch.report.by_group import grouped_comparison
from exactk.batch.report.by_rule import comparison
from exactk.batch.report.cells import CUT_SHORT, share
from exactk.batch.report.contest import claim, contests, labels
from exactk.batch.report.history import read_history
from exactk.batch.report.runs import Question, Run, Variant
from exactk.io.runlog import OUTCOMES
from exactk.render.document import Cell, Document, Section, Table, plain_text
from exactk.runtime.errors import InputError
from exactk.runtime.text import counted, duration

TABLES = ("rules", "runs", "files")


class Report:
    """``table`` is one of ``TABLES``, or None for each format's own choice.

    ``folders`` says whether a file is shown with its path. A report ``for_others`` quotes no file of votes.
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
        history = read_history(logs, folders, for_others)
        if not history.runs:
            raise InputError(f"there are no runs in {', '.join(logs)}; fill a log with batch or --log")
        if grouping == "model" and not any(run.row["model"] for run in history.runs):
            raise InputError(
                "no run says which model its votes came from; run a batch on files from exactk generate"
            )
        self.table, self.grouping = table, grouping
        self.runs = sorted(history.runs, key=lambda run: (run.question, run.row["file"], repr(run.variant)))
        self.contests = contests(self.runs, baseline)
        self.disagreements = history.disagreements
        self.remarks = [*history.refutations, *history.omissions]
        self.alarms = [*self.disagreements, *self.remarks]

    @property
    def headline(self) -> str:
        files = {run.row["file"] for run in self.runs}
        counts = Counter(run.row["status"] for run in self.runs)
        outcomes = ", ".join(f"{counts[name]:,} {name}" for name in OUTCOMES if counts[name])
        return f"{counted(len(self.runs), 'run')} of {counted(len(files), 'file')}: {outcomes}"

    def document(self, sections: Sequence[Section]) -> Document:
        return Document("report", sections, "exactk report", Section(paragraphs=[self.headline]), self.alarms)

    def tables(self) -> list[Section]:
        """What was asked for, as text."""
        if self.table == "files":
            return self.files()
        if self.table == "runs":
            return [self.brief_runs()]
        return [*self.comparisons(), *across_k(self.runs)]

    def files(self, plain: bool = False) -> list[Section]:
        return list(file_tables(self.runs, self.grouping, plain))

    def comparisons(self) -> list[Section]:
        return [
            grouped_comparison(each, self.grouping) if self.grouping and each.files else comparison(each)
            for each in self.contests
        ]

    def troubles(self, as_lines: bool = False) -> list[Section]:
        """The failed runs, and the warnings, where there are any. Not every format has room for tables."""
        rules: dict[tuple[Any, ...], list[str]] = {}
        for run in self.runs:
            if run.failed:
                failure = run.row["file"], run.row["cause"], run.row["error"]
                rules.setdefault(failure, []).append(self._label(run))
        failures = [[file, ", ".join(dict.fromkeys(under)), *why] for (file, *why), under in rules.items()]
        warnings = dict.fromkeys((run.row["file"], each) for run in self.runs for each in run.row["warnings"])
        tables = {
            "Failures": Table(["file", "rules", "cause", "error"], failures, left=4),
            "Warnings": Table(["file", "warning"], list(warnings), left=2),
        }
        if as_lines:
            return [Section(title, list(map(_line, own.rows))) for title, own in tables.items() if own.rows]
        return [Section(title, table=own, is_appendix=True) for title, own in tables.items() if own.rows]

    def brief_runs(self) -> Section:
        """One row a run."""
        header = ["file", "rule", "holds in", "status", "k", "n", "distance", "bound", "fixed", "time"]
        rows = []
        for run in self.runs:
            row = run.row
            plain = [row[column] for column in ("status", "k", "alternatives", "distance", "lower_bound")]
            fixed = CUT_SHORT if run.cut_short else share(row["percent_fixed"])
            rows.append(
                [row["file"], self._label(run), claim([run]), *plain, fixed, duration(row["seconds_total"])]
            )
        return Section("Runs", table=Table(header, rows, left=4, keys=2), is_appendix=True)

    def _label(self, run: Run) -> str:
        return self._labels[run.question][run.variant]

    @cached_property
    def _labels(self) -> dict[Question, dict[Variant, str]]:
        variants: dict[Question, set[Variant]] = {}
        for run in self.runs:
            variants.setdefault(run.question, set()).add(run.variant)
        return {question: labels(list(own)) for question, own in variants.items()}


def _line(row: Sequence[Cell]) -> str:
    file, *details, message = map(plain_text, row)
    about = f" ({'; '.join(details)})" if details else ""
    return f"{file}{about}: {message.removeprefix(file).lstrip(':, ')}"
