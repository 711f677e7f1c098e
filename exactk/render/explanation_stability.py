"""In words: how much of a result is luck, and what leaving out one vote would do to it."""

from collections.abc import Iterator

from exactk.analysis.explanation import DecisiveRecord
from exactk.analysis.stability import ENOUGH, ENOUGH_FOR_RANGE
from exactk.render.explanation_words import MOST_NAMES, STABILITY, Passage, Story, few
from exactk.runtime.text import counted


def stable(story: Story) -> Passage | None:
    found, lines = story.found, [*_simulations(story), *_moves(story)]
    what = "who is in" if story.seats > 1 else "who wins"
    if found.decisive_votes is not None:
        lines.append(
            f"Leaving out a single vote can change {what}."
            if found.decisive_votes
            else f"No single vote changes {what} if it is left out."
        )
    rows = list(dict.fromkeys((_vote(vote), _outcome(story, vote)) for vote in found.decisive_votes or ()))
    header = ["Without", "The change is" if story.seats > 1 else "The winner is"]
    return Passage(STABILITY, lines, header, rows, 2) if lines else None


def _simulations(story: Story) -> Iterator[str]:
    if (stability := story.found.stability) is None:
        return
    asked, done = stability["resamples"], stability["proved"]
    if story.shares:
        yield (
            f"To see how much is luck, the election was simulated {counted(done, 'time')}. Each time, as "
            "many votes as were cast were picked at random from the real ones, so that some came up more "
            "than once and others not at all. The table of the ranking shows the outcome."
        )
        if story.found.profile.is_weighted:
            yield "A vote kept its weight each time that it was picked."
    else:
        yield f"No figures are given on luck: they need {counted(min(asked, ENOUGH), 'simulation')}."
    if done < asked:
        yield f"{done:,} of the {counted(asked, 'simulation')} asked for were done in time."
    if story.shares and not story.usual:
        yield f"A range of usual places would need {ENOUGH_FOR_RANGE} simulations."


def _moves(story: Story) -> Iterator[str]:
    if not story.without or story.found.without_each is None:
        return
    line, moves = f"Each of the {story.found.without_each['votes']:,} votes was left out in turn.", {}
    for name, own in story.without.items():
        now = story.found.places[name]
        if not (now["first"] and now["last"] and own["first"] and own["last"]):
            yield line
            return
        moves[name] = max(0, now["first"] - own["first"], own["last"] - now["last"])
    most = max(moves.values())
    farthest = few([name for name in moves if moves[name] == most])
    yield f"{line} " + (
        f"{farthest} moved farthest, by {counted(most, 'place')}." if most else "No name took a new place."
    )


def _vote(vote: DecisiveRecord) -> str:
    if vote["vote"] is None:
        return "one vote"
    places = [" = ".join(tied) for tied in vote["vote"]]
    return (
        vote["label"]
        or f"one vote for {' > '.join(places[:MOST_NAMES])}{' > …' * (len(places) > MOST_NAMES)}"
    )


def _outcome(story: Story, vote: DecisiveRecord) -> str:
    if story.seats == 1:
        winners = story.among_ranked(vote["winners"])
        return few(winners) + " (tied)" * (len(winners) > 1)
    changes = story.changes(vote["winners"], vote["top"])
    return "; ".join(f"{few(names)} {state}" for state, names in changes.items())
