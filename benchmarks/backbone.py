"""What the backbone costs beside a solve with ties, and how much of it two rules fix.

python -m benchmarks.backbone

Times are processor seconds with one worker, each the best of three. The target is a ratio of at most 5.
"""

import time
from functools import partial

import exactk
from benchmarks.inputs import PREFLIB, files

RULES = ("iterated-3mot", "exchange")


def least_time(work):
    times = []
    for _ in range(4):
        began = time.process_time()
        work()
        times.append(time.process_time() - began)
    return min(times[1:])  # The first turn loads the kernels.


def main():
    if not files("paper"):
        print("skipped: make data gets the files")
        return
    times = []
    for file in files("paper"):
        find = partial(exactk.find_precedences, profile := exactk.read(PREFLIB / file), workers=1)
        ours, solve = (
            least_time(partial(find, "backbone")),
            least_time(partial(exactk.solve, profile, workers=1)),
        )
        times.append((ours, solve))
        backbone = find("backbone")
        assert not backbone.pairs_open
        shares = ", ".join(f"{rule} fixes {len(find(rule)) / len(backbone):.2%}" for rule in RULES)
        print(f"{file}: {ours / solve:.2f} times its solve; of its {len(backbone):,} pairs, {shares}")
    ours, solve = map(sum, zip(*times, strict=True))
    print(f"in all {ours / solve:.2f} times the solves, and at most {max(a / b for a, b in times):.2f} times")


if __name__ == "__main__":
    main()
