"""The opening of an explanation: who won or is in, whether that is proved, and how close it was."""

from collections.abc import Iterator, Sequence
from math import inf

from exactk.core.profile import Name
from exactk.render.document import Section
from exactk.render.explanation.story import Story
from exactk.render.explanation.words import BALLOTS, METHOD, MOST_NAMES, STABILITY, few, figure, share
from exactk.runtime.text import counted, listing

HEADLINE = 60  # The most characters that its names may take.


def lead(story: Story) -> Section:
    """Its title is the verdict."""
    lines = [*_standing(story), *_classical(story), *_nearest(story), *_luck(story), *_caveats(story)]
    return Section(_seats(story) if story.seats > 1 else _winner(story), lines)


def _fit(names: Sequence[Name]) -> bool:
    return len(listing(names)) <= HEADLINE


def _winner(story: Story) -> str:
    if story.settled:
        return f"{story.certain[0]} wins" if story.certain else f"{few(story.doubtful)} tie for first place"
    verdict = "wins, though ties were not checked" if story.proved else "leads, but this is NOT PROVED"
    return f"{story.ranked[0]} {verdict}"


def _seats(story: Story) -> str:
    words, seats, left = story.words, story.seats, story.seats - len(story.certain)
    if not left and _fit(story.certain):
        return f"The {words.seats.format(seats)} {words.go_to} {listing(story.certain)}"
    if not left:
        return words.decided.format(seats)
    state = "tied" if story.settled else "NOT SETTLED" if story.proved else "NOT PROVED"
    if left == 1:
        return f"The last {words.seat}{words.within.format(seats)} is {state}"
    if left < seats:
        return f"The last {left:,} {words.seat}s{words.within.format(seats)} are {state}"
    return f"The {words.seats.format(seats)} are {state}"


def _standing(story: Story) -> Iterator[str]:
    votes = f"{story.words.vote}s"
    if story.seats > 1:
        if story.certain and (story.doubtful or not _fit(story.certain)):
            # A few long names are easier to read on a line each.
            apart = story.seats <= MOST_NAMES and not _fit(story.certain)
            groups = story.certain if apart else [listing(story.certain)]
            yield from (f"{'In for certain' if story.doubtful else 'In'}: {group}." for group in groups)
        if story.doubtful:
            left = counted(story.seats - len(story.certain), story.words.seat)
            state, most = ("Tied", 50) if story.settled else ("Not ruled out", MOST_NAMES)
            yield f"{state} for {left}: {listing(story.doubtful, most)}."
        if story.out:
            yield f"Out: {listing(story.out, MOST_NAMES if _fit(story.out[:3]) else 2)}."
    if story.settled and story.doubtful:
        yield f"The {votes} do not break this tie, and the order in the table below does not settle it."
    if not story.proved:
        what = "That much is proved, but the order is NOT PROVED. " if story.settled else ""
        yield f"{what}The search ended early, so it is not known how close the result was."
    elif not story.settled:
        yield f"No ranking fits the {votes} better than the one below, but one with another outcome may tie."


def _classical(story: Story) -> Iterator[str]:
    """Where counting only pairs gives another outcome, the choice of k has decided."""
    winners, top = story.found.classical_winners, story.found.classical_top
    is_known = winners is not None and (story.seats == 1 or (top is not None and top["complete"]))
    if not (story.settled and is_known and (changes := story.changes(winners or [], top))):
        return
    verbs = {"in": "would win", "tied": "would tie for first place", "out": "would not"}
    if story.seats > 1:
        verbs |= {"in": f"would have {story.prize}", "tied": f"would tie for {story.prize}"}
    outcome = listing([f"{few(names)} {verbs[state]}" for state, names in changes.items()])
    line = (
        f"The choice of rule decides {story.outcome}. This count has "
        f"k={story.k}. Under the classical Kemeny rule (k=2), which counts only pairs, {outcome}."
    )
    if len(changes.get("in", ())) == len(changes.get("out", ())) == 1:
        line += " " + story.duel(*changes["in"], *changes["out"])
    yield line


def _nearest(story: Story) -> Iterator[str]:
    able = [rival for rival in story.rivals if rival["ballots_at_least"] is not None]
    if story.doubtful or not able:
        return
    first, least = able[0], min(rival["ballots_at_least"] or 0 for rival in able)
    name, most, other = first["name"], first["ballots_at_most"], story.unseated(first)
    if most is None:
        if least:
            yield f"Anyone else {story.needed(least, None)} for {story.prize}. How many is not settled."
        return
    needed = f"{story.needed(first['ballots_at_least'], most)} for {story.prize}."
    others = min((rival["ballots_at_least"] or 0 for rival in able[1:]), default=inf)
    if most < others:
        yield f"{name} came closest, and {needed}"
    elif most == others:
        yield f"None came closer than {name}. {name} {needed}"
    else:
        yield f"{name} {needed} Another may have been closer, but needed at least {figure(others)}."
    if other is not None:
        line = story.duel(other, name)
        if story.seats > 1:
            line = f"That {story.words.seat} went to {other}. {line}"
        if story.preferring(other, name) <= story.preferring(name, other):
            line += f" But the result rests on more than this one pair: see “{METHOD}”."
        yield line


def _luck(story: Story) -> Iterator[str]:
    if story.shares and story.seats < len(story.names):
        # Those on either side of the line, and one more who does best.
        names = story.names[max(0, story.seats - 2) : story.seats]
        names.append(max(story.names[story.seats :], key=lambda name: story.shares[name]))
        first, *others = names
        often = {name: share(story.shares[name], "under ", "over ") for name in names}
        parts = [f"{first} {f'gets {story.prize}' if story.seats > 1 else 'wins'} in {often[first]}"]
        parts += [f"{name} in {often[name]}" for name in others]
        among = f"the {story.words.vote}s {story.words.cast}"
        yield f"Of {story.simulations} that pick at random from {among}, {listing(parts)}."
    if story.found.decisive_votes:
        yield f"Leaving out a single {story.words.vote} can change {story.outcome}: see “{STABILITY}”."


def _caveats(story: Story) -> Iterator[str]:
    found, champion = story.found, story.found.condorcet_winner
    if story.seats > 1 and story.words is BALLOTS:
        yield "The seats are not proportional: 51% of the voters, if they vote alike, can take every seat."
    if champion is not None and len(story.names) > 1:
        if champion in story.out:
            prize = "in" if story.seats > 1 else "first"
            why = " in any of the best allowed rankings" if found.problem["before"] else f": see “{METHOD}”"
            yield f"{champion} wins every head-to-head duel, yet is not {prize}{why}."
        elif story.seats == 1 and story.certain == [champion]:
            yield f"{champion} also wins every head-to-head duel."
    if demands := [f"{a} before {b}" for a, b in found.problem["before"]]:
        yield f"Only rankings with {few(demands)} were allowed."
    if story.proved and not found.complete:
        yield "The result is proved, but the work on how close and how stable it is was cut short."
    if (found.profile.reading or {}).get("warnings"):
        yield "Read the warnings about the file, below."
