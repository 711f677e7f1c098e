"""The options of the commands that draw random elections."""

import re

import click

from exactk.core.profile import MAX_ALTERNATIVES

MODELS = "uniform, mallows[:0.5], plackett-luce[:0.8] or urn[:0.1]"


def span(text: str, least: int, most: int) -> tuple[int, int]:
    """The ends of ``5`` or ``3-8``."""
    found = re.fullmatch(r"\s*([0-9]{1,12})\s*(?:-\s*([0-9]{1,12})\s*)?", text)
    if not found or not least <= int(found[1]) <= int(found[2] or found[1]) <= most:
        raise click.BadParameter(
            f"{text!r} is no whole number from {least} to {most:,}, nor a range of them such as 3-8"
        )
    return int(found[1]), int(found[2] or found[1])


seed = click.option(
    "--seed", type=click.IntRange(min=0), default=0, show_default=True, metavar="S", help="The random seed."
)
truncate = click.option(
    "--truncate",
    "keep",
    metavar="N|LOW-HIGH",
    callback=lambda context, parameter, text: None if text is None else span(text, 1, MAX_ALTERNATIVES),
    help="Each vote keeps only its first N places, or a random number of them.",
)
