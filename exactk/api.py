"""The public functions. Each checks its options, and hands over to the layers below."""

import os
from collections.abc import Callable, Iterable
from dataclasses import replace

from exactk.analysis.backbone import backbone, not_settled
from exactk.analysis.explaining import SECONDS, Questions, read_and_explain
from exactk.analysis.explanation import Explanation
from exactk.core.precedences import Precedences
from exactk.core.profile import Profile
from exactk.core.rankings import Names
from exactk.proof.write import write_proof
from exactk.prune.chain import Request, resolve, run_chain
from exactk.prune.table import BACKBONE
from exactk.runtime.errors import Interrupted, warn
from exactk.runtime.output import Outputs
from exactk.runtime.threads import watched
from exactk.solving.options import PruneOptions, SolveOptions, naming_keywords
from exactk.solving.result import Progress, Result
from exactk.solving.solver import Solver


def solve(
    profile: Profile,
    k: int = 3,
    *,
    prune: Request = "auto",
    engine: str = "auto",
    time_limit: float | None = None,
    workers: int | None = None,
    unranked: str | None = None,
    before: Iterable[Names] = (),
    ties: str = "auto",
    tie_order: Names | None = None,
    all_medians: bool = False,
    limit: int = 100,
    top: int | None = None,
    max_rounds: int | None = None,
    hint: Names | None = None,
    proof: str | os.PathLike[str] | None = None,
    name_votes: bool = False,
    progress: Callable[[Progress], None] | None = None,
) -> Result:
    """Find a k-wise median, and prove it if time allows.

    profile: the votes, from ``read`` or a ``Profile.from_…`` method.
    k: the largest sets on which a ranking is compared with a vote. With 2 it is the classical Kemeny rule.
    prune: the rule that fixes pairs before the search: a name, "a+b" or a list for a chain, or a callable.
    engine: what solves the rest: "auto", "cpsat", "dp" or "lp".
    time_limit: in seconds. The result is then the best so far, with a lower bound.
    workers: the number of threads; by default all cores.
    unranked: what a vote leaves out is tied "last", or the vote has no say on it ("ignore"). By default it
        is as the votes say, and else "last".
    before: orders that the ranking must obey, such as ``["A > B"]`` or ``[("A", "B")]``.
    ties: look for other medians within a budget ("auto"), until the time limit ("settle"), or not ("skip").
    tie_order: the names in the order that picks among medians, or "declared" or "name".
    all_medians: list the medians, up to ``limit`` of them. A limit of None lists all.
    top: find who is among so many first places in every median, and who in some.
    max_rounds: stop pruning after so many rounds.
    hint: a whole ranking to start from.
    proof: the path to write a proof to, which ``verify`` checks.
    name_votes: allow that proof even where the voters' weights would tell who voted how.
    progress: is called now and then with the phase, the best distance, the lower bound and the seconds.

    Ctrl-C raises ``Interrupted``, which carries the best result so far.
    """
    options = {**locals(), "proof": proof is not None}
    del options["profile"], options["progress"]
    with naming_keywords():
        solver = Solver(profile, SolveOptions(**options))
        if proof is None:
            return solver.solve(progress)
        path = os.fspath(proof)
        outputs = Outputs([(path, "a proof")])
        try:
            return write_proof(outputs, path, solver.solve(progress))
        except Interrupted as stopped:
            raise Interrupted(write_proof(outputs, path, stopped.result)) from None


def explain(
    profile: Profile,
    k: int = 3,
    *,
    top: int | None = None,
    rivals: int | str = SolveOptions.rivals,
    why: Names | None = None,
    resamples: int = 0,
    seed: int = 0,
    time_limit: float | None = SECONDS,
    workers: int | None = None,
    unranked: str | None = None,
    before: Iterable[Names] = (),
    tie_order: Names | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Explanation:
    """Solve, and work out why the ranking is as it is, how close it was, and how stable.

    top: explain who gets so many seats, and not only who wins.
    rivals: work out the margins of so many of the nearest, or of "all". The others share a lower end.
    why: two names, to learn why one stands before the other.
    resamples: how many elections the bootstrap draws from the votes, with this ``seed``.
    time_limit: in seconds, for all the work. If it cuts anything short, ``complete`` is False.
    The other parameters are those of ``solve``.

    Ctrl-C raises ``Interrupted``, which carries what was settled until then.
    """
    with naming_keywords():
        options = SolveOptions(
            k,
            unranked=unranked,
            before=before,
            workers=workers,
            time_limit=time_limit,
            tie_order=tie_order,
            top=top,
            rivals=rivals,
        )
        return read_and_explain(lambda: profile, options, Questions(why, resamples, seed), progress)


def find_precedences(
    profile: Profile,
    rule: Request = "auto",
    k: int = 3,
    *,
    unranked: str | None = None,
    before: Iterable[Names] = (),
    max_rounds: int | None = None,
    workers: int | None = None,
    time_limit: float | None = None,
) -> Precedences:
    """The pairs whose order a pruning rule fixes, without a solve.

    rule: as ``prune`` in ``solve``, or "backbone" for all the pairs that every median shares. Here "auto"
        is the strongest rule whose pairs hold in every median.
    time_limit: in seconds. If it cuts the rule short, a warning says so, and the pairs so far are given.
    The other parameters are those of ``solve``.
    """
    with naming_keywords():
        options = PruneOptions(k, rule, unranked, before, max_rounds, workers, time_limit)
        job = replace(options.job(profile), deadline=options.deadline())
        if rule == BACKBONE:
            found = watched(lambda: backbone(job), job.deadline)
            if found.pairs_open:
                warn(not_settled(len(found), found.pairs_open))
            return found
        chain = resolve(options.prune, k, every_median=rule == "auto", demands=bool(options.before))
        known = watched(lambda: run_chain(chain, job), job.deadline)
        if job.deadline.flag[0]:
            warn(f"the time limit cut {known.rule} short, so there may be more to find")
        return known
