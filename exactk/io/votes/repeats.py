"""A voter who appears twice, in any format."""

from collections.abc import Iterable, Sequence

from exactk.io.faults import Answer, Doubt
from exactk.io.text import words
from exactk.io.votes import Votes
from exactk.runtime.text import counted, listing


def voter_key(text: str) -> str:
    """What two ids share when they differ only in case, spacing, accents or a last full stop or comma.

    To be quick, the text may hold many ids with NUL between them.
    """
    key = words.unadorned(text).replace(" ", "")
    for sign in ".,;":
        if sign in key:
            key = key.replace(sign + "\0", "\0").removesuffix(sign)
    return key


def superseded(
    voters: Iterable[Sequence[int]], votes: Votes, where: str = "", unit: str = "line", who: str = "voter"
) -> set[int]:
    """The lines that --repeats leaves out, given each voter's from the earliest on. It names no voter."""
    twice, kept = [lines for lines in voters if len(lines) > 1], votes.options.repeats
    votes.options.met.add(("repeats", ""))
    if twice and not kept:
        more = f", and {counted(len(twice) - 1, 'other')} likewise" if len(twice) > 1 else ""
        meanings = {"first": f"each {who}'s first", "last": f"each {who}'s last", "all": "them all"}
        raise Doubt(
            f"the same {who} stands{where} at {unit}s {listing(list(map(str, twice[0])), 5)}{more}; "
            "give --repeats first, last or all",
            (Answer({"repeats": one}, f"counts {which}") for one, which in meanings.items()),
        )
    gone = {line for lines in twice for line in {"first": lines[1:], "last": lines[:-1]}.get(kept or "", ())}
    if gone:
        votes.facts["repeats_set_aside"] = len(gone)
    return gone
