"""Seeded random elections, as profiles or as PrefLib files."""

import os
from collections.abc import Callable, Iterator, Sequence
from numbers import Integral

from exactk.core.profile import Profile
from exactk.io.formats.preflib import DATA_TYPES
from exactk.io.writing import preflib
from exactk.runtime.errors import InputError
from exactk.runtime.output import Outputs
from exactk.study.culture import Culture
from exactk.study.vote_models import Truncation, VoteModel


def generate(
    model: str, alternatives: int, votes: int, count: int = 1, seed: int = 0, *, truncate: Truncation = None
) -> list[Profile]:
    """The elections that ``exactk generate`` writes, and ``exactk study`` draws, at this seed.

    model: how votes are drawn, such as "uniform" or "mallows:0.5".
    alternatives, votes: how many of them each election has.
    count: the number of elections.
    truncate: how many places a vote keeps, or a pair of the fewest and the most.
    """
    if not (isinstance(count, Integral) and count >= 0):
        raise InputError(f"count is {count!r}; give a whole number from 0 up")
    return list(Culture(VoteModel.parse(model, truncate), alternatives, votes).profiles(count, seed))


def write_elections(
    cultures: Sequence[Culture],
    count: int | None,
    seed: int,
    out: str,
    force: bool,
    advance: Callable[[int], None],
) -> None:
    """Write so many of each culture into the folder ``out``, or a single one to the file of that name."""
    ending, each = os.path.splitext(out)[1][1:].lower(), count or 1
    total, kind = each * len(cultures), _data_type(cultures[0])
    if os.path.isdir(out) or out.endswith(os.sep) or ((count or total > 1) and ending not in DATA_TYPES):
        os.makedirs(out, exist_ok=True)
        paths = [[os.path.join(out, name) for name in _file_names(one, each, seed)] for one in cultures]
    elif total > 1:
        raise InputError(f"{out} can hold one election, not {total}; give --out a folder")
    elif ending in DATA_TYPES and ending[2] in (kind[2], "i"):
        paths = [[out]]
    else:
        raise InputError(f"{out}: these votes need a file that ends in .{kind}; for a folder, add --count")
    outputs = Outputs([(path, "a random election") for own in paths for path in own], force=force)
    for culture, own in zip(cultures, paths, strict=True):
        for path, content in zip(own, contents(culture, seed, own), strict=True):
            outputs.write(path, content)
            advance(1)


def contents(culture: Culture, seed: int, paths: Sequence[str]) -> Iterator[bytes]:
    """An election for each path, with a header that says how to make it again."""
    model, n, m = culture.model, culture.alternatives, culture.votes
    command = f"exactk generate --alternatives {n} --votes {m} --model {model} --seed {seed}"
    if model.truncation:
        command += f" --truncate {model.truncation}"
    for number, (path, profile) in enumerate(zip(paths, culture.profiles(len(paths), seed), strict=True), 1):
        fields = {
            "TITLE": f"Random votes, {model}",
            "DESCRIPTION": f"Election {number} of {command}",
            "MODIFICATION TYPE": "synthetic",
        }
        yield preflib.content(profile, path, fields)


def _data_type(culture: Culture) -> str:
    """The narrowest PrefLib type that holds whatever the model may draw."""
    keep = culture.model.keep
    return "soi" if keep is not None and keep[0] < culture.alternatives else "soc"


def _file_names(culture: Culture, count: int, seed: int) -> list[str]:
    keep, kinds = culture.model.keep, [_data_type(culture)] * count
    if keep and keep[0] < culture.alternatives <= keep[1]:  # By chance, every vote may be complete.
        kinds = list(map(preflib.data_type, culture.profiles(count, seed)))
    model = str(culture.model).replace(":", "-") + (f"-top{culture.model.truncation}" if keep else "")
    stem = f"{model}-n{culture.alternatives}-m{culture.votes}-seed{seed}"
    return [f"{stem}-{number:04}.{kind}" for number, kind in enumerate(kinds, 1)]
