"""In words: what a proof has proved, or where it fails."""

from collections.abc import Iterator

from exactk.core.profile import Name
from exactk.proof.verdict import Verdict
from exactk.runtime.text import counted

_UNIQUE = {
    True: "checked: this is the only median",
    False: "checked: there is another median",
    None: "not claimed, so other rankings may be as good",
}


def describe(verdict: Verdict, file: str | None) -> Iterator[str]:
    """``file`` holds the votes that the proof was compared with."""
    if not verdict.holds:
        yield "The proof does NOT hold" + (f" for the votes in {file}" if file else "")
        yield f"Reason   {verdict.reason}"
        return
    problem, profile = verdict.problem, verdict.profile
    rivals = "ranking that obeys the demands" if problem["before"] else "ranking"
    bound = f"no {rivals} has a {problem['k']}-wise distance below {verdict.lower_bound}"
    if verdict:
        yield f"The proof holds: {bound}"
        yield "This one has that distance, so it is optimal."
    else:
        yield f"NOT PROVED optimal: the proof shows only that {bound}"
        yield f"This one has {verdict.distance}."
    yield ""
    width = len(str(len(verdict.ranking)))
    yield from (f"  {place:>{width}}. {name}" for place, name in enumerate(verdict.ranking, 1))
    yield ""
    yield from _ties(verdict)
    if problem["before"]:
        yield "Demands  " + ", ".join(" > ".join(pair) for pair in problem["before"])
    votes = f"{counted(profile.votes, 'vote')} on {counted(profile.alternatives, 'alternative')}"
    if profile.levels.min() < 0:
        votes += ", unranked " + ("tied last" if problem["unranked"] == "last" else "ignored")
    source = f"the same as in {file}" if file else "NOT compared with yours; to do that, name their file too"
    yield f"Votes    {votes}: {source}"


def _ties(verdict: Verdict) -> Iterator[str]:
    """Each claim about all medians that was checked."""
    yield "Ties     " + _UNIQUE[verdict.unique]
    if verdict.winners is None:
        yield "Winner   not claimed"
    elif len(verdict.winners) == 1:
        yield f"Winner   checked: {verdict.winners[0]} is first in every median"
    else:
        yield f"Winners  checked: each of {_listed(verdict.winners)} is first in some median, and no one else"
    if (top := verdict.top) is not None:
        yield f"{f'Top {verdict.seats}':8} checked: in for certain: {_listed(top['certain'])}"
        if others := [name for name in top["possible"] if name not in top["certain"]]:
            how = "in some medians only" if top["complete"] else "not ruled out"
            yield f"         {how}: {_listed(others)}"
        if out := verdict.profile.alternatives - len(top["possible"]):
            yield f"         out: the other {out:,}"


def _listed(names: list[Name]) -> str:
    return ", ".join(map(str, names)) or "no one"
