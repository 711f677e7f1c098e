"""The sections for those who would check an explanation. Only these use the terms of the field."""

from collections.abc import Iterator, Sequence

from exactk.analysis.explanation import RivalRecord, WhyRecord
from exactk.core.profile import Name
from exactk.render.document import Section, Table
from exactk.render.explanation.story import Story
from exactk.render.explanation.words import METHOD, MOST_NAMES, OPEN, in_order
from exactk.render.text.reading import describe_input
from exactk.runtime.text import counted, percent

LONGEST_BALLOT = 20


def method(story: Story) -> Section:
    found, lines = story.found, list(_rule(story))
    if found.why:
        lines += _reversal(story, found.why)
    if story.shares and found.stability:
        lines.append(
            f"The simulations are a bootstrap, with seed {found.stability['seed']}. Each was solved exactly, "
            "and its ties were broken by lot."
        )
    return Section(METHOD, lines)


def _rule(story: Story) -> Iterator[str]:
    found, vote = story.found, story.words.vote
    groups = {2: "pair", 3: "pair and every group of three"}.get(story.k, f"group of 2 to {story.k}")
    yield (
        f"The result is the ranking that agrees most with the {vote}s, by the {story.k}-wise Kemeny rule. "
        f"It is compared with each {vote} on every {groups}: do the two have the same favourite there?"
    )
    others = "allowed ranking" if found.problem["before"] else "ranking"
    yield (
        f"It agrees on {percent(found.comparisons - found.distance, found.comparisons)} of these "
        f"{found.comparisons:,} comparisons, and its distance is the other {found.distance:,}. It is proved "
        f"that no {others} has a distance below {found.lower_bound:,}."
    )
    if found.condorcet_winner in story.out and not found.problem["before"]:
        yield "So one who wins every duel can lose to one who is more often the favourite of a larger group."
    if story.scale > 1:
        yield (
            f"In comparisons, distances and prices, a {vote} of weight 1 counts {story.scale:,} times. "
            f"Added weight is counted in steps of 1/{story.scale:,}."
        )


def _reversal(story: Story, why: WhyRecord) -> Iterator[str]:
    if (pairs := why["pairs"]) and (larger := why["larger_sets"]):
        gained, lost = counted(pairs["gained"], "pair"), counted(pairs["lost"], "pair")
        if story.k > 2:
            gained += f" and {counted(larger['gained'], 'larger group')}"
            lost += f" and {counted(larger['lost'], 'larger group')}"
        yield (
            f"Over all {story.words.vote}s, the best ranking with {why['behind']} before {why['ahead']} "
            f"would gain agreement on {gained}, and lose it on {lost}. That adds "
            f"{why['extra_distance']:,} to the distance."
        )


def added_ballots(story: Story) -> Section | None:
    rows = [
        [
            rival["name"],
            _ballot(story, rival),
            OPEN if (price := rival["extra_distance"]) is None else f"{price:,}",
        ]
        for rival in story.nearest
        if rival["ballots_at_least"] is not None
    ]
    words, amount = story.words, "that weight" if story.scale > 1 else "that many copies"
    lines = [
        f"To test a number of added {words.ballot}s, add {amount} of the {words.ballot} below to the "
        f"{words.vote}s, and count again. Of a range, take the larger number."
    ]
    if (why := story.found.why) and why["ballot"] and why["ballots_at_most"]:
        ballot = _order(story, why["ballot"], why["behind"])
        lines.append(f"For {why['behind']} before {why['ahead']}, it is: {ballot}.")
    title = f"The added {words.ballot}s"
    if not rows:
        return Section(title, lines) if len(lines) > 1 else None
    note = f"The price is the least that giving a name {story.prize} would add to the distance."
    return Section(title, lines, Table(["For", words.ballot.capitalize(), "Price"], rows, left=2), [note])


def _ballot(story: Story, rival: RivalRecord) -> str:
    return OPEN if rival["ballot"] is None else _order(story, rival["ballot"], rival["name"])


def _order(story: Story, ballot: Sequence[Name], name: Name) -> str:
    """A long ballot is told by how it differs from the ranking."""
    if len(ballot) <= MOST_NAMES:
        return in_order(ballot)
    places = [story.place[each] for each in ballot]
    if (others := [place for place in places if place != story.place[name]]) == sorted(others):
        return f"the ranking above, with {name} moved to place {ballot.index(name) + 1}"
    rest = max(i for i in range(1, len(places)) if places[i - 1] > places[i])
    ending = (
        ", then the others in the order above" if rest <= LONGEST_BALLOT else " > … (--json has the rest)"
    )
    return in_order(ballot[: min(rest, LONGEST_BALLOT)]) + ending


def reading(story: Story, file: str) -> Section:
    warnings = (story.found.profile.reading or {}).get("warnings", ())
    lines = [describe_input(story.found, file), *(f"Warning: {warning}" for warning in warnings)]
    return Section("How the file was read", [f"{line}." for line in lines])


def checking(story: Story, commands: Sequence[str]) -> Section:
    vote, voter = story.words.vote, story.words.voter
    claim = f"that no ranking agrees more with the {vote}s" if story.proved else "a bound on the distance"
    if story.proved and story.settled:
        claim = f"{'who is in' if story.seats > 1 else 'who won'}, and {claim}"
    holds = f"every {vote}'s order, but no {voter}'s name"
    if story.found.profile.weights_tell_voters:
        holds = f"every {vote} with its weight, so that whoever knows the weights can tell who voted how"
    line = (
        f"Whoever counted the {vote}s can make a proof file, which holds {holds}. "
        f"With it, anyone can confirm {claim}, without trusting the program that counted:"
    )
    return Section("How to check this", [line], commands=commands)
