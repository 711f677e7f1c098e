"""``exactk score``"""

from typing import Any

import click

from exactk.analysis.scoring import score_record
from exactk.cli import options
from exactk.cli.reading import reading_options
from exactk.cli.terminal import say, say_json
from exactk.io import read
from exactk.render.text.reading import describe_reading


@click.command("score")
@options.file
@click.argument("ranking")
@options.k
@options.unranked
@options.as_json
@reading_options
def command(
    file: str, ranking: str, k: int, unranked: str | None, as_json: bool, reading: dict[str, Any]
) -> None:
    """Give the distance from a RANKING such as "A > B > C" to the votes in FILE."""
    with options.about(file):
        profile = read(file, **reading)
        record = score_record(profile, ranking, k, unranked, file)
    if as_json:
        say_json(record)
    else:
        say(f"{k}-wise distance {record['distance']}")
        say(f"{file}: {describe_reading(profile)}")
