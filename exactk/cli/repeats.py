"""Refusing a flag that is given two different values. click would keep the last in silence."""

from contextlib import suppress
from typing import Any

import click

# These repeat, and take one value for each name before the "=".
_BY_NAME = ("--alias", "--weight")


def refuse_repeats(command: click.Command, arguments: list[str]) -> None:
    options = [each for each in command.params if isinstance(each, click.Option)]
    # A command in which every flag may repeat gives all the values. Any fault is for the real one to report.
    repeating: list[click.Parameter] = [
        click.Option(
            [*each.opts, str(each.name)], is_flag=each.is_flag or None, nargs=each.nargs, multiple=True
        )
        for each in options
    ]
    twin = click.Command(command.name, params=repeating, add_help_option=False)
    given = twin.make_context(
        None, list(arguments), resilient_parsing=True, ignore_unknown_options=True
    ).params
    for option in options:
        flag, firsts = option.opts[0], dict[str, Any]()
        if option.is_flag or (option.multiple and flag not in _BY_NAME):
            continue
        for value in given.get(str(option.name)) or ():
            first = firsts.setdefault(value.rpartition("=")[0] if option.multiple else "", value)
            if _meant(option, first) != _meant(option, value):
                shown = " and ".join(
                    repr(" ".join(each) if option.nargs > 1 else each) for each in (first, value)
                )
                raise click.UsageError(f"{flag} was given {shown}; give it one value")


def _meant(option: click.Option, value: str | tuple[str, ...]) -> object:
    with suppress(click.BadParameter):
        return option.type(value) if isinstance(value, str) else value
    return value
