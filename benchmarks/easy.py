"""Easy elections: this version's time against another's, and against igraph's, in turn.

    python -m benchmarks.easy PYTHON [--peer-python PYTHON] [--only TEXT]

PYTHON has the other version of exactk. Each input counts with the best of some runs, each on a profile
that no run has seen.
"""

import argparse
import sys
from pathlib import Path

from benchmarks.against import ask, compare, process, server
from benchmarks.inputs import files, load
from benchmarks.runs import for_peer

REPEATS = 7
PEER_SECONDS = 2  # igraph is given up on a file that takes it longer.


def against_igraph(ours, peer_python):
    ahead, names = 0, files("paper")
    for name in names:
        votes, mine, other = for_peer("igraph", load(name), name), [], []
        with process(peer_python, Path(__file__).with_name("peers.py"), "igraph") as peer:
            peer.stdout.readline()
            for _ in range(REPEATS):
                mine.append(ask(ours, [2, {"ties": "skip"}, name])[0])
                if PEER_SECONDS not in other:
                    answer = ask(peer, votes, PEER_SECONDS)
                    other.append(PEER_SECONDS if answer is None else answer["seconds"])
        ahead += min(mine) < min(other)
        more = "over " * (min(other) == PEER_SECONDS)
        print(f"    {name}: {1000 * min(mine):.3f} ms, igraph {more}{1000 * min(other):.3f} ms", flush=True)
    print(f"paper, k=2: ahead of igraph on {ahead} of {len(names)}, with the tally counted for both")


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("python")
    parser.add_argument("--peer-python", default=".venv-peers/bin/python", help="a Python with igraph")
    parser.add_argument("--only", choices=("paper", "loop", "igraph"))
    arguments = parser.parse_args()
    with server(sys.executable) as ours, server(arguments.python) as theirs:
        if arguments.only in (None, "paper"):
            tasks = [[3, {"ties": "skip"}, name] for name in files("paper")]
            compare("paper, k=3", ours, theirs, tasks, REPEATS)
        for k in (2, 3, 4) if arguments.only in (None, "loop") else ():
            tasks = [[k, {}, [n, m]] for n in (6, 8, 10) for m in (4, 15, 100)]
            compare(f"900 solves with ties, n = 6 to 10, k={k}", ours, theirs, tasks, REPEATS)
        if arguments.only in (None, "igraph"):
            against_igraph(ours, arguments.peer_python)


if __name__ == "__main__":
    main()
