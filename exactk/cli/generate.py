"""``exactk generate``"""

import os
from functools import partial

import click

from exactk.cli import options, sampling
from exactk.cli.bar import progress_bar
from exactk.cli.terminal import say
from exactk.core.profile import check_size
from exactk.runtime.errors import InputError
from exactk.runtime.output import replace_file
from exactk.runtime.text import counted
from exactk.study.generation import data_type, election_text
from exactk.study.vote_models import VoteModel


@click.command("generate")
@click.option("--alternatives", type=options.POSITIVE, required=True, metavar="N", help="How many to rank.")
@click.option("--votes", type=options.POSITIVE, required=True, metavar="M", help="How many votes to draw.")
@click.option(
    "--model", "named", default="uniform", show_default=True, metavar="MODEL", help=f"{sampling.MODELS}."
)
@sampling.truncate
@sampling.seed
@click.option("--count", type=options.POSITIVE, metavar="N", help="Write N elections into the folder --out.")
@click.option("--out", required=True, metavar="PATH", help="A .soc or .soi file, a folder, or - to print.")
def command(
    alternatives: int,
    votes: int,
    named: str,
    keep: tuple[int, int] | None,
    seed: int,
    count: int | None,
    out: str,
) -> None:
    """Write seeded random elections as PrefLib files."""
    check_size(alternatives, votes)
    model = VoteModel.parse(named, keep)
    text, kind = partial(election_text, model, alternatives, votes, seed), data_type(model, alternatives)
    ending = os.path.splitext(out)[1][1:].lower()
    folder = (
        os.path.isdir(out) or out.endswith(os.sep) or (count and out != "-" and ending not in ("soc", "soi"))
    )
    if folder:
        os.makedirs(out, exist_ok=True)
        cut = f"-top{model.truncation}" if model.keep else ""
        stem = f"{str(model).replace(':', '-')}{cut}-n{alternatives}-m{votes}-seed{seed}"
        with progress_bar("elections", count or 1) as advance:
            for number in range(1, (count or 1) + 1):
                name = f"{stem}-{number:04}.{kind}"
                replace_file(os.path.join(out, name), text(number, name, kind).encode())
                advance(1)
    elif (count or 1) > 1:
        raise InputError(f"{out} can hold one election, not {count}; give --out a folder")
    elif out == "-":
        click.echo(text(1, "", kind), nl=False)
        return
    elif ending in (kind, "soi"):
        replace_file(out, text(1, os.path.basename(out), ending).encode())
    else:
        raise InputError(f"{out}: these votes need a file that ends in .{kind}; for a folder, add --count")
    size = f"{counted(alternatives, 'alternative')} and {counted(votes, 'vote')}"
    say(f"Wrote {counted(count or 1, 'election')} of {size} ({model}, seed {seed}) to {out}")
