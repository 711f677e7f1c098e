"""``exactk generate``"""

import click

from exactk.cli import options, sampling
from exactk.cli.files import force_option
from exactk.cli.progress import Display
from exactk.cli.terminal import say
from exactk.runtime.errors import InputError
from exactk.runtime.text import counted
from exactk.study.generation import Series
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
@force_option
def command(
    alternatives: int,
    votes: int,
    named: str,
    keep: tuple[int, int] | None,
    seed: int,
    count: int | None,
    out: str,
    force: bool,
) -> None:
    """Write seeded random elections as PrefLib files."""
    model = VoteModel.parse(named, keep)
    series = Series(model, alternatives, votes, seed)
    if out == "-":
        if (count or 1) > 1:
            raise InputError(f"standard output can hold one election, not {count}; give --out a folder")
        click.echo(series.content(1, "").decode(), nl=False)
        return
    with Display("elections", count or 1) as display:
        series.write(out, count, force, display.advance)
    size = f"{counted(alternatives, 'alternative')} and {counted(votes, 'vote')}"
    say(f"Wrote {counted(count or 1, 'election')} of {size} ({model}, seed {seed}) to {out}")
