"""The warning for a flag that takes one value and is given several. click would keep the last in silence."""

from contextlib import suppress

import click

from exactk.cli.terminal import complain


def warn_of_repeats(command: click.Command, arguments: list[str]) -> None:
    options = [each for each in command.params if isinstance(each, click.Option)]
    single = [option for option in options if not (option.multiple or option.is_flag)]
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
    for option in single:
        values = given.get(str(option.name)) or ()
        with suppress(click.BadParameter):
            if len(values) > 1 and len({_meant(option, value) for value in values}) > 1:
                shown = " and ".join(repr(" ".join(each) if option.nargs > 1 else each) for each in values)
                complain(f"warning: {option.opts[0]} was given {shown}; only the last counts")


def _meant(option: click.Option, value: str | tuple[str, ...]) -> object:
    return option.type(value) if isinstance(value, str) else value
