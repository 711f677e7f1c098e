"""Get the files of the manifest that are missing, and check the SHA-256 of all.

    python -m benchmarks.fetch [--from PLACE]...

They go to EXACTK_PREFLIB, by default benchmarks/data/preflib, and LOLIB's to the folder lolib beside it.
They come from their public repositories, or only from the places given: each a folder, a git repository, or
the address under which a mirror has a repository's files.
"""

import argparse
import hashlib
import sys
import time
from collections import Counter
from email.utils import mktime_tz, parsedate_tz
from functools import cache
from http.client import HTTPException
from pathlib import Path
from subprocess import CalledProcessError
from urllib.error import HTTPError
from urllib.parse import quote
from urllib.request import urlopen

from benchmarks import copies, inputs

PUBLIC = "https://raw.githubusercontent.com/{name}/{commit}"
TRIES, LONGEST_WAIT = 6, 600


@cache
def _by_name(copy, repository):
    found = {}
    for path, place in copies.listing(copy, repository).items():
        found.setdefault(Path(path).name, []).append(place)
    return found


class Busy(Exception):
    """A server has asked for more patience than this script has."""


def _download(address):
    """Waits for as long as a busy server asks, or else for twice as long each time."""
    for attempt in range(1, TRIES + 1):
        try:
            with urlopen(address, timeout=60) as answer:
                return answer.read()
        except HTTPError as error:
            if error.code not in (429, 503) and "Retry-After" not in error.headers:
                raise
            asked = error.headers.get("Retry-After", "").strip()
            seconds = int(asked) if asked.isdecimal() else 2**attempt
            if date := parsedate_tz(asked):
                seconds = max(0, mktime_tz(date) - time.time())
            if attempt == TRIES or seconds > LONGEST_WAIT:
                raise Busy(f"{address}: {error}; run this again in {seconds:.0f} s") from None
            print(f"{address}: {error}; waiting {seconds:.0f} s", file=sys.stderr)
            time.sleep(seconds)


def _candidates(row, places):
    """Contents that might be this file's. A place that fails is reported, and passed over."""
    name = Path(row["file"]).name
    repository = copies.LOLIB_DATA if row["file"].startswith("lolib/") else copies.PREFLIB_DATA
    for place in places or [PUBLIC.format(**repository._asdict())]:
        try:
            if place.startswith(("http://", "https://")):
                yield _download(f"{place.rstrip('/')}/{quote(row['source_folder'])}/{name}")
            else:
                yield from (copies.content(*each) for each in _by_name(place, repository).get(name, ()))
        except (OSError, HTTPException, CalledProcessError) as error:
            print(f"{row['file']}: {place}: {error}", file=sys.stderr)


def fetch(row, places):
    """What became of one file. One that is there but differs is left as it is."""

    def is_right(content):
        return hashlib.sha256(content).hexdigest() == row["sha256"]

    if (path := inputs.path_of(row["file"])).exists():
        return "present" if is_right(path.read_bytes()) else "changed; delete to fetch again"
    outcome = "not found"
    for content in _candidates(row, places):
        if is_right(content):
            path.parent.mkdir(parents=True, exist_ok=True)
            (draft := path.with_name(f".{path.name}")).write_bytes(content)
            draft.replace(path)
            return "fetched"
        outcome = "found only with another SHA-256"
    return outcome


def main(arguments=None):
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--from", dest="places", action="append", metavar="PLACE")
    places, counts = parser.parse_args(arguments).places, Counter()
    for place in places or ():
        if "://" not in place and not Path(place).is_dir():
            parser.error(f"{place} is no folder")
    for row in inputs.manifest():
        try:
            counts[outcome := fetch(row, places)] += 1
        except Busy as busy:  # Asking for the next file would not be waiting.
            print(busy, file=sys.stderr)
            return 1
        if outcome not in ("present", "fetched"):
            print(f"{row['file']}: {outcome}", file=sys.stderr)
    print(f"{inputs.PREFLIB}: " + ", ".join(f"{count} {outcome}" for outcome, count in counts.items()))
    return int(bool(counts.keys() - {"present", "fetched"}))


if __name__ == "__main__":
    sys.exit(main())
