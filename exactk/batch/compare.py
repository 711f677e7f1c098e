"""``compare`` is a small batch: one file, solved in this process, and reported at once."""

import gc
from collections.abc import Sequence
from dataclasses import replace

from exactk.analysis.estimates import solving_time
from exactk.batch.report.by_rule import single_file
from exactk.batch.report.contest import by_question, contest_among
from exactk.batch.report.history import cross_check, refutations
from exactk.batch.report.runs import run_of
from exactk.core.profile import Profile
from exactk.core.records import Record
from exactk.prune.table import RULES, rules_for
from exactk.render.document import Section
from exactk.runtime.errors import ProofError
from exactk.runtime.kernel import plain
from exactk.solving.options import SolveOptions
from exactk.solving.result import Result
from exactk.solving.solver import Listener, Solver

WARM_UP_SECONDS = 0.2


def compared_rules(k: int) -> list[str]:
    """The rules that are compared unless others are named."""
    named = [rule.name for rule in RULES.values() if rule.compared and (not rule.ks or k in rule.ks)]
    return [*named, "auto"] if rules_for(k) else named


def timed_run(profile: Profile, options: SolveOptions, warm: bool, progress: Listener | None) -> Result:
    """A run with a solver of its own, after a short one unless these options are ``warm``.

    Local search is deterministic and comes before any rule, so all rules start from the same ranking.
    """
    plain.end()
    if not warm:
        Solver(profile, replace(options, time_limit=WARM_UP_SECONDS)).solve()
    gc.collect()  # or the last run's model would be freed on this run's time
    return Solver(profile, options).solve(progress)


def typical(runs: Sequence[Result]) -> Result:
    """The run of median time."""
    return sorted(runs, key=lambda run: solving_time(run.seconds))[(len(runs) - 1) // 2]


def side_by_side(records: Sequence[Record]) -> Section:
    """The report's table of the rules, in the order in which they ran."""
    runs = [run_of(record) for record in records]
    if disagreements := cross_check(runs):
        raise ProofError(disagreements[0].removesuffix("."))
    ((question, table),) = by_question(runs).items()
    section = single_file(contest_among(list(table), question, table))
    return replace(section, notes=refutations(runs))
