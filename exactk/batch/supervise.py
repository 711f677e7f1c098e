"""How a run of a batch always ends in a record."""

from exactk.batch.perform import perform
from exactk.batch.task import Task
from exactk.core.records import Record
from exactk.io.runlog.environment import stamped
from exactk.prune.table import BACKBONE
from exactk.runtime.pool.worker import Worker, WorkerLost

# A solve counts as hung this long after its time limit, or a quarter of the limit if that is more.
GRACE_SECONDS = 10.0


def supervise(worker: Worker, task: Task) -> Record:
    """Runs beside the worker process, on its machine, and so outlives whatever the file does to it."""
    if task.content is None:
        return stamped(task.failure("input", task.fault))
    seconds = task.settings.options.time_limit
    # A rule alone has no limit but this one, since it has no partial answer.
    stops_by_itself = not task.settings.prune_only or task.settings.options.prune == BACKBONE
    if seconds is not None and stops_by_itself:
        seconds += max(GRACE_SECONDS, seconds / 4)
    try:
        return stamped(worker.call(perform, task, seconds, task.memory_limit))
    except WorkerLost as lost:
        return stamped(task.failure(lost.cause, lost.message, lost.seconds))
    except MemoryError:
        return stamped(task.failure("memory", "the machine ran out of memory"))
