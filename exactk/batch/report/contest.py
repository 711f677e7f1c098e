"""Rules side by side on the same files, and the figures by which they are compared."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from statistics import fmean
from typing import Any

from exactk.analysis import estimates
from exactk.analysis.estimates import Estimate, mean_ratio
from exactk.batch.report.runs import InstanceKey, Question, Run, Variant, merged
from exactk.prune.table import BACKBONE
from exactk.render.text.pruning import holds_in
from exactk.runtime.errors import InputError

# By variant, and then by file. Each run stands for all its repeats.
ByVariant = dict[Variant, dict[InstanceKey, Run]]
REFUTED = "NO MEDIAN"


@dataclass(frozen=True)
class Contest:
    """Each variant's runs on the same files, in the same order. The first variant is the baseline."""

    question: Question
    # These three are by the variant's label.
    columns: dict[str, list[Run]]
    rules: dict[str, str]
    claims: dict[str, str]  # in which medians its pairs hold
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

    @cached_property
    def runs(self) -> list[Run]:
        return [run for column in self.columns.values() for run in column]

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

    def between(self, *chosen: str) -> "Contest":
        """Among the variants with these labels alone."""
        return replace(self, columns={label: self.columns[label] for label in chosen})

    def on_files(self, numbers: Sequence[int]) -> "Contest":
        return replace(
            self, columns={label: [own[i] for i in numbers] for label, own in self.columns.items()}
        )

    def fixed(self, label: str) -> Estimate | None:
        """The mean percentage of pairs."""
        return _mean([run.row["percent_fixed"] for run in self.sound[label]])

    def backbone(self) -> Estimate | None:
        """The same for the backbone, over the files for which it is known."""
        return _mean([run.percent_in_backbone for run in self.with_backbone(self.baseline)])

    def of_backbone(self, label: str) -> Estimate | None:
        """The one mean as a percentage of the other, on those files."""
        runs = self.with_backbone(label)
        wholes = [run.percent_in_backbone / 100 for run in runs]
        return mean_ratio([run.row["percent_fixed"] for run in runs], wholes) if any(wholes) else None

    def with_backbone(self, label: str) -> list[Run]:
        return [run for run in self.sound[label] if run.row["pairs_in_backbone"] is not None]

    def time(self, label: str) -> Estimate | None:
        """Where nothing is solved, it is the rule's own time, on the files that all rules finished."""
        runs = self.sound[label] if self.question.prune_only else self.timed[label]
        return estimates.mean_time([run.times for run in runs], all_finished(runs)) if runs else None

    def speed_up(self, label: str) -> tuple[Estimate | None, int]:
        """And how many files it rests on: those that either side finished. A false rule has none."""
        both = zip(self.timed[self.baseline], self.timed[label], strict=True)
        pairs = [pair for pair in both if any(run.finished for run in pair)]
        if not pairs or REFUTED in (self.claims[label], self.claims[self.baseline]):
            return None, 0
        slow, fast = zip(*pairs, strict=True)
        finished = all_finished(slow), all_finished(fast)
        ratio = estimates.speed_up([run.times for run in slow], [run.times for run in fast], finished)
        return ratio, len(pairs)


def all_finished(runs: Iterable[Run]) -> bool:
    return all(run.finished for run in runs)


def _mean(values: Sequence[float]) -> Estimate | None:
    return mean_ratio(values, [1] * len(values)) if values else None


def contests(runs: Sequence[Run], baseline: str | None = None) -> list[Contest]:
    """One for each question; or one for each variant, where the variants have no file in common."""
    rules = sorted({name for run in runs for name in (run.variant.rule, run.variant.requested)})
    if baseline is not None and baseline not in rules:
        raise InputError(f"no run has the rule {baseline!r}; for --baseline choose from {', '.join(rules)}")
    found = []
    for question, table in by_question(runs).items():
        variants = weakest_first(table, baseline)
        if set.intersection(*map(set, table.values())):
            found.append(contest_among(variants, question, table))
        else:
            found += [contest_among([variant], question, table) for variant in variants]
    return found


def contest_among(variants: Sequence[Variant], question: Question, table: ByVariant) -> Contest:
    names = labels(list(table))
    own = {names[variant]: table[variant] for variant in variants}
    common = [file for file in table[variants[0]] if all(file in runs for runs in own.values())]
    usable = [file for file in common if all(runs[file].row["cause"] != "input" for runs in own.values())]
    return Contest(
        question,
        columns={label: [runs[file] for file in usable] for label, runs in own.items()},
        rules={names[variant]: variant.rule for variant in variants},
        claims={label: claim(list(runs.values())) for label, runs in own.items()},
        unpaired=len(set().union(*own.values())) - len(common),
        refused=len(common) - len(usable),
    )


def by_question(runs: Sequence[Run]) -> dict[Question, ByVariant]:
    """A backbone that only stands beside solves is no question of its own."""
    repeats: dict[tuple[Question, Variant, InstanceKey], list[Run]] = {}
    for run in runs:
        repeats.setdefault((run.question, run.variant, run.instance), []).append(run)
    questions: dict[Question, ByVariant] = {}
    for (question, variant, instance), own in repeats.items():
        questions.setdefault(question, {}).setdefault(variant, {})[instance] = merged(own)
    for question, table in list(questions.items()):
        solves = questions.get(question._replace(prune_only=False), {})
        solved = set().union(*solves.values())
        if all(variant.rule == BACKBONE and own.keys() <= solved for variant, own in table.items()):
            del questions[question]
    return dict(sorted(questions.items()))


def weakest_first(table: ByVariant, baseline: str | None = None) -> list[Variant]:
    def strength(variant: Variant) -> tuple[Any, ...]:
        shares = [run.row["percent_fixed"] for run in table[variant].values()]
        mean = fmean([share for share in shares if share is not None] or [0])
        is_baseline = baseline in (variant.rule, variant.requested)
        return not is_baseline, variant.rule != "none", variant.rule == BACKBONE, mean, repr(variant)

    return sorted(table, key=strength)


def claim(runs: Sequence[Run]) -> str:
    """In which medians the pairs of one variant hold."""
    return REFUTED if any(run.row["refuted"] for run in runs) else holds_in(runs[0].row["guarantee"])


def labels(variants: Sequence[Variant]) -> dict[Variant, str]:
    """The rule that each ran, with whatever else tells them apart."""
    same = set.intersection(*(set(variant.settings) for variant in variants))
    alike = Counter((variant.rule, variant.settings) for variant in variants)

    def label(variant: Variant) -> str:
        own = [setting(*item) for item in variant.settings if item not in same]
        if alike[variant.rule, variant.settings] > 1:
            if variant.code:
                own.append(f"version {variant.code[:8]}")
            if variant.requested != variant.rule:
                own.append(f"as {variant.requested}")
        return f"{variant.rule} ({', '.join(own)})" if own else variant.rule

    return {variant: label(variant) for variant in variants}


def setting(name: str, value: Any) -> str:
    if name == "time_limit":
        return f"limit {value} s".replace(".0 s", " s")
    return name.replace("_", " ") + ("" if value is True else f" {value}")
