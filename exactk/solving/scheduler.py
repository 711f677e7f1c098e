"""The blocks of one solve, and how they share threads and time."""

from functools import partial

from exactk.core.attempt import Attempt
from exactk.core.block import Block
from exactk.core.steps import Case
from exactk.engines import Engine, simple_bound
from exactk.prune.head import heads_apart
from exactk.runtime.clock import Deadline, Stopwatch, now
from exactk.runtime.crew import Crew
from exactk.runtime.errors import warn
from exactk.search import floor, local

LARGE = 200
# With more alternatives than that, the share of the time that is left that each of these may take.
SEARCH_SHARE, PRUNE_SHARE, HEAD_SHARE, FLOOR_SHARE = 0.3, 0.5, 0.3, 0.9
# The simple bound may go on for so long after time is up, so that an unproved answer has one.
GRACE_SECONDS = 0.3
# A block of this size may take long, so it gets the simple bound before its engine.
FLOOR_FIRST_SIZE = 40
# Smaller blocks spend their time in Python, where threads only get in each other's way.
THREADED_SIZE = 16


def share_of(deadline: Deadline, share: float, alternatives: int) -> Deadline:
    """On a large input, no early phase may use up the time that the bound needs."""
    return deadline if alternatives <= LARGE else deadline.share(share)


def attempts_on(whole: Block, case: Case, deadline: Deadline, splits_heads: bool) -> list[Attempt]:
    """One for each block that has a choice to make, first to last. A large block may never be proved, so its
    head can be split off."""
    blocks = whole.split(least=2)
    large = next((i for i, block in enumerate(blocks) if block.size > LARGE), None)
    if large is not None and splits_heads:
        blocks[large : large + 1] = pieces = heads_apart(blocks[large], deadline.share(HEAD_SHARE))
        for head in pieces[:-1]:
            case.note("head", whole.members[: head.start + head.size])
    blocks = [block for block in blocks if block.size > 1]
    cases = case.end("blocks", cases=len(blocks))
    return [Attempt(block, deadline, case=own) for block, own in zip(blocks, cases, strict=True)]


def solve_blocks(attempts: list[Attempt], engine: Engine, workers: int, stopwatch: Stopwatch) -> None:
    """Leave each attempt proved, or else with a bound. They must come in the order of their places.

    The urgent blocks go first, and then the small ones, so that a block that takes all the time starves none.
    """
    if not attempts:
        return
    began, by_size = now(), sorted(attempts, key=lambda attempt: attempt.block.size)
    by_size[-1].workers = workers
    for attempt in (attempt for attempt in attempts if attempt.urgent):
        attempt.workers = workers
        _solve_block(attempt, engine)
        attempt.on_bound()
    rest = [attempt for attempt in by_size if not attempt.urgent]
    large = [attempt for attempt in rest if attempt.block.size >= THREADED_SIZE]
    threaded = large[::-1] if min(workers, len(large)) > 1 else []
    for attempt in rest[: len(rest) - len(threaded)]:
        _solve_block(attempt, engine)
    if threaded:
        with Crew(workers) as crew:
            for done in [crew.start(partial(_solve_block, attempt, engine)) for attempt in threaded]:
                done.result()
    deadline = attempts[0].deadline
    if unproved := [attempt for attempt in by_size if not attempt.proved]:
        grace = deadline.grace(max(GRACE_SECONDS - deadline.lateness, GRACE_SECONDS / 10))
        for attempt in unproved:
            simple_bound(attempt, grace)
    _charge(stopwatch, now() - began, attempts)


def _solve_block(attempt: Attempt, engine: Engine) -> None:
    block, deadline = attempt.block, attempt.deadline
    fault = "is past the limits of this engine"
    if block.size >= FLOOR_FIRST_SIZE and not (
        attempt.case or deadline.check() or engine.bounds_early(block)
    ):
        with attempt.stopwatch("search"):
            floor.bound(attempt, share_of(deadline, FLOOR_SHARE, block.tally.n))
    if not attempt.proved and not deadline.check() and engine.supports(block):
        try:
            engine.run(attempt)
        except MemoryError:
            fault = "needs more memory than there is"
    if not attempt.proved and not deadline.check():
        warn(f"a block of {block.size} alternatives {fault}, so only local search goes on")
        with attempt.stopwatch("search"):
            local.persevere(attempt)


def _charge(stopwatch: Stopwatch, wall: float, attempts: list[Attempt]) -> None:
    """Blocks overlap in time, so the wall time is shared out by what they spent building."""
    spent = [attempt.stopwatch.seconds for attempt in attempts]
    building = sum(seconds.get("build", 0.0) for seconds in spent)
    building *= wall / max(wall, sum(sum(seconds.values()) for seconds in spent), 1e-9)
    stopwatch.seconds["build"] += building
    stopwatch.seconds["search"] -= building
