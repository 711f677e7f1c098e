"""The options of the commands that draw random elections."""

import re
from typing import Any

import click

from exactk.cli.options import Decorator
from exactk.core.profile import MAX_ALTERNATIVES, MAX_CELLS
from exactk.study.culture import MOST_CULTURES
from exactk.study.vote_models import FAMILIES, VoteModel


def span(text: str, least: int, most: int) -> tuple[int, int]:
    """The ends of ``5`` or ``3-8``."""
    found = re.fullmatch(r"\s*([0-9]{1,12})\s*(?:-\s*([0-9]{1,12})\s*)?", text)
    if not found or not least <= int(found[1]) <= int(found[2] or found[1]) <= most:
        raise click.BadParameter(
            f"{text!r} is no whole number from {least} to {most:,}, nor a range of them such as 3-8"
        )
    return int(found[1]), int(found[2] or found[1])


def alternatives(least: int, default: range | None = None) -> Decorator:
    return _sizes(
        "--alternatives", least, MAX_ALTERNATIVES, default, "The values of n, such as 3,5,10 or 3-8."
    )


def votes(default: range | None = None) -> Decorator:
    return _sizes("--votes", 1, MAX_CELLS, default, "The values of m.")


def models(default: str) -> Decorator:
    known = ", ".join(str(VoteModel.parse(name)) for name in FAMILIES)
    help = f"One of {known}, or a list such as mallows:0.2,0.5. Repeatable.  [default: {default}]"
    return click.option("--model", "models", multiple=True, default=[default], metavar="MODEL", help=help)


def _sizes(flag: str, least: int, most: int, default: range | None, help: str) -> Decorator:
    def parse(_: click.Context, __: click.Parameter, text: str) -> list[int]:
        spans = [span(part, least, most) for part in text.split(",")]
        if sum(high - low + 1 for low, high in spans) > MOST_CULTURES:
            raise click.BadParameter(f"that is more than {MOST_CULTURES:,} values; list fewer")
        return list(dict.fromkeys(size for low, high in spans for size in range(low, high + 1)))

    given: dict[str, Any] = {"default": f"{default[0]}-{default[-1]}"} if default else {"required": True}
    return click.option(flag, metavar="LIST", callback=parse, show_default=True, help=help, **given)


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
