"""An explanation in words and tables, for people who have never heard of Kemeny's rule.

The terminal, Markdown and the page all show these same passages.
"""

from collections.abc import Iterator, Sequence

from exactk.analysis.explanation import Explanation, RivalRecord, WhyRecord
from exactk.render import explanation_method as method
from exactk.render.explanation_lead import lead
from exactk.render.explanation_stability import stable
from exactk.render.explanation_words import (
    MOST_RIVALS,
    OPEN,
    Passage,
    Story,
    figure,
    share,
    span,
)
from exactk.runtime.text import listing

FIRST_ROWS = 30  # The rest of a much longer ranking goes last.


def passages(found: Explanation, file: str, commands: Sequence[str], most_duels: int) -> list[Passage]:
    """The first has the verdict as its title. ``commands`` are for a proof."""
    story, why = Story(found), found.why
    ranking, cut = _ranking(story), max(FIRST_ROWS, story.seats + MOST_RIVALS)
    rest = None
    if len(ranking.rows) > cut + FIRST_ROWS:
        rest = ranking._replace(title="The rest of the ranking", rows=ranking.rows[cut:], notes=(), marked=0)
        ranking = ranking._replace(rows=ranking.rows[:cut], notes=["It goes on at the end.", *ranking.notes])
    every = (
        lead(story),
        why and Passage(f"Why {why['ahead']} stands before {why['behind']}", list(_why(story, why))),
        ranking,
        _closeness(story),
        _duels(story, most_duels),
        stable(story),
        method.method(story),
        method.added_ballots(story),
        method.reading(story, file),
        method.checking(story, commands),
        rest,
    )
    return [passage for passage in every if passage]


def _why(story: Story, why: WhyRecord) -> Iterator[str]:
    ahead, behind, other, pairs = why["ahead"], why["behind"], why["ranking"], why["pairs"]
    yield story.duel(ahead, behind)
    if why["demanded"] or other is None or pairs is None:
        yield "No other order was allowed." if why["demanded"] else "The rest was not settled in time."
        return
    if not why["extra_distance"]:
        yield f"The two are tied: a ranking with {behind} before {ahead} fits the votes just as well."
    else:
        if story.preferring(ahead, behind) <= story.preferring(behind, ahead):
            reason, choices = (
                ("the count also asks each vote for its favourite in every larger group", "of those choices")
                if pairs["gained"] >= pairs["lost"]
                else ("the ranking must fit all the other pairs too", "preferences")
            )
            yield (
                f"That alone does not put {behind} ahead, since {reason}. Even the best ranking with "
                f"{behind} before {ahead} would go against more {choices} than this one does."
            )
        if why["ballots_at_least"] or why["ballots_at_most"]:
            yield f"{behind} {story.needed(why['ballots_at_least'], why['ballots_at_most'])} with {ahead}."
    moved = [
        f"{name} from {story.place[name] + 1} to {place + 1}"
        for place, name in enumerate(other)
        if story.place[name] != place and name not in (ahead, behind)
    ]
    yield (
        f"The best ranking with {behind} before {ahead} has them in places {other.index(behind) + 1} and "
        f"{other.index(ahead) + 1}, and moves {listing(moved, 12) or 'nobody else'}."
    )


def _ranking(story: Story) -> Passage:
    found, seated = story.found, story.seats > 1
    places = {
        name: f"{story.place[name] + 1}{OPEN}" if own["first"] is None else span(own["first"], own["last"])
        for name, own in found.places.items()
    }
    names = {name: name for name in story.ranked}
    names |= {name: f"Ranked by no vote: {listing(story.never, 50)}" for name in story.never[:1]}
    seats = dict.fromkeys(story.out, "out") | dict.fromkeys(story.certain, "in")
    seats |= dict.fromkeys(story.doubtful, "tied" if story.settled else OPEN)
    columns = {
        "Place": places,
        "Name": names,
        "Seat": seats if seated else {},
        "First choices": {name: figure(count) for name, count in found.first_choices.items()},
        f"{'Seat' if seated else 'Wins'} in simulations": {
            name: share(s) for name, s in story.shares.items()
        },
        "Usual places": story.usual,
        "With one vote left out": {
            name: span(own["first"], own["last"]) for name, own in story.without.items()
        },
    }
    columns = {heading: cells for heading, cells in columns.items() if cells}
    rows = [[cells[name] for cells in columns.values()] for name in names]
    notes = []
    if found.unique is False:
        notes.append("Other rankings fit the votes just as well. A place such as 4–5 covers them all.")
    if any(OPEN in row[0] for row in rows):
        notes.append(
            f"A place with {OPEN} is not settled: it may differ in a ranking that fits at least as well."
        )
    if story.usual:
        notes.append(f"Usual places are those that a name takes in at least 95% of the {story.simulations}.")
    if story.without:
        notes.append(
            "“With one vote left out” gives the best and the worst place as each vote is left out in turn."
        )
    return Passage("The ranking", [], list(columns), rows, 2 + seated, notes, marked=len(story.certain))


