"""In words: how much of a result is luck, and what leaving out one vote would do to it."""

from collections.abc import Iterator

from exactk.analysis.explanation import DecisiveRecord
from exactk.analysis.stability import ENOUGH, ENOUGH_FOR_RANGE
from exactk.render.document import Section, Table
from exactk.render.explanation.story import Story
from exactk.render.explanation.words import MOST_NAMES, STABILITY, few, in_order
from exactk.runtime.text import counted


def stable(story: Story) -> Section | None:
    decisive, lines, table = story.found.decisive_votes, [*_simulations(story), *_moves(story)], None
    if decisive:
        lines.append(f"Leaving out a single {story.words.vote} can change {story.outcome}.")
        rows = dict.fromkeys((_vote(story, vote), _outcome(story, vote)) for vote in decisive)
        table = Table(
            ["Without", "The change is" if story.seats > 1 else "The winner is"], list(rows), left=2
        )
    elif decisive is not None:
        lines.append(f"No single {story.words.vote} changes {story.outcome} if it is left out.")
    return Section(STABILITY, lines, table) if lines else None


def _simulations(story: Story) -> Iterator[str]:
    if (stability := story.found.stability) is None:
        return
    asked, done, words = stability["resamples"], stability["proved"], story.words
    if story.shares:
        yield (
            f"To see how much is luck, the {words.election} was simulated {counted(done, 'time')}. "
            f"Each time, as many {words.vote}s as were {words.cast} were picked at random from the real "
            "ones, so that some came up more than once and others not at all. The table of the ranking shows "
            "the outcome."
        )
        if story.found.profile.is_weighted:
            yield f"A {words.vote} kept its weight each time that it was picked."
    else:
        yield f"No figures are given on luck: they need {counted(min(asked, ENOUGH), 'simulation')}."
    if done < asked:
        yield f"{done:,} of the {counted(asked, 'simulation')} asked for were done in time."
    if story.shares and not story.usual:
        yield f"A range of usual places would need {ENOUGH_FOR_RANGE} simulations."


def _moves(story: Story) -> Iterator[str]:
    if not story.without or story.found.without_each is None:
        return
    votes, moves = story.found.without_each["votes"], {}
    line = f"Each of the {votes:,} {story.words.vote}s was left out in turn."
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


def _vote(story: Story, vote: DecisiveRecord) -> str:
    if vote["vote"] is None:
        return f"one {story.words.vote}"
    places = [" = ".join(map(str, tied)) for tied in vote["vote"]]
    shown = places if len(places) <= MOST_NAMES else [*places[:MOST_NAMES], "…"]
    return vote["label"] or f"one {story.words.vote} for {in_order(shown)}"


def _outcome(story: Story, vote: DecisiveRecord) -> str:
    if story.seats == 1:
        winners = story.among_ranked(vote["winners"])
        return f"{few(winners)} (tied)" if len(winners) > 1 else few(winners)
    changes = story.changes(vote["winners"], vote["top"])
    return "; ".join(f"{few(names)} {state}" for state, names in changes.items())
