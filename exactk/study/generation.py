"""Seeded random elections as PrefLib files."""

import os
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from exactk.core.profile import Profile
from exactk.io import preflib_writing
from exactk.io.formats.preflib import DATA_TYPES
from exactk.runtime.errors import InputError
from exactk.runtime.output import check_outputs, replace_file
from exactk.study.vote_models import FAMILIES, VoteModel, check_room, drawn_profile


@dataclass(frozen=True)
class Series:
    """A seed's elections of one size, numbered from 1."""

    model: VoteModel
    alternatives: int
    votes: int
    seed: int

    def __post_init__(self) -> None:
        check_room(self.alternatives, self.votes)

    @property
    def data_type(self) -> str:
        """The narrowest PrefLib type that holds whatever the model may draw."""
        return "soi" if self.model.keep is not None and self.model.keep[0] < self.alternatives else "soc"

    def write(self, out: str, count: int | None, force: bool, advance: Callable[[int], None]) -> None:
        """Write so many into the folder ``out``, or the first to the file of that name."""
        ending, kind = os.path.splitext(out)[1][1:].lower(), self.data_type
        if os.path.isdir(out) or out.endswith(os.sep) or (count and ending not in DATA_TYPES):
            os.makedirs(out, exist_ok=True)
            paths = [os.path.join(out, self._file_name(number + 1)) for number in range(count or 1)]
        elif (count or 1) > 1:
            raise InputError(f"{out} can hold one election, not {count}; give --out a folder")
        elif ending in DATA_TYPES and ending[2] in (kind[2], "i"):
            paths = [out]
        else:
            raise InputError(
                f"{out}: these votes need a file that ends in .{kind}; for a folder, add --count"
            )
        check_outputs([(path, "a random election") for path in paths], force=force)
        for number, path in enumerate(paths, 1):
            replace_file(path, self.content(number, path))
            advance(1)

    def content(self, number: int, path: str) -> bytes:
        """One election, with a header that says how to make it again."""
        model, n, m = self.model, self.alternatives, self.votes
        command = f"exactk generate --alternatives {n} --votes {m} --model {model} --seed {self.seed}"
        if model.truncation:
            command += f" --truncate {model.truncation}"
        fields = {
            "TITLE": f"Random votes, {model}",
            "DESCRIPTION": f"Election {number} of {command}",
            "MODIFICATION TYPE": "synthetic",
        }
        return preflib_writing.content(self._drawn(number), path, fields)

    def _drawn(self, number: int) -> Profile:
        rng = np.random.default_rng([number, self.seed])
        profile = drawn_profile(self.model.draw(rng, (1, self.votes, self.alternatives))[0])
        if not FAMILIES[self.model.family].centred:
            return profile
        # The declared order breaks ties, so it must not be the centre.
        order = rng.permutation(self.alternatives)
        return Profile._from_levels(
            [profile.names[a] for a in order], profile.levels[:, order], profile.counts
        )

    def _file_name(self, number: int) -> str:
        keep, kind = self.model.keep, self.data_type
        if keep and keep[0] < self.alternatives <= keep[1]:  # By chance, every vote may be complete.
            kind = preflib_writing.data_type(self._drawn(number))
        model = str(self.model).replace(":", "-") + (f"-top{self.model.truncation}" if keep else "")
        return f"{model}-n{self.alternatives}-m{self.votes}-seed{self.seed}-{number:04}.{kind}"
