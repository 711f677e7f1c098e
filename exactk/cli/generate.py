"""``exactk generate``"""

from collections.abc import Sequence

import click

from exactk.cli import options, sampling
from exactk.cli.files import force_option
from exactk.cli.progress import Display
from exactk.cli.terminal import say, write_out
from exactk.runtime.errors import InputError
from exactk.runtime.text import counted
from exactk.study.culture import grid
from exactk.study.generation import contents, write_elections


@click.command("generate")
@sampling.alternatives(1)
@sampling.votes()
@sampling.models("uniform")
@sampling.truncate
@sampling.seed
@click.option("--count", type=options.POSITIVE, metavar="N", help="Elections a cell, in the folder --out.")
@click.option("--out", required=True, metavar="PATH", help="A .soc or .soi file, a folder, or - to print.")
@force_option
def command(
    alternatives: list[int],
    votes: list[int],
    models: Sequence[str],
    keep: tuple[int, int] | None,
    seed: int,
    count: int | None,
    out: str,
    force: bool,
) -> None:
    """Write seeded random elections as PrefLib files. They are those that exactk study draws."""
    cultures = grid(models, alternatives, votes, keep)
    first, total = cultures[0], (count or 1) * len(cultures)
    if out == "-":
        if total > 1:
            raise InputError(f"standard output can hold one election, not {total}; give --out a folder")
        write_out(next(contents(first, seed, [""])).decode())
        return
    with Display("elections", total) as display:
        write_elections(cultures, count, seed, out, force, display.advance)
    what = (
        f"of {counted(first.alternatives, 'alternative')} and {counted(first.votes, 'vote')} ({first.model}, "
    )
    what = f"in {len(cultures):,} cells (" if len(cultures) > 1 else what
    say(f"Wrote {counted(total, 'election')} {what}seed {seed}) to {out}")
