import math
import os
from itertools import count, islice

import psutil
import pytest

from exactk.runtime.pool import parallel_map
from exactk.runtime.pool.worker import WorkerLost
from tests.batch.batches import is_gone, misbehave


@pytest.mark.parametrize("jobs", [1, 2])
def test_every_item_comes_back_with_its_index(jobs):
    assert dict(parallel_map(math.factorial, range(30), jobs=jobs)) == {
        n: math.factorial(n) for n in range(30)
    }


def test_one_job_runs_in_this_process():
    assert list(parallel_map(misbehave, ["well"], jobs=1)) == [(0, os.getpid())]


@pytest.mark.parametrize(
    ("function", "item", "error"), [(math.sqrt, -1, ValueError), (misbehave, "crash", WorkerLost)]
)
def test_a_failure_reaches_the_caller(function, item, error):
    with pytest.raises(error):
        list(parallel_map(function, [item], jobs=2))


def test_items_are_drawn_lazily_and_closing_stops_the_workers():
    before = set(psutil.Process().children())
    results = parallel_map(misbehave, ("hang" if n == 0 else "well" for n in count()), jobs=2)
    assert len(list(islice(results, 10))) == 10
    workers = set(psutil.Process().children()) - before
    results.close()
    assert len(workers) == 2
    assert all(map(is_gone, workers))
