import threading

import numpy as np
import pytest

from exactk.runtime.arrays import Array
from exactk.runtime.crew import Crew
from exactk.runtime.kernel import lean
from exactk.runtime.stages import board, claim, finish


@lean
def _add_neighbours(sums: Array, stages: Array, own: int, parts: int) -> None:
    while True:
        stage, part = claim(stages, len(sums) - 1, own)
        if part < 0:
            return
        sums[stage + 1, part] += (sums[stage, part] + sums[stage, (part + 1) % parts]) % 1009
        finish(stages)


@pytest.mark.parametrize(("threads", "parts"), [(1, 3), (2, 2), (5, 5)])
def test_each_part_of_a_stage_is_done_once_and_after_the_last_stage_whoever_turns_up(threads, parts):
    sums = np.zeros((2000, parts), np.int64)
    sums[0] = np.arange(parts) + 1
    with Crew(threads) as crew:
        crew.run(_add_neighbours, sums, board(parts), parts=parts)
    assert (sums[1:] == (sums[:-1] + np.roll(sums[:-1], -1, axis=1)) % 1009).all()


def test_a_task_does_its_own_work_when_the_others_are_busy():
    release = threading.Event()
    with Crew(2) as crew:
        crew.start(release.wait)
        found = crew.start(lambda: crew.spread(lambda part, parts: (part, parts))).result(60)
        release.set()
    assert found == [(part, 5) for part in range(5)]


def test_an_error_in_any_task_reaches_the_caller():
    with Crew(2) as crew, pytest.raises(ZeroDivisionError):
        crew.each(lambda: 1, lambda: 1 / 0)
