"""A solver for one profile, which serves many related solves."""

import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from exactk.core.precedences import Precedences
from exactk.core.profile import Profile
from exactk.core.rankings import parse_ranking, parse_tie_order
from exactk.core.steps import MOST_NUMBERS
from exactk.core.tally import Tally
from exactk.runtime.clock import Stopwatch, now
from exactk.runtime.errors import InputError, Interrupted, warn
from exactk.runtime.kernel import plain
from exactk.runtime.threads import Overdue, watched
from exactk.solving.answer import result_of
from exactk.solving.known import Given, Known
from exactk.solving.options import SolveOptions
from exactk.solving.pipeline import MEDIAN, TIES
from exactk.solving.result import PHASES, Progress, Result
from exactk.solving.scheduler import GRACE_SECONDS
from exactk.solving.strategy import strategy_for

# With so many entries in the votes and the matrices, a few passes over them use up the grace.
SLOW_PASS = 10**6
# How late a solve may be before the answer is given without waiting for it.
PATIENCE_SECONDS = GRACE_SECONDS + 0.1

Listener = Callable[[Progress], None]


class Solver:
    """It owns the tally, and what is known of every median. Other votes need another solver."""

    def __init__(self, profile: Profile, options: SolveOptions) -> None:
        self.options = options
        self.tally = Tally(profile, options.k, options.unranked)
        # These pairs hold in the medians, and need not hold in the best rankings under any demand.
        self._learned: Precedences | None = None

    def solve(
        self,
        progress: Listener | None = None,
        *,
        cutoff: int | None = None,
        read: float = 0.0,
        **changes: Any,
    ) -> Result:
        """One solve, with these options changed, such as ``before``, ``hint`` or ``time_limit``.

        It may end unproved once its bound is at ``cutoff``. ``read`` is the time that reading the votes
        took, which counts against the limit. Ctrl-C raises ``Interrupted``.
        """
        began, wall = now() - read, time.perf_counter() - read
        options = replace(self.options, **changes) if changes else self.options
        given = self._given(options, progress is not None, cutoff, began)
        learned = self._learned if given.strategy.resumes else None
        work = _Work(given, Known.at_first(learned or given.problem.demanded, options.proof))

        def result() -> Result:
            answer, total = result_of(given, work.known), now() - began
            startup = max(0.0, time.perf_counter() - wall - total)
            answer.seconds.update(startup=startup, read=read, total=total)
            return answer

        try:
            work.run(progress, began + read)
        except KeyboardInterrupt:
            if work.known.distance is None:
                raise
            raise Interrupted(result()) from None
        except MemoryError:
            if work.known.distance is None:
                raise
            warn(f"memory ran out in the phase '{work.label}', so this is the best answer until then")
        if given.strategy.resumes and work.known.every.rounds:
            self._learned = work.known.every
        return result()

    def _given(self, options: SolveOptions, has_listener: bool, cutoff: int | None, began: float) -> Given:
        """Any fault in the options shows here, before work is done."""
        tally, profile = self.tally, self.tally.profile
        if options.k != tally.k or options.unranked not in (None, tally.unranked):
            raise ValueError("k and unranked belong to the tally; make another solver")
        if options.proof:
            _check_provable(profile, options.name_votes)
        problem, strategy = options.problem(tally), strategy_for(options, tally, has_listener)
        if options.tie_order is not None:
            parse_tie_order(profile, options.tie_order)
        hint = None if options.hint is None else np.array(parse_ranking(profile, options.hint))
        if strategy.may_start_plain:
            plain.expect(tally.n, len(tally.counts), plain.MOST_BEFORE_PRUNING)
        deadline, stopwatch = options.deadline(now() - began), Stopwatch("startup", *PHASES, "total")
        return Given(problem, options, strategy, deadline, stopwatch, hint, cutoff)


class _Work:
    """Runs the phases of one solve: brief ones in the calling thread, and the rest in one that it watches."""

    def __init__(self, given: Given, known: Known) -> None:
        self.given, self.known = given, known
        self.phases = deque(MEDIAN if given.strategy.budget is None else MEDIAN + TIES)
        self.label = self.phases[0].label

    def run(self, progress: Listener | None, began: float) -> None:
        if not self.given.strategy.watched:
            while self.phases and self.phases[0].is_brief(self.given, self.known):
                self._next_phase()
        if self.phases:
            self._watch(progress, began)

    def _next_phase(self) -> None:
        phase = self.phases.popleft()
        self.label = phase.label
        self.given.stopwatch.switch(phase.timed_as)
        self.known = phase.run(self.given, self.known)

    def _finish(self) -> None:
        while self.phases:
            self._next_phase()

    def _watch(self, progress: Listener | None, began: float) -> None:
        def tick() -> None:
            if self._is_overdue():
                raise Overdue
            if progress is not None:
                known = self.known
                distance, bound = (None, 0) if known.distance is None else known.standing()[1:3]
                progress(Progress(self.label, distance, bound, now() - began))

        with suppress(Overdue):
            watched(self._finish, self.given.deadline, tick)

    def _is_overdue(self) -> bool:
        """Whether to answer without waiting: time is up, and a further bound would be long in coming."""
        known, tally = self.known, self.given.problem.tally
        if known.distance is None or self.given.deadline.lateness <= PATIENCE_SECONDS:
            return False
        is_bounded = known.attempts is not None and all(each.bound is not None for each in known.attempts)
        return is_bounded or tally.n * (tally.n + 2 * len(tally.counts)) > SLOW_PASS


def _check_provable(profile: Profile, name_votes: bool) -> None:
    if profile.levels.size > MOST_NUMBERS:
        raise InputError(
            f"a proof holds at most {MOST_NUMBERS:,} distinct votes times alternatives; solve without one"
        )
    if profile.weights_tell_voters and not name_votes:
        raise InputError(
            "a proof holds each vote with its weight, and these weights would tell whose vote is whose; "
            "if its readers may know that, give --name-votes"
        )


def read_and_solve(
    read: Callable[[], Profile], options: SolveOptions, progress: Listener | None = None
) -> Result:
    """A single solve, with reading counted in its time and its time limit."""
    began = now()
    return Solver(read(), options).solve(progress, read=now() - began)
