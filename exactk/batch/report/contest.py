"""Rules side by side on the same files, and the figures by which they are compared."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from statistics import fmean
from typing import Any

from exactk.analysis import estimates
from exactk.analysis.estimates import Estimate, mean_ratio
from exactk.batch.report.runs import Question, Run, Variant, merged
from exactk.prune.table import BACKBONE
from exactk.render.text.pruning import holds_in
from exactk.runtime.errors import InputError

# By variant, and then by file. Each run stands for all its repeats.
ByVariant = dict[Variant, dict[Any, Run]]
REFUTED = "NO MEDIAN"


@dataclass(frozen=True)
class Contest:
    """Each variant's runs on the same files, in the same order. The first variant is the baseline."""

    question: Question
    columns: dict[str, list[Run]]
    rules: list[str]  # of the columns
    claims: dict[str, str]  # in which medians each column's pairs hold
    unpaired: int  # files left out since some variant has no run of them
    refused: int  # files left out since they could not be read, or a rule does not apply to them

    @property
    def title(self) -> str:
        return self.question.title

    @property
    def baseline(self) -> str:
        return next(iter(self.columns))

    @property
    def files(self) -> int:
        return len(self.columns[self.baseline])

    @property
    def legends(self) -> list[str]:
        return [f"{label} ({claim})" for label, claim in self.claims.items()]

    @cached_property
    def sound(self) -> dict[str, list[Run]]:
        """The columns, for the files on which every variant has a share to show."""
        return self._where(lambda run: run.measured)

    @cached_property
    def timed(self) -> dict[str, list[Run]]:
        """The columns, for the files on which time cut no rule short."""
        return self._where(lambda run: not run.cut_short)

    def _where(self, test: Callable[[Run], bool]) -> dict[str, list[Run]]:
        rows = [row for row in zip(*self.columns.values(), strict=True) if all(map(test, row))]
        return {label: [row[column] for row in rows] for column, label in enumerate(self.columns)}

    def split(self, group_of: Callable[[Run], Any]) -> dict[Any, "Contest"]:
        """A contest for each group of files."""
        groups: dict[Any, list[int]] = {}
        for row, run in enumerate(self.columns[self.baseline]):
            groups.setdefault(group_of(run), []).append(row)
        return {
            group: replace(
                self, columns={name: [own[row] for row in rows] for name, own in self.columns.items()}
            )
            for group, rows in groups.items()
        }

    def fixed(self, label: str) -> Estimate | None:
        """The mean percentage of pairs."""
        shares = [run.percent_fixed or 0 for run in self.sound[label]]
        return mean_ratio(shares, [1] * len(shares)) if shares else None

    def backbone(self) -> Estimate | None:
        """The same for the backbone, over the files for which it is known."""
        shares = [run.percent_in_backbone for run in self.with_backbone(self.baseline)]
        return mean_ratio(shares, [1] * len(shares)) if shares else None

    def of_backbone(self, label: str) -> Estimate | None:
        """The one mean as a percentage of the other, on those files."""
        wholes = [run.percent_in_backbone / 100 for run in self.with_backbone(label)]
        return (
            mean_ratio([run.percent_fixed or 0 for run in self.with_backbone(label)], wholes)
            if any(wholes)
            else None
        )

    def with_backbone(self, label: str) -> list[Run]:
        return [run for run in self.sound[label] if run.pairs_in_backbone is not None]

    def time(self, label: str) -> Estimate | None:
        """Where nothing is solved, it is the rule's own time, on the files that all rules finished."""
        runs = (self.sound if self.question.prune_only else self.timed)[label]
        return (
            estimates.mean_time([run.times for run in runs], all(run.finished for run in runs))
            if runs
            else None
        )

    def speed_up(self, label: str) -> tuple[Estimate | None, int]:
        """And how many files it rests on: those that either side finished. A false rule has none."""
        both = zip(self.timed[self.baseline], self.timed[label], strict=True)
        pairs = [pair for pair in both if any(run.finished for run in pair)]
        if not pairs or REFUTED in (self.claims[label], self.claims[self.baseline]):
            return None, 0
        slow, fast = zip(*pairs, strict=True)
        finished = all(run.finished for run in slow), all(run.finished for run in fast)
        return estimates.speed_up([run.times for run in slow], [run.times for run in fast], finished), len(
            pairs
        )


