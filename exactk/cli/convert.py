"""exactk convert"""

from typing import Any

import click

from exactk.cli.files import checked_outputs, force_option, path_argument
from exactk.cli.reading import reading_options
from exactk.cli.terminal import say
from exactk.io import read
from exactk.io.writing.convert import content_for
from exactk.render.text.reading import describe_reading


@click.command("convert")
@path_argument("source", "IN")
@click.argument("target", metavar="OUT")
@click.option("--to", type=click.Choice(["ballots", "grid"]), help="The layout of a table that is written.")
@force_option
@reading_options
def command(source: str, target: str, to: str | None, force: bool, reading: dict[str, Any]) -> None:
    """Write the votes of IN as PrefLib or as a table.

    The ending of OUT decides: .soc, .soi, .toc, .toi, .csv, .tsv or .xlsx, with .gz to compress.
    Nothing is written if a ranking, a tie or an alternative would be lost.
    """
    outputs = checked_outputs([(target, None)], force=force)
    profile = read(source, **reading)
    content, written = content_for(profile, target, to)
    outputs.write(target, content)
    say(describe_reading(profile))
    say(f"Wrote {target} as {written}")
