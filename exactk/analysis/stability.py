"""How much the answer depends on which votes were cast: the bootstrap, and leaving one vote out."""

import time
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import Future, wait
from contextlib import closing, suppress
from dataclasses import replace
from functools import partial
from typing import NamedTuple, TypeVar

import numpy as np

from exactk.analysis.election import Election, Unfinished
from exactk.core.profile import MAX_VOTES, Name, Profile
from exactk.engines.dp.table import SubsetTable
from exactk.runtime.arrays import Array
from exactk.runtime.clock import Deadline, now
from exactk.runtime.crew import Crew
from exactk.runtime.kernel import plain
from exactk.runtime.pool import parallel_map
from exactk.runtime.threads import WATCH_SECONDS
from exactk.solving.result import Result

T = TypeVar("T")
R = TypeVar("R")

BY_TABLE = 16  # Up to so many alternatives, all subsets take less time than a solve.
TABLE_CHUNK, SOLVER_CHUNK = 50, 5
# Solves of this kind hold the interpreter, so they go to other processes, if they outlast starting those.
WORTH_PROCESSES_SECONDS = 3.0
FEW_VOTES = 30
# The fewest resamples that give figures when more were asked for, and the fewest that give a 95% range.
ENOUGH, ENOUGH_FOR_RANGE = 200, 40


class Bootstrap(NamedTuple):
    """Resample i depends on the seed and on i alone."""

    # The votes that one resample draws.
    size: int
    seed: int
    # A start that favours nobody: the median, if it is the only one.
    hint: Array | None
    # Where single votes have weights: the row and the weight of each. A vote is drawn with its weight.
    weighted: Array | None = None

    def draw(self, counts: Array, n: int, number: int) -> tuple[Array, Array]:
        """The counts of a resample, and its own tie order."""
        rng = np.random.default_rng([self.seed, number])
        if self.weighted is None:
            return rng.multinomial(self.size, counts / counts.sum()), rng.permutation(n)
        drawn = np.zeros_like(counts)
        np.add.at(drawn, *rng.choice(self.weighted, self.size).T)
        return drawn, rng.permutation(n)


class Without(NamedTuple):
    """The election without one vote. Its result names each alternative by its number."""

    label: str | None
    row: int
    result: Result
    decisive: bool


def bootstrap_of(election: Election, profile: Profile, seed: int, hint: Array | None) -> Bootstrap:
    """A weight says how much a vote matters, and not how many were cast."""
    if profile.voters is not None and profile.is_weighted:
        size = len(profile.voters)
        heaviest = np.zeros_like(election.counts)
        heaviest[0] = min(size * int(profile.voters[:, 1].max()), MAX_VOTES + 1)
        replace(election, counts=heaviest).problem()  # No draw may overflow.
        return Bootstrap(size, seed, hint, profile.voters)
    return Bootstrap(max(len(profile.counts), round(profile.votes / profile.weight_scale)), seed, hint)


def resampled_medians(election: Election, bootstrap: Bootstrap, resamples: int) -> Generator[list[Array]]:
    """The medians of the resamples in the seed's order, some at a time, up to the first that is not proved.

    Any that are proved after that are left out, since those that finish first are the easy ones.
    """
    step = TABLE_CHUNK if election.levels.shape[1] <= BY_TABLE else SOLVER_CHUNK
    done, waiting = 0, dict[int, list[Array]]()
    with closing(_chunks(election, bootstrap, resamples, step)) as found:
        for number, chunk in found:
            waiting[number] = chunk
            while (medians := waiting.pop(done, None)) is not None:
                yield medians
                if len(medians) < step:
                    return
                done += 1
            election.check_time()


def _chunks(
    election: Election, bootstrap: Bootstrap, resamples: int, step: int
) -> Generator[tuple[int, list[Array]]]:
    """Each chunk's number and its medians, in any order."""
    chunks = (range(start, min(start + step, resamples)) for start in range(0, resamples, step))
    if election.levels.shape[1] <= BY_TABLE:
        plain.end()
        yield from enumerate(_in_threads(election, partial(_by_table, election, bootstrap), chunks))
        return
    began = now()
    for number, chunk in enumerate(chunks):
        yield number, _by_solver(replace(election, workers=1), bootstrap, chunk)
        to_come = (now() - began) / chunk.stop * (resamples - chunk.stop)
        to_come = min(to_come, election.deadline.remaining or np.inf)
        if election.workers > 1 and to_come > WORTH_PROCESSES_SECONDS:
            break
    else:
        return
    end = None if (left := election.deadline.remaining) is None else time.time() + left
    work = partial(_elsewhere, replace(election, workers=1, deadline=Deadline(), tick=None), bootstrap, end)
    with closing(parallel_map(work, chunks, jobs=election.workers)) as done:
        yield from ((number + 1 + index, medians) for index, medians in done)