def _closeness(story: Story) -> Passage | None:
    if not story.proved or len(story.names) < 2:
        return None
    shown, lines, notes = story.rivals[:MOST_RIVALS], [], []
    if shown:
        lines.append(
            f"Each of these would have at least tied for {story.prize} with so many added ballots. They must "
            "be particular ballots, which are listed further down. Others may help less, or not at all."
        )
    if any(rival["ballots_at_most"] not in (None, rival["ballots_at_least"]) for rival in shown):
        notes.append("In a range, no fewer than the first number can do it, and the second is sure to.")
    if any(rival["ballots_at_least"] is None for rival in shown):
        notes.append(f"“Never” means that no allowed ranking gives this name {story.prize}.")
    if any(rival["ballots_at_least"] is not None and rival["ballot"] is None for rival in shown):
        notes.append("“At least” and ? mean that the work ended early: it is not known how many are enough.")
    if len(story.rivals) > MOST_RIVALS:
        notes.append(f"These are the {MOST_RIVALS} nearest that were found, of {len(story.rivals):,}.")
    notes += _order_margin(story)
    header = [
        "Name",
        *["In place of"] * (story.seats > 1),
        f"Added {'weight' if story.scale > 1 else 'ballots'}",
    ]
    rows = [_rival(story, rival) for rival in shown]
    return Passage("How close it was", lines, header, rows, len(header) - 1, notes) if rows or notes else None


def _rival(story: Story, rival: RivalRecord) -> list[str]:
    barred = rival["ballots_at_least"] is None
    needed = "never" if barred else span(rival["ballots_at_least"], rival["ballots_at_most"])
    return [rival["name"], *["–" if barred else story.unseated(rival) or OPEN] * (story.seats > 1), needed]


def _order_margin(story: Story) -> Iterator[str]:
    """The margin of the whole ranking, which is often about places that win nothing."""
    margin = story.found.ranking_margin
    least, most, places = margin["ballots_at_least"], margin["ballots_at_most"], margin["places"]
    if story.found.unique is False:
        yield "Some places are tied as it is, and the ranking shows them as ranges."
    elif most and places:
        first, last = places
        which = f"places {first} {'and' if last == first + 1 else 'to'} {last}"
        opening = (
            "No part of the ranking was closer than" if least == most else "One close part of the ranking is"
        )
        ballots = story.ballots(most, most)
        yield f"{opening} {which}: with {ballots}, another order of those would at least have tied."


def _duels(story: Story, most: int) -> Passage | None:
    # Larger numbers leave room for fewer columns.
    shown = story.ranked[: min(most, 5 * most // (len(story.cast) + 2 + 2 * (story.scale > 1)))]
    if len(shown) < 2:
        return None
    wins = [[story.preferring(a, b) for b in shown] for a in shown]
    numbers = [str(story.place[name] + 1) for name in shown]
    rows = [
        [f"{numbers[i]}. {name}", *("–" if i == j else figure(n) for j, n in enumerate(wins[i]))]
        for i, name in enumerate(shown)
    ]
    shares = [
        [n / (n + wins[j][i]) if n + wins[j][i] else None for j, n in enumerate(row)]
        for i, row in enumerate(wins)
    ]
    line = (
        f"Each figure counts the {'voters who' if story.by_voters else 'votes that'} preferred that name "
        f"to the one whose number stands above the figure. For example, {story.duel(*shown[:2])}"
    )
    notes = [f"These are the first {len(shown)} of {len(story.names):,}."] * (len(story.ranked) > len(shown))
    return Passage("Head to head", [line], ["", *numbers], rows, 1, notes, shares)
