"""A batch: which runs its log still lacks, and doing them."""

import os
import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial
from typing import NamedTuple

from exactk import __version__
from exactk.batch.settings import Settings
from exactk.batch.supervise import supervise
from exactk.batch.task import Task
from exactk.batch.walk import Instance, digests
from exactk.core.records import Record
from exactk.io.runlog import RunLog, is_cut_short, outcome, warnings_in
from exactk.runtime.errors import warn
from exactk.runtime.output import Outputs
from exactk.runtime.pool import Pool, completed
from exactk.runtime.pool.worker import WorkerLost
from exactk.runtime.text import counted

# The hash of the votes that were read, and how they count the unranked.
Election = tuple[str, str]


class _Done(NamedTuple):
    """What a batch must know of a run in its log."""

    outcome: str
    version: str
    workers: int | None
    error: str | None
    unranked: str | None  # None if it was refused for want of --unranked
    cut_short: bool
    is_about_votes: bool  # whether it got as far as reading them, or refusing them
    election: Election | None

    def answers(self, settings: Settings, election: Callable[[], Election | None]) -> bool:
        """Whether it is of the election that is asked about now, which its key alone does not tell."""
        if settings.options.unranked not in (None, self.unranked):
            return False
        may_have_read_another = self.version != __version__ and self.is_about_votes
        return not may_have_read_another or self.election == election()

    def needs_retry(self) -> bool:
        return self.outcome in ("failed", "unproved") or self.cut_short

    def lacks(self, proof: str | None) -> bool:
        return proof is not None and self.outcome != "failed" and not os.path.exists(proof)


class Batch:
    """``counts`` and ``failures`` cover the runs that the log held as well as those done since."""

    def __init__(
        self,
        log: RunLog,
        instances: Sequence[Instance],
        settings: Sequence[Settings],
        *,
        memory_limit: int | None = None,
        retry: bool = False,
        proofs: str | None = None,
    ) -> None:
        self.proofs, self.solving = proofs, not all(each.prune_only for each in settings)
        self.log, self.workers, self.memory_limit = log, settings[0].options.threads, memory_limit
        self.counts: dict[str, Counter[str]] = {each.label: Counter() for each in settings}
        self.failures: list[tuple[str, str, str]] = []  # file, rule, message
        self.pending: list[tuple[Instance, Settings, bool]] = []  # and whether it is a retry
        self.proof_paths: list[str] = []  # of the pending runs
        self.warned: set[str] = set()  # the files that got a warning
        self.cut_short = 0  # the runs in which time ran out within the rule
        self.skipped = 0
        self._plan(instances, settings, retry)

    def _plan(self, instances: Sequence[Instance], settings: Sequence[Settings], retry: bool) -> None:
        """Count the runs that the log holds, and make the others pending."""
        done, content, kept = dict[str, _Done](), dict[str, str | None](), []
        for _, record in self.log.records():
            if "key" in record:
                done[record["key"]] = _brief(record)
                content[str(record.get("file"))] = record.get("run", {}).get("sha256")
        for instance, digest in zip(instances, digests(instances), strict=True):
            # A report goes by the content that was run last, so an edit that was undone needs new runs.
            edited = instance.file != "-" and digest and content.get(instance.file) not in (None, digest)
            election = cache(partial(_election_in, instance, settings[0]))
            for each in settings:
                last = done.get(key := each.key(instance.path, digest))
                proof = self._proof(instance.path, key) if self.proofs and not each.prune_only else None
                is_wanted_again = last and (edited or last.lacks(proof) or (retry and last.needs_retry()))
                if last and not is_wanted_again and last.answers(each, election):
                    kept.append(last)
                    self._count(instance.file, each.label, last)
                else:
                    self.pending.append((instance, each, last is not None))
                    if proof:
                        self.proof_paths.append(proof)
        # One turn after another, so that a slow spell of the machine does not fall on all repeats of a file.
        self.pending.sort(key=lambda run: run[1].repeat)
        self.skipped = len(kept)
        self._warn_of_differences(kept)

    def run(self, pool: Pool, outputs: Outputs) -> Iterator[Record]:
        """Do the pending runs, and yield each record once it is in the log."""
        for machine, (slots, cores) in pool.machines().items():
            if slots * self.workers > cores:
                warn(
                    f"{counted(slots, 'job')} times {counted(self.workers, 'worker')} is more than the "
                    f"{counted(cores, 'core')} of {machine}, which spoils timings"
                )
        for _, task, result in completed(pool, supervise, (self._task(*run) for run in self.pending)):
            lost = isinstance(result, WorkerLost)
            record = task.keyed(task.failure(result.cause, result.message) if lost else result)
            if "proof" in record:
                outputs.write(path := self._proof(task.path, record["key"]), record["proof"])
                record["proof"] = path
            self.log.append(record)
            self._count(task.file, task.settings.label, _brief(record))
            if warnings_in(record):
                self.warned.add(task.file)
            yield record

    def total(self) -> Counter[str]:
        return sum(self.counts.values(), Counter())

    def _proof(self, path: str, key: str) -> str:
        """Where a run's proof goes. The name stays within what any file system allows."""
        name = re.sub(r"[^\w.-]", "_", os.path.basename(path))[-50:]
        return os.path.join(self.proofs or "", f"{name}.{key[:12]}.proof")

    def _task(self, instance: Instance, settings: Settings, retry: bool) -> Task:
        content, fault = None, ""
        try:
            content = b"" if instance.group else instance.read()
        except (OSError, MemoryError) as error:
            why = getattr(error, "strerror", None) or str(error) or "too large for memory"
            fault = f"{instance.file}: {why}; check the file and its permissions"
        return Task(
            instance.file, instance.path, content, settings, self.memory_limit, fault, instance.group, retry
        )

    def _count(self, file: str, rule: str, done: _Done) -> None:
        self.counts[rule][done.outcome] += 1
        if done.cut_short:
            self.cut_short += 1
        if done.outcome == "failed":
            self.failures.append((file, rule, done.error or ""))

    def _warn_of_differences(self, kept: Sequence[_Done]) -> None:
        versions = Counter(done.version for done in kept if done.version != __version__)
        threads = Counter(done.workers for done in kept if done.workers != self.workers)
        for differing, then, today in (
            (versions, "exactk", __version__),
            (threads, "--workers", self.workers),
        ):
            if differing:
                warn(
                    f"{self.log.path}: skipping {counted(differing.total(), 'run')} done with {then} "
                    f"{' or '.join(sorted(map(str, differing)))}, not {today}; to redo them, give a new --out"
                )


def _election_in(instance: Instance, settings: Settings) -> Election | None:
    """What this version reads there, which may not be what another did."""
    profile = next(iter(instance.elections(settings.read_options).values()), None)
    return None if profile is None else (profile.hash, settings.options.unranked or profile.unranked())


def _brief(record: Record) -> _Done:
    run, problem = record.get("run", {}), record.get("problem")
    # The key says "last" without --unranked, and the votes may then have said otherwise, or asked.
    asked = None if "--unranked" in record.get("error", "") else run.get("settings", {}).get("unranked")
    unranked = record.get("problem", {}).get("unranked", asked)
    return _Done(
        outcome=outcome(record),
        version=record.get("versions", {}).get("exactk") or "unknown",
        workers=run.get("workers"),
        error=record.get("error"),
        unranked=unranked,
        cut_short=is_cut_short(record),
        is_about_votes=problem is not None or record.get("cause") == "input",
        election=problem and (problem.get("profile_hash"), unranked),
    )
