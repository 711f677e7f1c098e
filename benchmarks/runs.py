"""The runs behind the benchmark's tables, and how each is measured."""

import contextlib
import gc
import json
import multiprocessing
import os
import resource
import select
import signal
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path

import exactk
from benchmarks.inputs import files, known, load, manifest, unranked
from exactk.engines import cpsat
from exactk.runtime.kernel import plain

PEERS = ("igraph", "corankco", "HiGHS")
SKIP = {"ties": "skip"}
CONFIGS = {
    "none, CP-SAT's defaults": {"prune": "none", "engine": "cpsat", **SKIP},
    "none, cpsat": {"prune": "none", "engine": "cpsat", **SKIP},
    "iterated-3mot, cpsat": {"prune": "iterated-3mot", "engine": "cpsat", **SKIP},
    "exchange-one, cpsat": {"prune": "exchange-one", "engine": "cpsat", **SKIP},
    "exchange-one, dp": {"prune": "exchange-one", "engine": "dp", **SKIP},
    "exchange-one, lp": {"prune": "exchange-one", "engine": "lp", **SKIP},
    "default, ties skipped": SKIP,
    "default, ties skipped, one worker": {"workers": 1, **SKIP},
    "default": {},
}


@dataclass(frozen=True)
class Series:
    """One configuration on one set of inputs."""

    name: str
    config: str
    limit: float
    inputs: list[str] = field(repr=False)
    k: int = 3
    # A process for each run, so that its peak memory is its own.
    isolated: bool = False
    until_unproved: bool = False


def plan(quick):
    """Slow baselines get shorter limits, which can only flatter them: a time-out counts as its limit.

    A series whose files are missing is left out.
    """
    paper, hard, huge = files("paper"), files("hard"), files("huge")
    sizes = {row["file"]: int(row["alternatives"]) for row in manifest()}
    middling = [file for file in paper if 15 <= sizes[file] <= 40]
    sixes, lolib = [file for file in paper if (file, 6) in known()], files("lolib")
    longest = [*files("open"), "top-lists.csv"]

    def limit(full, short=2):
        return short if quick else full

    series = []
    for name, names, limits in (("paper", paper, (10, 60, 60, 10)), ("hard", hard, (10, 10, 60, 10))):
        slow = ("none, cpsat", "iterated-3mot, cpsat", "exchange-one, cpsat", "exchange-one, dp")
        series += [Series(name, config, limit(cap), names) for config, cap in zip(slow, limits, strict=True)]
        fast = ("exchange-one, lp", "default, ties skipped, one worker", "default, ties skipped", "default")
        series += [Series(name, config, 60, names) for config in fast]
    default = "default, ties skipped"
    series += [
        Series("15 to 40", "none, CP-SAT's defaults", limit(10), middling),
        Series("15 to 40", "none, cpsat", limit(10), middling),
        Series("paper, k=2", "igraph", limit(60), paper, 2),
        Series("paper, k=2", "corankco", limit(10, 1), paper, 2),
        Series("paper, k=2", default, 60, paper, 2),
        *(Series("lolib", config, limit(30), lolib, 2) for config in ("igraph", "HiGHS", default)),
        *(Series(f"{name}, k=4", default, limit(20), files(name), 4) for name in ("paper", "mixed")),
        Series("hard, k=4", default, limit(60), hard, 4),
        Series("paper, k=5", default, limit(20), paper, 5),
        Series("k=6", default, limit(60, 10), sixes, 6),
        Series("mixed", "default", 60, files("mixed")),
        Series("large", "default", 60, files("large"), isolated=True),
        Series("stubborn", default, 60, files("stubborn")),
        Series(
            "uniform",
            default,
            limit(60, 10),
            [f"uniform {n} 15" for n in range(20, 301, 20)],
            until_unproved=True,
        ),
        Series("votes", default, 120, [f"noisy 300 {m}" for m in (100, 1000, 10000)]),
        Series("huge", default, limit(60, 10), huge, isolated=True),
        Series("longest", default, limit(120, 5), longest, isolated=True),
    ]
    return [each for each in series if each.inputs]


def measure(series, names, peer_python):
    """Yield a record for each of these inputs."""
    if series.config in PEERS:
        yield from _by_peer(series, names, peer_python)
        return
    for group in [[name] for name in names] if series.isolated else [names]:
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
            process.submit(_solve, series, "uniform 22 5").result()
            for name in group:
                yield process.submit(_solve, series, name).result()


def _solve(series, name):
    if "defaults" in series.config:
        cpsat.SETTINGS.clear()
    plain.end()
    profile, options = load(name), {"unranked": unranked(name), **CONFIGS[series.config]}
    gc.collect()
    began = time.perf_counter()
    result = exactk.solve(profile, series.k, time_limit=series.limit, **options)
    return {
        "input": name,
        "alternatives": profile.alternatives,
        "proved": result.status == "optimal",
        "distance": result.distance,
        "lower_bound": result.lower_bound,
        "proved_places": result.proved_places,
        "ties_settled": result.unique is not None,
        "seconds": time.perf_counter() - began - result.seconds["startup"],
        "megabytes": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024,
    }


def for_peer(peer, profile, name):
    """A matrix of LOLIB is its own tally."""
    if peer != "HiGHS" and not name.startswith("lolib/"):
        return {"levels": profile.levels.tolist(), "counts": profile.counts.tolist()}
    return {"margins": exactk.Tally(profile, 2, unranked(name)).delta.tolist()}


def _by_peer(series, names, peer_python):
    """A peer has no time limit of its own, so its process is ended at ours, and another is started."""
    command, names = [peer_python, Path(__file__).with_name("peers.py"), series.config], list(names)
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL, "text": True}
    while names:
        with subprocess.Popen(command, start_new_session=True, **pipes) as peer:
            try:
                if not peer.stdout.readline():
                    raise SystemExit(f"{series.config} does not run under {peer_python}; use make benchmarks")
                answer = True
                while names and answer:
                    profile = load(name := names.pop(0))
                    print(json.dumps(for_peer(series.config, profile, name)), file=peer.stdin, flush=True)
                    answer = (
                        select.select([peer.stdout], [], [], series.limit + 1)[0] and peer.stdout.readline()
                    )
                    record = {"input": name, "alternatives": profile.alternatives, "proved": False}
                    if answer == "":
                        print(f"{series.config} crashed on {name}", file=sys.stderr)
                    if answer and (found := json.loads(answer))["seconds"] <= series.limit:
                        ranking = [f"#{profile.ids[a]}" for a in found["ranking"]]
                        distance = exactk.score(profile, ranking, 2, unranked=unranked(name))
                        yield record | {"proved": True, "distance": distance, "seconds": found["seconds"]}
                    else:
                        yield record | {"seconds": series.limit}
            finally:
                with contextlib.suppress(ProcessLookupError):
                    os.killpg(peer.pid, signal.SIGKILL)
