"""The LP engine, for any k: one search tree of blocks, each under a cover with cuts."""

from math import inf

from exactk.core.attempt import Attempt, Strays
from exactk.core.block import Block
from exactk.core.steps import packed
from exactk.core.tally import submatrix
from exactk.engines.lp import rounding
from exactk.engines.lp.policy import Policy
from exactk.engines.lp.relaxation import Relaxation
from exactk.engines.lp.tree import Tree
from exactk.model import cover, linear
from exactk.runtime.clock import Deadline
from exactk.runtime.crew import Crew
from exactk.runtime.errors import ProofError


def supports(block: Block) -> bool:
    return linear.fits(block) or cover.fits(block)


def run(policy: Policy, attempt: Attempt, most_work: float = inf) -> None:
    with attempt.stopwatch("search"):
        Tree(attempt, policy, margin=1).search(most_work)


def narrow(policy: Policy, attempt: Attempt, most_work: float) -> Block:
    """The block, whose first order is a best one, with pairs fixed that hold in all its best orders."""
    (tree := Tree(attempt, policy, margin=0)).search(most_work)
    if attempt.gain:
        raise ProofError("the search for ties found a ranking better than a proved median")
    block, ranks = attempt.block, attempt.block.members.argsort().argsort()
    return block.rearranged(block.identity, submatrix(tree.root.common_pairs(), ranks))


def reach(policy: Policy, attempt: Attempt, gain: int, most_work: float) -> int:
    """Look only for an order that gains so much, which none can pass. Unless the work or the time runs out,
    the attempt ends with one, or with a bound below it. Returns the work done."""
    tree = Tree(attempt, policy, margin=1)
    tree.root.least = tree.root.bound = gain
    tree.search(most_work)
    return tree.work


def confine(policy: Policy, attempt: Attempt, strays: Strays) -> bool:
    """Search until every leaf either has no strays, or holds no best order."""
    (tree := Tree(attempt, policy, margin=0, strays=strays)).search()
    nodes = [tree.root]
    for node in nodes:  # What was wanted of a node rests on the best orders known, so the checker needs them.
        nodes += [*(node.blocks or ()), *node.halves]
        if node.parent is None or node.parent.blocks:
            node.case.start_with(packed("order", node.best[0]))
    return not attempt.deadline.check()


def bound_at_once(attempt: Attempt, deadline: Deadline) -> None:
    """The bound of one cover, after one step of the LP. Unlike the simple bound, it is a step of a proof."""
    if not cover.fits(attempt.block):
        return
    lp, stop = Relaxation.of(attempt.block, Policy()), deadline.flag
    with Crew(attempt.workers) as crew:
        if lp.covered(crew, deadline) is not None:
            dual = lp.bound(*lp.step(1, crew, stop), stop).dual
            if attempt.bound is None or dual.bound < attempt.bound:
                attempt.case.start_with(dual.step())
                attempt.limit(dual.bound)


def rehearse(attempt: Attempt) -> None:
    """One short round."""
    lp, crew, stop = Relaxation.of(attempt.block, Policy()), Crew(1), attempt.deadline.flag
    lp.covered(crew, attempt.deadline)
    model, rows, point = lp.step(1, crew, stop)
    lp.bound(model, rows, point, stop)
    lp.cut(True, crew, stop)
    rounding.best_near(lp, model, 10**6, 0, crew, attempt.deadline)
