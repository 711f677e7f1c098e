"""``exactk score``"""

from typing import Any

import click

from exactk.cli import options
from exactk.cli.reading import describe_reading, reading_options
from exactk.cli.terminal import say, say_json
from exactk.core.distance import distance
from exactk.core.problem import parse_ranking
from exactk.io import read
from exactk.solving.result import problem_record, record_head


@click.command("score")
@options.file
@click.argument("ranking")
@options.k
@options.unranked
@options.as_json
@reading_options
def command(file: str, ranking: str, k: int, unranked: str, as_json: bool, reading: dict[str, Any]) -> None:
    """Give the distance from a RANKING such as "A > B > C" to the votes in FILE."""
    with options.about(file):
        profile = read(file, **reading)
        order = parse_ranking(profile, ranking)
        total = distance(profile, order, k, unranked)
    if as_json:
        head = record_head("score", file, profile, problem_record(profile, k, unranked, ()))
        names, ids = [profile.names[a] for a in order], [profile.ids[a] for a in order]
        say_json(head | {"distance": total, "ranking": names, "ranking_ids": ids})
    else:
        say(f"{k}-wise distance {total}")
        say(f"{file}: {describe_reading(profile)}")
