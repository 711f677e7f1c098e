"""One election from several files: each holds one list, some votes, or one alternative's scores."""

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from exactk.core.profile import name_key
from exactk.io.faults import Answer, Doubt, listed, quoted
from exactk.io.options import ASK
from exactk.io.scores.adding import Entries, add_entries
from exactk.io.votes import Votes, labels
from exactk.io.votes.levels import closed_up
from exactk.io.votes.repeats import voter_key
from exactk.runtime.errors import InputError


def pooled(parts: Sequence[Votes]) -> Votes:
    """Alternatives are matched by name. A file's name is the label of its votes."""
    votes = Votes(parts[0].options, format=parts[0].facts["format"], files=[part.file for part in parts])
    for part in parts:
        votes.warnings += [f"in {part.file!r}, {warning}" for warning in part.warnings]
        for fact, value in part.facts.items():
            if fact in ("columns_set_aside", "rows_set_aside", "read_as_blank"):
                votes.facts[fact] = list(dict.fromkeys([*votes.facts.get(fact, ()), *value]))
            elif fact in ("directions", "weights", "where"):
                votes.facts.setdefault(fact, {}).update(value)
            elif fact in ("lower_is_better", "weights_rounded", "no_opinion"):
                votes.facts[fact] = value
    if all(part.facts.get("layout") == "duels" for part in parts):
        votes.facts["layout"] = "duels"
    said = {part.facts.get("unranked") for part in parts}
    if len(said) > 1 and votes.options.unranked in (None, ASK):
        raise Doubt(
            "only some files say that a vote does not rank what it leaves out; give --unranked",
            [Answer({"unranked": "last"}), Answer({"unranked": "ignore"})],
        )
    if "ignore" in said:
        votes.facts["unranked"] = "ignore"
    if any(part.entries for part in parts):
        _join_entries(parts, votes)
        return votes
    if votes.options.header_rows is None:
        _check_first_lines(parts)
    if votes.options.repeats != "all":
        _check_voters(parts)
    votes.of_voters = any(part.of_voters for part in parts) or _weighs_a_list(parts, votes)
    for part in parts:
        _add(part, votes)
    return votes


def _weighs_a_list(parts: Sequence[Votes], votes: Votes) -> bool:
    """Whether --weight gives some file of one vote a weight."""
    lists = (part for part in parts if part.total == part.scale)
    return any(labels.weight(votes, labels.of_file(part.file or "")) != 1 for part in lists)


def _check_voters(parts: Sequence[Votes]) -> None:
    """Other ids may start again in each file, but an address is one voter's."""
    first: dict[int, Votes] = {}
    for part in parts:
        if others := {first.setdefault(address, part) for address in part.addresses} - {part}:
            raise Doubt(
                f"the same voter stands in {others.pop().file!r} and {part.file!r}; "
                "give --repeats all, or join them",
                [Answer({"repeats": "all"}, "counts them all")],
            )


def _add(part: Votes, votes: Votes) -> None:
    levels, weights = part.gathered()
    if votes.of_voters and not part.of_voters and part.scale == 1:  # Each of its voters needs a row.
        votes.check_size(len(part.names), part.total)
        levels, weights = np.repeat(levels, weights, axis=0), np.ones(part.total, np.int64)
    kept = [a for a in range(len(part.names)) if a not in part.withdrawn]
    columns = [votes.named(part.names[a]) for a in kept]
    if len(set(columns)) < len(columns):
        raise InputError(f"two alternatives of {part.file!r} have one name; rename one")
    if not weights.any():
        raise InputError(f"there are no votes in {part.file!r}; check that it was saved in full")
    own = votes.blank(len(weights))
    own[:, columns] = closed_up(levels[:, kept]) if part.withdrawn else levels
    names = labels.of_file(part.file or "")
    each = labels.weight(votes, names) / part.scale
    votes.add(own, votes.weigh([Fraction(weight) * each for weight in weights.tolist()]))
    votes.repeats += part.repeats * votes.scale // part.scale
    votes.overvotes += part.overvotes * votes.scale // part.scale
    if part.total == part.scale:
        votes.labels.append(names[1])


def _join_entries(parts: Sequence[Votes], votes: Votes) -> None:
    """Each file has the scores of one alternative, and the votes are matched by their labels."""
    if others := [part.file or "" for part in parts if not part.entries]:
        raise InputError(
            f"some files have the scores of one alternative, but not {listed(others)}; give one kind"
        )
    votes.of_voters = bool(votes.options.weight)
    entries: list[Entries] = [part.entries for part in parts]
    labelled = [one.votes[v] for one in entries for v in one.voter]
    names = [name for one in entries for name in one.names]
    keys = [tuple(map(voter_key, text)) for text in labelled]
    (_, commonest), times = Counter(zip(keys, names, strict=True)).most_common(1)[0]
    if times > 1:
        raise InputError(f"{quoted(commonest)} has two scores in one vote; keep one of them")
    number = {key: v for v, key in enumerate(dict.fromkeys(keys))}
    texts = list(dict(zip(keys, labelled, strict=True)).values())
    scores = np.concatenate([one.scores for one in entries])
    costly = np.concatenate([one.costly for one in entries])
    voter = np.array([number[key] for key in keys])
    weights = votes.weigh([labels.weight(votes, labels.ways_to_name(text)) for text in texts])
    add_entries(votes, Entries(texts, voter, names, scores, entries[0].heading, costly), weights)


def _check_first_lines(parts: Sequence[Votes]) -> None:
    """A heading over bare names would be read as the best of them, and nothing tells it from a winner."""
    lists = [part for part in parts if part.first_line and part.names]
    firsts = {name_key(part.names[0]): part.names[0] for part in lists}
    if len(lists) < 2:
        return
    later = [name_key(name) for part in parts for name in part.names[1 if part in lists else 0 :]]
    if firsts.keys() & {*later, *parts[0].options.names}:
        return
    names = sorted(firsts.values())
    as_heading = Answer({"header_rows": 1}, "the first line is a heading")
    if len(firsts) == 1:
        as_winner = Answer({"header_rows": 0}, f"{quoted(names[0])} is the winner")
        shapes = Counter(_shape(name) for part in lists for name in part.names[1:100])
        is_like_others = 5 * shapes[_shape(names[0])] >= shapes.total()
        raise Doubt(
            f"{quoted(names[0])} is the first line of every list, so it is the winner or else a heading",
            [as_winner, as_heading] if is_like_others else [as_heading, as_winner],
        )
    if len(later) > 1.5 * len(set(later)):
        raise Doubt(
            f"{listed(names)} only stand at the top of a list, so they may be headings",
            [as_heading, Answer({"header_rows": 0}, "they are names")],
        )


def _shape(name: str) -> tuple[bool, ...]:
    """How a name is written, apart from its letters."""
    return " " in name, name.isupper(), name.istitle(), any(map(str.isdigit, name))
