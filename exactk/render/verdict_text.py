"""In words: what a proof has proved, or where it fails."""

from collections.abc import Iterator

from exactk.proof.verdict import Verdict
from exactk.runtime.text import counted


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
        yield "This one has that distance, so it is optimal. Whether others tie with it is not claimed."
    else:
        yield f"NOT PROVED optimal: the proof shows only that {bound}"
        yield f"This one has {verdict.distance}."
    yield ""
    width = len(str(len(verdict.ranking)))
    yield from (f"  {place:>{width}}. {name}" for place, name in enumerate(verdict.ranking, 1))
    yield ""
    if problem["before"]:
        yield "Demands  " + ", ".join(" > ".join(pair) for pair in problem["before"])
    votes = f"{counted(profile.votes, 'vote')} on {counted(profile.alternatives, 'alternative')}"
    if profile.levels.min() < 0:
        votes += ", unranked " + ("tied last" if problem["unranked"] == "last" else "ignored")
    source = f"the same as in {file}" if file else "NOT compared with yours; to do that, name their file too"
    yield f"Votes    {votes}: {source}"
