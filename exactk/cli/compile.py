"""``exactk compile``"""

import click

from exactk.cli.progress import Display
from exactk.cli.terminal import say
from exactk.runtime.errors import InputError
from exactk.runtime.kernel import plain
from exactk.runtime.text import counted
from exactk.solving.compiling import compile_all, every_call


@click.command("compile")
def command() -> None:
    """Compile all kernels for this machine now, so that no later run waits for them."""
    if plain.DISABLED_JIT:
        raise InputError("NUMBA_DISABLE_JIT switches the compiler off; unset it")
    with Display("kernels", len(every_call())) as display:
        compile_all(display.advance)
    say(f"{counted(len(every_call()), 'kernel')} are compiled and cached")
