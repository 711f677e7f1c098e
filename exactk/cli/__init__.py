"""The command line: one command a file, and the only code that prints."""

import gc
import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from typing import Any

import click

from exactk import __version__
from exactk.cli.repeats import refuse_repeats
from exactk.cli.terminal import complain, showing_remarks
from exactk.runtime import clock  # noqa: F401 (the start-up time counts from here)
from exactk.runtime.errors import InputError, ProofError, Refusal, os_fault
from exactk.runtime.text import printable

_ASKED = "exactk.asked"
# Each is the attribute ``command`` of the module of that name, which is imported only when it runs.
COMMANDS = {
    "solve": "Find the best ranking of some votes, and prove it.",
    "explain": "Say why the ranking is as it is, how close it was, and how stable.",
    "verify": "Check a proof.",
    "prune": "Show the pairs that a pruning rule fixes.",
    "compare": "Time a solve under several rules.",
    "score": "Give the distance of a ranking.",
    "convert": "Write votes in another format.",
    "batch": "Solve a folder of elections into a log.",
    "report": "Turn logs into tables and plots.",
    "study": "Measure rules on random elections.",
    "generate": "Write random elections.",
    "check-rule": "Hunt for a counterexample to a rule.",
    "compile": "Compile all kernels for this machine.",
}


@contextmanager
def _plain_usage_errors() -> Iterator[None]:
    """click quotes the user's arguments as they are."""
    try:
        yield
    except click.exceptions.NoArgsIsHelpError:
        raise
    except click.UsageError as error:
        raise click.UsageError(printable(error.format_message()), error.ctx) from None


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        """click would import every command for its first line."""
        with formatter.section("Commands"):
            formatter.write_dl(list(COMMANDS.items()))

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        return import_module(f"exactk.cli.{cmd_name.replace('-', '_')}").command

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        with _plain_usage_errors():
            return super().parse_args(ctx, args)

    def resolve_command(self, ctx: click.Context, args: list[str]) -> Any:
        name, command, rest = super().resolve_command(ctx, args)
        if command is not None and not ctx.resilient_parsing:
            refuse_repeats(command, rest)
        ctx.meta[_ASKED] = name, command, list(rest)
        return name, command, rest

    def _until_read(self, ctx: click.Context) -> Any:
        """Run the command again with the flags of each reading that the user picks."""
        try:
            return super().invoke(ctx)
        except Refusal as first:
            refusal = first
        from exactk.cli.refusal import chosen_flags

        name, command, arguments = ctx.meta[_ASKED]
        while flags := chosen_flags(refusal, arguments):
            arguments = [*flags, *arguments]
            try:
                with command.make_context(name, list(arguments), parent=ctx) as again:
                    return command.invoke(again)
            except Refusal as further:
                refusal = further
        ctx.exit(2)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            with showing_remarks(), _plain_usage_errors():
                return self._until_read(ctx)
        except InputError as error:
            complain(f"error: {error}")
            ctx.exit(2)
        except BrokenPipeError:  # Click would exit with 1, which says that a proof is false.
            ctx.exit(141)
        except OSError as error:
            place = f"{os.fsdecode(error.filename)}: " if error.filename else ""
            complain(f"error: {place}{os_fault(error)}")
            ctx.exit(2)
        except MemoryError:
            complain("error: out of memory; close other programs, or use a smaller input or fewer --workers")
            ctx.exit(2)
        except ProofError as error:
            complain(f"internal error: {error}. No answer can be trusted here; please report this input.")
            ctx.exit(3)
        except KeyboardInterrupt:
            complain("interrupted")
            ctx.exit(130)


@click.group(
    cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100}
)
@click.version_option(__version__, prog_name="exactk")
def cli() -> None:
    """Find provably optimal consensus rankings under the k-wise Kemeny rule."""


def main() -> None:
    """The entry point of the ``exactk`` command."""
    # Most objects here come from importing numba and live to the end, so collecting them is wasted time.
    gc.set_threshold(200_000)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            # Windows would write a file or a pipe in a code page that lacks most scripts.
            is_settled = stream.isatty() or "PYTHONIOENCODING" in os.environ
            stream.reconfigure(encoding=None if is_settled else "utf-8", errors="backslashreplace")
    try:
        # On Windows click would expand the patterns in flags too, such as --cost "*errors".
        cli(prog_name="exactk", windows_expand_args=False)
    except SystemExit as leaving:
        gc.freeze()
        # A thread that is still compiling, or loading a model, cannot be stopped and would hold up the exit.
        if not any(
            thread.name.startswith("exactk-") and thread.is_alive() for thread in threading.enumerate()
        ):
            raise
        for stream in (sys.stdout, sys.stderr):
            with suppress(OSError):
                stream.flush()
        os._exit(leaving.code if isinstance(leaving.code, int) else 1)
