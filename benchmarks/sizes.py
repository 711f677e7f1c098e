"""With 3,000 alternatives: how late a time limit is kept, and short votes against one full vote.

python -m benchmarks.sizes
"""

import random
import time

import exactk
from benchmarks.explaining import best_in_turn

N = 3000


def profile(votes, length):
    rng = random.Random(0)
    return exactk.Profile.from_rankings(
        [rng.sample(range(N), length) for _ in range(votes)], alternatives=range(N)
    )


def lateness(votes, limit):
    began = time.perf_counter()
    result = exactk.solve(votes, time_limit=limit)
    late = time.perf_counter() - began - result.seconds["startup"] - limit
    time.sleep(2)  # The last run's thread winds down.
    return late


def main():
    full, short = profile(1, N), profile(3, 5)
    for unranked in ("last", "ignore"):
        one, three = best_in_turn(
            lambda: exactk.solve(full), lambda unranked=unranked: exactk.solve(short, unranked=unranked)
        )
        print(f"three short votes, unranked {unranked}: {three / one:.1f} times one full vote's {one:.2f} s")
    shapes = [profile(5, N), profile(20, 500), profile(200, 50), profile(200, N)]
    latest = max(lateness(votes, limit) for votes in shapes for limit in (0.3, 1, 3))
    print(f"the latest of 12 runs ended {latest:.2f} s after its limit")


if __name__ == "__main__":
    main()
