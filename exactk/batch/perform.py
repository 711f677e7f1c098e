"""What a worker process does with one run of a batch."""

import gc
import random
import threading
import warnings
from contextlib import suppress
from dataclasses import replace

from exactk.analysis.duels import condorcet_winner
from exactk.analysis.explaining import Questions, read_and_explain
from exactk.analysis.pruning import prune_record
from exactk.batch.settings import Settings
from exactk.batch.task import Task
from exactk.core.distance import distance
from exactk.core.profile import Profile
from exactk.core.records import Record, recorded
from exactk.io import elections
from exactk.proof.write import content_of
from exactk.prune.own import Contradiction
from exactk.runtime.clock import now, startup
from exactk.runtime.errors import ExactkWarning, InputError, Refusal
from exactk.runtime.kernel import plain
from exactk.runtime.text import command_line
from exactk.solving.options import PruneOptions, SolveOptions
from exactk.solving.solver import read_and_solve

WARM_UP_SECONDS = 1.0
WIND_DOWN_SECONDS = 30.0

_warm: set[PruneOptions] = set()


def perform(task: Task) -> Record:
    """The run's record, which is an error record if the file or a bug raises anything."""
    with startup:
        _clear_up()
    began = now()
    try:
        _warm_up(task)
        began = now()
        with warnings.catch_warnings(record=True, action="always", category=ExactkWarning) as caught:
            record = _record(task, task.group and task.group.profile)
        remarks = list(dict.fromkeys(str(each.message) for each in caught if each.category is ExactkWarning))
        return record | {"warnings": remarks} if remarks else record
    except Refusal as error:
        readings = " or ".join(command_line(reading.flags) for reading in error.readings)
        message = f"{error.cause}; try {readings}" if readings else error.cause
        return task.failure("input", message, now() - began)
    except Contradiction as error:
        return task.failure("input", str(error), now() - began) | {"refuted": True}
    except InputError as error:
        return task.failure("input", str(error), now() - began)
    except MemoryError:
        raise  # The supervisor words it, since sending a huge file can end the same way.
    except Exception as error:
        return task.failure("internal", f"{type(error).__name__}: {error}", now() - began)


def _record(task: Task, profile: Profile | None = None) -> Record:
    def load() -> Profile:
        with warnings.catch_warnings(action="ignore", category=ExactkWarning):  # The record has these.
            return profile or elections(task.file, task.settings.read_options, task.content or b"")[None]

    if isinstance(options := task.settings.options, SolveOptions):
        result = (
            read_and_explain(load, options, Questions()) if options.explain else read_and_solve(load, options)
        )
        record: Record = result.to_dict(task.file) | {"kind": "solve"}
        if task.settings.other_ks:
            record["distance_by_k"] = {
                str(k): distance(result.profile, result.positions.ranking, k, result.problem["unranked"])
                for k in task.settings.other_ks
            }
        if options.proof:  # The proof itself travels to the batch, since this may be another machine.
            record["proof"] = content_of(result)
        profile = result.profile
    else:
        record = prune_record(profile := load(), options, task.file)
    champion = condorcet_winner(profile, record["problem"]["unranked"])
    return record | {
        "condorcet_winner": None if champion is None else recorded(profile.distinct_names[champion])
    }


def _warm_up(task: Task) -> None:
    """Run a small profile first, so that no rule is charged for a library's first call."""
    plain.end()
    brief = replace(task.settings.options, before=(), time_limit=WARM_UP_SECONDS)
    if isinstance(brief, SolveOptions):
        brief = replace(brief, tie_order=None)
    if brief in _warm:
        return
    _warm.add(brief)
    rng = random.Random(0)
    profile = Profile.from_rankings([rng.sample(range(8), 8) for _ in range(5)])
    with startup, suppress(InputError):
        _record(replace(task, settings=Settings(brief)), profile)


def _clear_up() -> None:
    """This run must not be charged for the last one's solver winding down, or for freeing its model."""
    for thread in threading.enumerate():
        if thread.name.startswith("exactk-"):
            thread.join(WIND_DOWN_SECONDS)
    gc.collect()
    gc.freeze()  # What is left is libraries and kernels, which would make each collection slow.
