"""Seeded random elections as PrefLib files."""

import numpy as np

from exactk.core.profile import check_size
from exactk.io.formats import preflib
from exactk.study.vote_models import VoteModel, profile_of


def data_type(model: VoteModel, alternatives: int) -> str:
    """The narrowest PrefLib type that holds whatever the model may draw."""
    return "soi" if model.keep is not None and model.keep[0] < alternatives else "soc"


def election_text(
    model: VoteModel, alternatives: int, votes: int, seed: int, number: int, file_name: str, kind: str
) -> str:
    """The election of this number in a seed's sequence, with a header that says how to make it again."""
    check_size(alternatives, votes)
    levels = model.draw(np.random.default_rng([number, seed]), (1, votes, alternatives))[0]
    command = f"exactk generate --alternatives {alternatives} --votes {votes} --model {model} --seed {seed}"
    if model.truncation:
        command += f" --truncate {model.truncation}"
    fields = {
        "# TITLE": f"Random votes, {model}",
        "# DESCRIPTION": f"Election {number} of {command}",
        "# MODIFICATION TYPE": "synthetic",
    }
    return "".join(
        f"{key}: {fields[key]}\n" if (key := line.partition(":")[0]) in fields else line
        for line in preflib.lines(profile_of(levels), file_name, kind)
    )
