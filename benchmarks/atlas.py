"""The 3-wise distance and bound of every PrefLib file with up to 600 alternatives.

    python -m benchmarks.atlas COPY              # writes benchmarks/atlas.csv; the same again resumes
    python -m benchmarks.atlas COPY --again 60   # gives each unproved row so many seconds on all cores
    python -m benchmarks.atlas COPY --check 300  # checks new proofs of so many rows, chosen at random

COPY is a folder or a git repository with PrefLib's data. Delete atlas.csv to start anew.
"""

import argparse
import csv
import multiprocessing
import random
import re
import sys
import tempfile
from collections import Counter
from concurrent.futures import ProcessPoolExecutor, as_completed
from pathlib import Path

import exactk
from benchmarks.copies import PREFLIB_DATA, content, listing
from exactk.analysis.duels import condorcet_winner
from exactk.io import read_bytes
from exactk.proof import check
from exactk.runtime.kernel import plain

ATLAS = Path(__file__).with_name("atlas.csv")
COLUMNS = ("file", "alternatives", "distance", "lower_bound", "classical_winner")
MOST_ALTERNATIVES, SECONDS = 600, 30
OPTIONS = {"workers": 1, "time_limit": SECONDS}


def row_of(file, **options):
    """None for a file with too many alternatives."""
    name, place = file
    data = content(*place)
    if int(re.search(rb"NUMBER ALTERNATIVES: *(\d+)", data)[1]) > MOST_ALTERNATIVES:
        return None
    plain.end()
    result = exactk.solve(profile := read_bytes(data, name), ties="skip", **OPTIONS | options)
    values = (name, profile.alternatives, result.distance, result.lower_bound, _classical_winner(result))
    return dict(zip(COLUMNS, values, strict=True))


def _classical_winner(result):
    """Ties take long, so they are looked at only where pruning, or the duels, leave a winner open."""
    profile, known = result.profile, result.precedences.in_every_median
    if known.guarantee == "every-median" and len(known.blocks[0]) == 1:
        ours = result.positions.ranking[:1]
    else:
        ours = result.status == "optimal" and _winners(profile, 3)
    champion = condorcet_winner(profile, "last")
    theirs = _winners(profile, 2) if champion is None else [champion]
    if not (ours and theirs):
        return ""
    return "same" if {*ours} == {*theirs} else "tie" if {*ours} & {*theirs} else "other"


def _winners(profile, k):
    solves = (exactk.solve(profile, k, ties=ties, **OPTIONS).positions.winners for ties in ("auto", "settle"))
    return next(filter(None, solves), None)


def proved_bound(file):
    """The distance and the bound that a new proof shows, once the checker has compared it with the file."""
    name, place = file
    with tempfile.TemporaryDirectory() as folder:
        (votes := Path(folder, name)).write_bytes(content(*place))
        exactk.solve(
            exactk.read(votes), ties="skip", workers=1, time_limit=4 * SECONDS, proof=f"{folder}/proof"
        )
        claim, fault = check.check(f"{folder}/proof", check.read_preflib(votes))
    return fault or (claim.distance, claim.lower_bound)


def on_all_cores(work, files):
    """Each file's name with its outcome, as they finish."""
    pool = ProcessPoolExecutor(mp_context=multiprocessing.get_context("spawn"))
    try:
        names = {pool.submit(work, file): file[0] for file in files}
        yield from ((names[done], done.result()) for done in as_completed(names))
    finally:
        pool.shutdown(cancel_futures=True)


def rows():
    lines = ATLAS.read_text(encoding="ascii").splitlines() if ATLAS.exists() else []
    return {row["file"]: row for row in csv.DictReader(lines)}


def save(found):
    with open(draft := ATLAS.with_suffix(".part"), "w", encoding="ascii", newline="") as out:
        writer = csv.DictWriter(out, COLUMNS, lineterminator="\n")
        writer.writeheader()
        writer.writerows(found[name] for name in sorted(found))
    draft.replace(ATLAS)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("copy")
    parser.add_argument("--check", type=int, metavar="N")
    parser.add_argument("--again", type=float, metavar="SECONDS")
    given, found = parser.parse_args(), rows()
    paths = listing(given.copy, PREFLIB_DATA).items()
    files = {
        Path(path).name: place
        for path, place in paths
        if re.search(r"\.[st]o[ci]$", path) and "_old_" not in path
    }
    if given.check:
        proved = sorted(name for name, row in found.items() if row["distance"] == row["lower_bound"])
        chosen = random.Random(0).sample(proved, given.check)
        for name, shown in on_all_cores(proved_bound, [(name, files[name]) for name in chosen]):
            if shown != (int(found[name]["distance"]),) * 2:
                sys.exit(f"{name}: its proof gives {shown}")
        print(f"the proofs of {len(chosen)} rows hold, at the distances listed")
        return
    missing = sorted(file for file in files.items() if file[0] not in found)
    for done, (name, row) in enumerate(on_all_cores(row_of, missing)):
        found |= {name: row} if row else {}
        if done % 200 == 0:
            save(found)
    unproved = [name for name, row in found.items() if row["distance"] != row["lower_bound"]]
    for name in unproved if given.again else ():
        old, new = found[name], row_of((name, files[name]), workers=None, time_limit=given.again)
        for column, better in (("distance", min), ("lower_bound", max)):
            new[column] = better(new[column], int(old[column]))
        found[name] = new | {"classical_winner": new["classical_winner"] or old["classical_winner"]}
        save(found)
    save(found)
    proved = sum(row["distance"] == row["lower_bound"] for row in rows().values())
    winners = Counter(row["classical_winner"] or "unsettled" for row in found.values())
    print(f"{proved:,} of {len(found):,} proved; the classical winner: {dict(winners)}")


if __name__ == "__main__":
    main()
