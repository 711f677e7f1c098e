"""The line that a long solve keeps up to date on a terminal."""

import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

from exactk.solving.result import Progress

QUIET_SECONDS = 0.5


@contextmanager
def live_progress(label: str = "") -> Iterator[Callable[[Progress], None] | None]:
    """A progress callback, or None when standard error is no terminal."""
    if not sys.stderr.isatty():
        yield None
        return
    with ExitStack() as stack:
        status = None

        def show(progress: Progress) -> None:
            nonlocal status
            if progress.seconds < QUIET_SECONDS:
                return
            from rich.console import Console
            from rich.text import Text

            line = f"{label}{progress.seconds:.0f} s  {progress.phase}"
            if progress.distance is not None:
                line += f"  best {progress.distance:,}  bound {progress.lower_bound:,}"
            status = status or stack.enter_context(Console(stderr=True).status(""))
            status.update(Text(line))

        yield show