def _in_threads(election: Election, work: Callable[[T], R], items: Iterable[T]) -> Iterator[R]:
    """In order. Only a few are handed out ahead, since far more may be asked for than time allows."""
    running = deque[Future[R]]()

    def oldest() -> R:
        while not wait([running[0]], WATCH_SECONDS).done:
            election.check_time()
        return running.popleft().result()

    with Crew(election.workers) as crew:
        try:
            for item in items:
                running.append(crew.start(partial(work, item)))
                if len(running) > 2 * election.workers:
                    yield oldest()
            while running:
                yield oldest()
        finally:
            if running:  # The crew waits for these.
                election.deadline.stop()


def _by_table(election: Election, bootstrap: Bootstrap, numbers: range) -> list[Array]:
    medians = []
    with suppress(Unfinished):
        problem = replace(election, tick=None).problem()
        table = SubsetTable(problem)
        for number in numbers:
            counts, tie_order = bootstrap.draw(problem.tally.counts, table.n, number)
            table.count(counts)
            medians.append(table.first_median(tie_order))
    return medians


def _by_solver(election: Election, bootstrap: Bootstrap, numbers: range) -> list[Array]:
    """Alternatives are numbered by the tie order, so that unsettled ties favour nobody either."""
    medians = []
    with suppress(Unfinished):
        for number in numbers:
            counts, tie_order = bootstrap.draw(election.counts, election.levels.shape[1], number)
            hint = None if bootstrap.hint is None else np.argsort(tie_order)[bootstrap.hint]
            found = replace(election, counts=counts).among(tie_order).median(hint, np.arange(len(tie_order)))
            election.check_time()  # If time ran out among the ties, this is not the seed's median.
            medians.append(tie_order[found])
    return medians


def _elsewhere(election: Election, bootstrap: Bootstrap, end: float | None, numbers: range) -> list[Array]:
    deadline = Deadline(None if end is None else end - time.time())
    return _by_solver(replace(election, deadline=deadline), bootstrap, numbers)


def without_each(
    election: Election, profile: Profile, median: Array, top: int | None
) -> list[Without] | None:
    """Each vote left out in turn, unless it is the only one. None where the votes are many."""
    if profile.voters is None:
        voters = [
            (row, min(profile.weight_scale, count)) for row, count in enumerate(profile.counts.tolist())
        ]
    else:
        voters = np.unique(profile.voters, axis=0).tolist()
    if not profile.labelled and len(voters) > FEW_VOTES:
        return None

    quiet = replace(election, tick=None)  # Only the calling thread tells of progress.

    def solved(left_out: tuple[int, int]) -> Result:
        counts = election.counts.copy()
        counts[left_out[0]] -= left_out[1]
        alone = replace(election, counts=counts, workers=1, tick=quiet.check_time)
        return alone.solved(median, median, top=top, explain=True)

    everyone = profile.labelled or [(None, *voter) for voter in voters]
    votes = [(label, row, weight) for label, row, weight in everyone if weight < profile.votes]
    asked = list(dict.fromkeys([(0, 0), *((row, weight) for _, row, weight in votes)]))
    results = dict(zip(asked, _in_threads(election, solved, asked), strict=True))
    with_all = _seated(results[0, 0])
    return [
        Without(label, row, result := results[row, weight], _seated(result) != with_all)
        for label, row, weight in votes
    ]


def _seated(result: Result) -> list[set[Name]]:
    """Who is among the first few in every median, and who in some, or else who wins. No tie order matters."""
    if result.winners is None or (result.top is not None and not result.top["complete"]):
        raise Unfinished
    return (
        [{*result.winners}] if result.top is None else [{*result.top["certain"]}, {*result.top["possible"]}]
    )
