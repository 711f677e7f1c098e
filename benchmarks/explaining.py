"""What explain costs beside a solve, and its bootstrap beside a plain loop. Each time is the best of three.

python -m benchmarks.explaining
"""

import time

import numpy as np

import exactk
from benchmarks.inputs import PREFLIB, files

MOST_ALTERNATIVES, RESAMPLED, RESAMPLES = 40, "paper/00035-00000002.soc", 1000
# Alternatives, votes, seats, and the noise of a score beside the spread of the alternatives.
SEATS = [(14, 300, 3, 2.0), (120, 40, 10, 0.5)]


def best_in_turn(*works):
    times = np.zeros((4, len(works)))
    for row in times:
        for i, work in enumerate(works):
            began = time.perf_counter()
            work()
            row[i] = time.perf_counter() - began
    return times[1:].min(axis=0)  # The first turn loads the kernels.


def seats():
    """Random elections shaped like a society's ballots and like a leaderboard, each explained once."""
    for n, votes, top, noise in SEATS:
        rng = np.random.default_rng(0)
        profile = exactk.Profile.from_scores(rng.normal(rng.normal(size=n), noise, (votes, n)))
        began = {}
        found = exactk.explain(
            profile, top=top, progress=lambda at, b=began: b.setdefault(at.phase, at.seconds)
        )
        ranges = ", ".join(f"{r['ballots_at_least']} to {r['ballots_at_most']}" for r in found.rivals[:5])
        priced = sum(rival["extra_distance"] is not None for rival in found.rivals)
        print(
            f"--top {top}, n={n}, {votes} votes: the nearest five rivals need {ranges}, known after "
            f"{began['rival 6 of 10']:.2f} s; "
            f"{priced} prices in {found.seconds['explain']:.1f} s"
        )


def main():
    if RESAMPLED not in files("paper"):
        print("skipped: make data gets the files")
        return
    exact = rivals = 0
    for file in files("paper"):
        if (profile := exactk.read(PREFLIB / file)).alternatives <= MOST_ALTERNATIVES:
            solve, explain = best_in_turn(
                lambda p=profile: exactk.solve(p), lambda p=profile: exactk.explain(p)
            )
            found = [rival for rival in exactk.explain(profile).rivals if rival["ballot"]]
            exact += sum(rival["ballots_at_least"] == rival["ballots_at_most"] for rival in found)
            rivals += len(found)
            print(
                f"{file}, n={profile.alternatives}: {explain:.2f} s, {explain / solve:.0f} times its solve; "
                f"the nearest rival needs {found[0]['ballots_at_least']} to {found[0]['ballots_at_most']}"
            )
    print(f"{exact} of {rivals} margins are exact")

    profile = exactk.read(PREFLIB / RESAMPLED)
    rng, votes = np.random.default_rng(0), profile.levels.repeat(profile.counts, axis=0) + 1
    draws = [exactk.Profile.from_ranks(rng.choice(votes, len(votes))) for _ in range(RESAMPLES)]
    for workers in (2, 1):
        loop, plain, resampled = best_in_turn(
            lambda: [exactk.solve(draw) for draw in draws],
            lambda w=workers: exactk.explain(profile, resamples=0, workers=w),
            lambda w=workers: exactk.explain(profile, resamples=RESAMPLES, workers=w),
        )
        print(
            f"{RESAMPLED}, workers {workers}: {RESAMPLES:,} resamples add {resampled - plain:.2f} s, "
            f"which is {(resampled - plain) / loop:.2f} of a plain loop over profiles that are already drawn"
        )
    seats()


if __name__ == "__main__":
    main()
