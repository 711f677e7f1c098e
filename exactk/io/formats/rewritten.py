"""A text whose comments or broken lines must be mended before it has one statement a line."""

from collections.abc import Callable, Iterator
from itertools import count

from exactk.io.text.source import Text


class Rewritten(Text):
    """The lines that ``rewrite`` makes of a text. They keep the numbers of the lines that they came from."""

    def __init__(self, text: Text, rewrite: Callable[[Iterator[str]], Iterator[str]]) -> None:
        self._original, self._rewrite = text, rewrite

    def lines(self) -> Iterator[str]:
        return self._rewrite(self._original.lines())

    def number(self, line: str, after: int = 0) -> int:
        numbers = count(1)
        for other in self._rewrite(one for one, _ in zip(self._original.lines(), numbers, strict=False)):
            if other == line:
                break
        return next(numbers) - 1
