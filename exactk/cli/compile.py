"""``exactk compile``"""

import click

from exactk.cli.terminal import say
from exactk.runtime.errors import InputError
from exactk.runtime.kernel import store
from exactk.runtime.text import counted
from exactk.solving import compiling, rehearsal


@click.command("compile")
def command() -> None:
    """Compile all kernels for this machine now, so that no later run waits for them."""
    compiling.compile()
    if store.fault:
        raise InputError(store.fault)
    say(f"{counted(len(rehearsal.every_call()), 'kernel')} are compiled and cached")
