"""exactk convert"""

from typing import Any

import click

from exactk.cli.files import force_option
from exactk.cli.reading import inputs, reading_options
from exactk.cli.terminal import say
from exactk.io import read
from exactk.io.writing import write
from exactk.render.reading import describe_reading
from exactk.runtime.output import check_outputs


@click.command("convert")
@click.argument("source", metavar="IN")
@click.argument("target", metavar="OUT")
@click.option("--to", type=click.Choice(["ballots", "grid"]), help="The layout of a table that is written.")
@force_option
@reading_options
def command(source: str, target: str, to: str | None, force: bool, reading: dict[str, Any]) -> None:
    """Write the votes of IN as PrefLib or as a table.

    The ending of OUT decides: .soc, .soi, .toc, .toi, .csv, .tsv or .xlsx, with .gz to compress.
    Nothing is written if a ranking, a tie or an alternative would be lost.
    """
    check_outputs([(target, None)], inputs(source), force=force)
    profile = read(source, **reading)
    written = write(profile, target, to)
    say(describe_reading(profile))
    say(f"Wrote {target} as {written}")
