"""An explanation in words and tables, for people who have never heard of Kemeny's rule."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from exactk.analysis.explanation import RivalRecord, WhyRecord
from exactk.core.profile import Name
from exactk.render.document import Cell, Document, Section, Table
from exactk.render.explanation import method
from exactk.render.explanation.lead import lead
from exactk.render.explanation.stability import stable
from exactk.render.explanation.story import Story
from exactk.render.explanation.words import MOST_RIVALS, OPEN, figure, share, span
from exactk.render.ranking_table import own_ranks
from exactk.runtime.text import listing

FIRST_ROWS = 30  # The rest of a much longer ranking goes last.


def document(
    story: Story, title: str, file: str, commands: Sequence[str], most_duels: int, name_votes: bool = False
) -> Document:
    """``commands`` are for a proof."""
    why, (ranking, rest) = story.found.why, _ranking(story)
    sections = (
        why and Section(f"Why {why['ahead']} stands before {why['behind']}", list(_why(story, why))),
        ranking,
        _closeness(story),
        _duels(story, most_duels),
        _single_votes(story, most_duels) if name_votes else None,
        stable(story),
        method.method(story),
        method.added_ballots(story),
        method.reading(story, file),
        method.checking(story, commands),
        rest,
    )
    return Document("explain", [section for section in sections if section], title, lead(story))


def _why(story: Story, why: WhyRecord) -> Iterator[str]:
    ahead, behind, other, pairs = why["ahead"], why["behind"], why["ranking"], why["pairs"]
    vote = story.words.vote
    yield story.duel(ahead, behind)
    if why["demanded"] or other is None or pairs is None:
        yield "No other order was allowed." if why["demanded"] else "The rest was not settled in time."
        return
    if not why["extra_distance"]:
        yield f"The two are tied: a ranking with {behind} before {ahead} fits the {vote}s just as well."
    else:
        if story.preferring(ahead, behind) <= story.preferring(behind, ahead):
            reason, choices = "the ranking must fit all the other pairs too", "preferences"
            if pairs["gained"] >= pairs["lost"]:
                reason = f"the count also asks each {vote} for its favourite in every larger group"
                choices = "of those choices"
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


def _ranking(story: Story) -> tuple[Section, Section | None]:
    """And the rest of it, if it is long."""
    columns, vote = _ranking_columns(story), story.words.vote
    rows = [[cells[name] for cells in columns.values()] for name in columns["Name"]]
    notes = []
    if story.found.unique is False:
        notes.append(f"Other rankings fit the {vote}s just as well. A place such as 4–5 covers them all.")
    if any(OPEN in row[0] for row in rows):
        notes.append(
            f"A place with {OPEN} is not settled: it may differ in a ranking that fits at least as well."
        )
    if "Scores missing" in columns:
        is_worst = story.found.problem["unranked"] == "last"
        notes.append(f"A missing score {'counts as the worst in its task' if is_worst else 'has no say'}.")
    if story.usual:
        notes.append(f"Usual places are those that a name takes in at least 95% of the {story.simulations}.")
    if story.without:
        notes.append(
            f"“With one {vote} left out” gives the best and the worst place as each {vote} is left out "
            "in turn."
        )
    table = Table(list(columns), rows, left=3 if story.seats > 1 else 2, marked=len(story.certain))
    cut = max(FIRST_ROWS, story.seats + MOST_RIVALS)
    if len(rows) <= cut + FIRST_ROWS:
        return Section("The ranking", table=table, notes=notes), None
    first = Section(
        "The ranking", table=replace(table, rows=rows[:cut]), notes=["It goes on at the end.", *notes]
    )
    return first, Section("The rest of the ranking", table=replace(table, rows=rows[cut:], marked=0))


def _ranking_columns(story: Story) -> dict[str, dict[Name, str]]:
    """By heading, and then by name. Those that no vote ranks share the row of the first of them."""
    found, words = story.found, story.words
    places = {
        name: f"{story.place[name] + 1}{OPEN}" if own["first"] is None else span(own["first"], own["last"])
        for name, own in found.places.items()
    }
    columns = {"Place": places, "Name": {name: str(name) for name in story.ranked}}
    if story.never:
        columns["Name"][story.never[0]] = f"Ranked by no {words.vote}: {listing(story.never, 50)}"
    outcome = "Wins"
    if story.seats > 1:
        outcome = (words.seats.format(story.seats) if words.within else words.seat).capitalize()
        seats = dict.fromkeys(story.out, "out") | dict.fromkeys(story.certain, "in")
        columns[outcome] = seats | dict.fromkeys(story.doubtful, "tied" if story.settled else OPEN)
    columns["First choices"] = {name: figure(count) for name, count in found.first_choices.items()}
    columns["Scores missing"] = _missing_scores(story)
    columns[f"{outcome} in simulations"] = {name: share(part) for name, part in story.shares.items()}
    columns["Usual places"] = story.usual
    columns[f"With one {words.vote} left out"] = {
        name: span(own["first"], own["last"]) for name, own in story.without.items()
    }
    return {heading: cells for heading, cells in columns.items() if cells}


def _missing_scores(story: Story) -> dict[Name, str]:
    """In how many tasks each has no score. Nothing, if all have all."""
    profile = story.found.profile
    if "missing_scores" not in (profile.reading or {}):
        return {}
    if profile.voters is None:
        lacking = profile.counts @ (profile.levels < 0) // profile.weight_scale
    else:
        lacking = (profile.levels[profile.voters[:, 0]] < 0).sum(axis=0)
    return {name: f"{n:,}" if n else "" for name, n in zip(profile.distinct_names, lacking, strict=True)}


def _closeness(story: Story) -> Section | None:
    if not story.proved or len(story.names) < 2:
        return None
    shown, lines, notes, ballots = story.nearest, [], [], f"{story.words.ballot}s"
    if shown:
        lines.append(
            f"Each of these would have at least tied for {story.prize} with so many added {ballots}. "
            f"They must be particular {ballots}, which are listed further down. Others may help less, or not "
            "at all."
        )
    if any(rival["ballots_at_most"] not in (None, rival["ballots_at_least"]) for rival in shown):
        notes.append("In a range, no fewer than the first number can do it, and the second is sure to.")
    if any(rival["ballots_at_least"] is None for rival in shown):
        notes.append(f"“Never” means that no allowed ranking gives this name {story.prize}.")
    if any(rival["ballots_at_least"] is not None and rival["ballot"] is None for rival in shown):
        notes.append("“At least” and ? mean that the work ended early: it is not known how many are enough.")
    if len(story.rivals) > len(shown):
        notes.append(f"These are the {len(shown)} nearest that were found, of {len(story.rivals):,}.")
    notes += _order_margin(story)
    names = ["Name", "In place of"] if story.seats > 1 else ["Name"]
    header = [*names, f"Added {'weight' if story.scale > 1 else ballots}"]
    table = Table(header, [_rival(story, rival) for rival in shown], left=len(names)) if shown else None
    return Section("How close it was", lines, table, notes) if shown or notes else None


def _rival(story: Story, rival: RivalRecord) -> list[Cell]:
    is_barred = rival["ballots_at_least"] is None
    needed = "never" if is_barred else span(rival["ballots_at_least"], rival["ballots_at_most"])
    if story.seats == 1:
        return [rival["name"], needed]
    unseated = "–" if is_barred else story.unseated(rival)
    return [rival["name"], OPEN if unseated is None else unseated, needed]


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


def _duels(story: Story, most: int) -> Section | None:
    digits = len(story.cast) + (2 if story.scale > 1 else 0)
    shown = story.ranked[: min(most, 5 * most // (digits + 2))]  # Larger numbers leave room for fewer.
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
        f"Each figure counts the {story.voter}s {'who' if story.voter == 'voter' else 'that'} preferred that "
        f"name to the one whose number stands above the figure. For example, {story.duel(*shown[:2])}"
    )
    table = Table(["", *numbers], rows, is_grid=True, shares=shares)
    return Section("Head to head", [line], table, _only_first(story, shown))


def _single_votes(story: Story, most: int) -> Section | None:
    shown, vote = story.ranked[:most], story.words.vote
    places = [story.place[name] for name in shown]
    rows: list[list[Cell]] = [
        [label, *(ranks[place] or "–" for place in places)]
        for (label, _), ranks in own_ranks(story.found).items()
    ]
    line = f"Each figure is the rank, in that {vote} alone, of the name whose place stands above the figure."
    table = Table([vote.capitalize(), *(str(place + 1) for place in places)], rows, is_grid=True)
    return Section(f"The ranks in each {vote}", [line], table, _only_first(story, shown)) if rows else None


def _only_first(story: Story, shown: Sequence[Name]) -> list[str]:
    return [f"These are the first {len(shown)} of {len(story.names):,}."] if shown != story.ranked else []
