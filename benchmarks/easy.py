"""Easy elections: this version's time against another's, and against igraph's, in turn.

    python -m benchmarks.easy PYTHON [--peer-python PYTHON] [--only TEXT]

PYTHON has the other version of exactk. Each input counts with the best of some runs, each on a profile
that no run has seen. benchmarks.first_run has the first runs.
"""

import argparse
import json
import select
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

from benchmarks.inputs import files, load, path_of
from benchmarks.runs import for_peer

REPEATS = 7
PEER_SECONDS = 2  # igraph is given up on a file that takes it longer.
# Reads a task a line: k, the option ties, and a path or the sizes of 100 random elections. Answers with
# the wall and the processor seconds, and with what was found.
SERVER = """
import copy, json, random, sys, time
sys.path[:0] = sys.argv[1:]
import exactk
from exactk.runtime.kernel import plain
plain.end()
def profiles(source):
    if isinstance(source, str):
        return [exactk.read(source)]
    (n, m), rng = source, random.Random(0)
    names = list(map(str, range(n)))
    return [exactk.Profile.from_rankings([rng.sample(names, n) for _ in range(m)]) for _ in range(100)]
last = None
for line in sys.stdin:
    k, ties, source = json.loads(line)
    if source != last:
        last, read = source, profiles(source)
    fresh = list(map(copy.copy, read))
    wall, processor = time.perf_counter(), time.process_time()
    results = [exactk.solve(profile, k, ties=ties) for profile in fresh]
    wall, processor = time.perf_counter() - wall, time.process_time() - processor
    found = [(r.status, r.distance, r.unique, r.winners, ties == "skip" or r.ranking) for r in results]
    print(json.dumps([wall, processor, found]), flush=True)
"""


@contextmanager
def process(*command):
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as child:
        try:
            yield child
        finally:
            child.kill()


def ask(child, question, seconds=None):
    """None if the answer takes longer."""
    print(json.dumps(question), file=child.stdin, flush=True)
    return json.loads(child.stdout.readline()) if select.select([child.stdout], [], [], seconds)[0] else None


def compare(title, ours, theirs, tasks, target):
    totals = [[0, 0], [0, 0]]
    for task in tasks:
        runs = zip(*[(ask(ours, task), ask(theirs, task)) for _ in range(REPEATS)], strict=True)
        answers = []
        for total, version in zip(totals, runs, strict=True):
            walls, processors, found = zip(*version, strict=True)
            total[:] = total[0] + min(walls), total[1] + min(processors)
            answers += found
        if any(answer != answers[0] for answer in answers):
            sys.exit(f"{task}: the answers differ")
    (wall, processor), (their_wall, their_processor) = totals
    print(
        f"{title}: {wall:.3f} s, {their_wall / wall:.1f} times as fast as their {their_wall:.3f} s "
        f"({their_processor / processor:.1f} in processor time); target {target}",
        flush=True,
    )


def against_igraph(ours, peer_python):
    ahead, names = 0, files("paper")
    for name in names:
        votes, mine, other = for_peer("igraph", load(name), name), [], []
        with process(peer_python, Path(__file__).with_name("peers.py"), "igraph") as peer:
            peer.stdout.readline()
            for _ in range(REPEATS):
                mine.append(ask(ours, [2, "skip", str(path_of(name).resolve())])[0])
                if PEER_SECONDS not in other:
                    answer = ask(peer, votes, PEER_SECONDS)
                    other.append(PEER_SECONDS if answer is None else answer["seconds"])
        ahead += min(mine) < min(other)
        more = "over " * (min(other) == PEER_SECONDS)
        print(f"    {name}: {1000 * min(mine):.3f} ms, igraph {more}{1000 * min(other):.3f} ms", flush=True)
    print(
        f"paper, k=2: ahead of igraph on {ahead} of {len(names)}, with the tally counted for both; target 20"
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("python")
    parser.add_argument("--peer-python", default=".venv-peers/bin/python", help="a Python with igraph")
    parser.add_argument("--only", choices=("paper", "loop", "igraph"))
    arguments = parser.parse_args()
    # Without -I, the other version would import the clone that it starts in.
    with (
        process(sys.executable, "-I", "-c", SERVER, str(Path(__file__).parents[1])) as ours,
        process(arguments.python, "-I", "-c", SERVER) as theirs,
    ):
        if arguments.only in (None, "paper"):
            tasks = [[3, "skip", str(path_of(name).resolve())] for name in files("paper")]
            compare("paper, k=3", ours, theirs, tasks, 2)
        for k in (2, 3, 4) if arguments.only in (None, "loop") else ():
            tasks = [[k, "auto", [n, m]] for n in (6, 8, 10) for m in (4, 15, 100)]
            compare(f"900 solves with ties, n = 6 to 10, k={k}", ours, theirs, tasks, 3)
        if arguments.only in (None, "igraph"):
            against_igraph(ours, arguments.peer_python)


if __name__ == "__main__":
    main()
