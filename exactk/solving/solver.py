"""A solver for one profile, which serves many related solves."""

import time
from collections.abc import Callable, Iterator
from contextlib import closing, suppress
from dataclasses import replace
from typing import Any

from exactk.core.precedences import Precedences
from exactk.core.profile import Profile
from exactk.core.steps import MOST_NUMBERS
from exactk.core.tally import Tally
from exactk.runtime.clock import now
from exactk.runtime.errors import InputError, Interrupted, warn
from exactk.runtime.kernel import compiler_loaded, plain
from exactk.runtime.threads import Overdue, watched
from exactk.solving.answer import result_of
from exactk.solving.compiling import SecondCompiler
from exactk.solving.options import SolveOptions
from exactk.solving.pipeline import Pipeline
from exactk.solving.result import Progress, Result

Listener = Callable[[Progress], None]


class Solver:
    """It owns the tally, and what is known of every median. Other votes need another solver."""

    def __init__(self, profile: Profile, options: SolveOptions) -> None:
        self.options = options
        self.tally = Tally(profile, options.k, options.unranked)
        # These pairs hold in the medians, and need not hold in the best rankings under any demand.
        self._certain: Precedences | None = None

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
        if options.k != self.tally.k or options.unranked not in (None, self.tally.unranked):
            raise ValueError("k and unranked belong to the tally; make another solver")
        if options.proof:
            _check_provable(self.tally.profile, options.name_votes)
        problem = options.problem(self.tally)
        # A rule that is named starts from nothing, so that its counts are its own. So does a proof.
        fresh = problem.demands or options.prune != "auto" or options.max_rounds is not None or options.proof
        known = problem.demanded if fresh or self._certain is None else self._certain
        pipeline = Pipeline(problem, known, options, options.deadline(now() - began), cutoff)

        if pipeline.brief and not options.explain:
            plain.expect(self.tally.n, len(self.tally.counts), plain.MOST_BEFORE_PRUNING)

        def result() -> Result:
            answer, total = result_of(pipeline), now() - began
            answer.seconds.update(
                startup=max(0.0, time.perf_counter() - wall - total), read=read, total=total
            )
            return answer

        try:
            # Loading the compiler takes long too, and a listener must hear from the calling thread.
            phases = pipeline.run(watched=progress is not None or not compiler_loaded())
            if next(phases, False):
                _watch(pipeline, phases, progress, began + read)
        except KeyboardInterrupt:
            if pipeline.snapshot is None:
                raise
            raise Interrupted(result()) from None
        except MemoryError:
            if pipeline.snapshot is None:
                raise
            warn(f"memory ran out in the phase '{pipeline.phase}', so this is the best answer until then")
        if not fresh and pipeline.certain.rounds:
            self._certain = pipeline.certain
        return result()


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


def _watch(pipeline: Pipeline, phases: Iterator[bool], progress: Listener | None, began: float) -> None:
    """Run what is left of the pipeline in another thread."""
    second = SecondCompiler(pipeline.tally, pipeline.options)

    def tick() -> None:
        second.start_if_needed()
        if pipeline.overdue:
            raise Overdue
        if progress is not None:
            distance, bound = (None, 0) if pipeline.snapshot is None else pipeline.standing()[1:3]
            progress(Progress(pipeline.phase, distance, bound, now() - began))

    with closing(second), suppress(Overdue):
        watched(lambda: list(phases), pipeline.deadline, tick)


def read_and_solve(
    read: Callable[[], Profile], options: SolveOptions, progress: Listener | None = None
) -> Result:
    """A single solve, with reading counted in its time and its time limit."""
    began = now()
    return Solver(read(), options).solve(progress, read=now() - began)