def contests(runs: Sequence[Run], baseline: str | None = None) -> list[Contest]:
    """One for each question; or one for each variant, where the variants have no file in common."""
    rules = sorted({name for run in runs for name in (run.variant.rule, run.variant.requested)})
    if baseline is not None and baseline not in rules:
        raise InputError(f"no run has the rule {baseline!r}; for --baseline choose from {', '.join(rules)}")
    return [
        each for question, table in by_question(runs).items() for each in _contests(question, table, baseline)
    ]


def by_question(runs: Sequence[Run]) -> dict[Question, ByVariant]:
    """A backbone that only stands beside solves is no question of its own."""
    repeats: dict[tuple[Question, Variant, Any], list[Run]] = {}
    for run in runs:
        repeats.setdefault((run.question, run.variant, run.instance), []).append(run)
    questions: dict[Question, ByVariant] = {}
    for (question, variant, instance), own in repeats.items():
        questions.setdefault(question, {}).setdefault(variant, {})[instance] = merged(own)
    for question, table in list(questions.items()):
        solved = {
            each for own in questions.get(question._replace(prune_only=False), {}).values() for each in own
        }
        if all(variant.rule == BACKBONE and own.keys() <= solved for variant, own in table.items()):
            del questions[question]
    return dict(sorted(questions.items()))


def weakest_first(table: ByVariant, baseline: str | None = None) -> list[Variant]:
    def strength(variant: Variant) -> tuple[Any, ...]:
        shares = [share for run in table[variant].values() if (share := run.percent_fixed) is not None]
        chosen = baseline in (variant.rule, variant.requested)
        return (
            not chosen,
            variant.rule != "none",
            variant.rule == BACKBONE,
            fmean(shares or [0]),
            repr(variant),
        )

    return sorted(table, key=strength)


def claim(runs: Sequence[Run]) -> str:
    """In which medians the pairs of one variant hold."""
    return REFUTED if any(run.refuted for run in runs) else holds_in(runs[0].guarantee)


def _contests(question: Question, table: ByVariant, baseline: str | None) -> Iterator[Contest]:
    variants = weakest_first(table, baseline)
    names = labels(variants)
    shared = set.intersection(*map(set, table.values()))
    for group in [variants] if shared else [[variant] for variant in variants]:
        common = [instance for instance in table[group[0]] if all(instance in table[v] for v in group)]
        usable = [instance for instance in common if all(table[v][instance].cause != "input" for v in group)]
        columns = {names[v]: [table[v][instance] for instance in usable] for v in group}
        claims = {names[v]: claim(list(table[v].values())) for v in group}
        unpaired = len(set().union(*(table[variant] for variant in group))) - len(common)
        yield Contest(question, columns, [v.rule for v in group], claims, unpaired, len(common) - len(usable))


def labels(variants: Sequence[Variant]) -> dict[Variant, str]:
    """The rule that each ran, with whatever else tells them apart."""
    same = set.intersection(*(set(variant.settings) for variant in variants))
    alike = Counter((variant.rule, variant.settings) for variant in variants)

    def label(variant: Variant) -> str:
        own = [setting(*item) for item in variant.settings if item not in same]
        if alike[variant.rule, variant.settings] > 1 and variant.code:
            own.append(f"version {variant.code[:8]}")
        if alike[variant.rule, variant.settings] > 1 and variant.requested != variant.rule:
            own.append(f"as {variant.requested}")
        return f"{variant.rule} ({', '.join(own)})" if own else variant.rule

    return {variant: label(variant) for variant in variants}


def setting(name: str, value: Any) -> str:
    if name == "time_limit":
        return f"limit {value} s".replace(".0 s", " s")
    return name.replace("_", " ") + ("" if value is True else f" {value}")
