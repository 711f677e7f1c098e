"""How one solve is to go. All that ``auto`` means for a solve is decided here, before any work."""

from typing import NamedTuple

from exactk.core.tally import Tally
from exactk.engines import ENGINES, Engine
from exactk.prune.table import Rule, rules_for, strongest
from exactk.runtime.kernel import compiler_loaded
from exactk.search import local
from exactk.solving.options import SolveOptions
from exactk.solving.ties.blocks import Budget

# So many steps of a kernel take some hundredths of a second at most, and most often less than a new thread.
BRIEF_WORK = 10**7


class Strategy(NamedTuple):
    """docs/engines.md gives the reasons for its short cuts."""

    chain: list[Rule]
    engine: Engine
    threads: int
    # For the ties: the work that a block may take, or None to skip them, and the rule that comes first.
    budget: Budget | None
    tie_rule: Rule
    # Whether the chain, if it runs to its end, leaves nothing for that rule to find.
    exhaustive: bool
    # Whether to start from the pairs that the solver's earlier solves found.
    resumes: bool
    by_components: bool
    short_moves_first: bool
    # Whether the rules stop where the engine is cheaper.
    impatient: bool
    lines_up_twins: bool
    splits_heads: bool
    # Whether a thread watches from the first phase on. Else it waits for one that may take long.
    watched: bool
    # Whether kernels may start uncompiled on more alternatives than usual, since pruning may leave little.
    may_start_plain: bool


def strategy_for(options: SolveOptions, tally: Tally, has_listener: bool) -> Strategy:
    n, k, votes = tally.n, tally.k, len(tally.counts)
    chain, engine = options.chain(), ENGINES[options.engine]
    # A rule or an engine that is named may be under study, so it runs just as it is defined.
    auto = options.prune == "auto"
    is_unlimited = options.max_rounds is None
    steps_before_engines = n * n * (n ** min(k - 1, 2) + votes)
    is_brief = auto and options.engine == "auto" and not options.proof and steps_before_engines <= BRIEF_WORK
    return Strategy(
        chain=chain,
        engine=engine,
        threads=options.threads,
        budget=options.budget,
        tie_rule=strongest(k, every_median=True),
        exhaustive=chain[0].exhaustive and is_unlimited,
        resumes=auto and is_unlimited and not (options.before or options.proof),
        by_components=auto and is_unlimited and k == 2 and not options.proof,
        short_moves_first=auto and is_unlimited and k > 2 and 4 * local.NEAR < n < votes,
        impatient=auto,
        lines_up_twins=engine.simplifies or options.listing or not rules_for(k),
        splits_heads=auto and engine.simplifies,
        # Loading the compiler takes long too, and a listener must hear from the calling thread.
        watched=not is_brief or has_listener or not compiler_loaded(),
        may_start_plain=is_brief and not options.explain,
    )
