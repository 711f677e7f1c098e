"""What the rows of --aliases say about names. ``aliases`` reads and writes their file."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence

from exactk.io.faults import quoted
from exactk.runtime.errors import InputError

SAME, DIFFERENT = "same", "different"
Row = Sequence[str]  # a name, the one that it looks like, and SAME or DIFFERENT


class Merges:
    """Names that are marked as the same form a group, which goes by a name in the second column."""

    def __init__(self, rows: Iterable[Row], key: Callable[[str], str]) -> None:
        self._key, rows = key, sorted(map(tuple, rows))
        self.same = [(name, other) for name, other, mark in rows if mark == SAME]
        groups: dict[str, set[str]] = {}
        for pair in self.same:
            group = set(pair).union(*(groups.get(key(name), ()) for name in pair))
            groups |= dict.fromkeys(map(key, group), group)
        merged = {name for name, _ in self.same}
        self._targets = {own: min(group - merged or group) for own, group in groups.items()}
        self._apart: set[frozenset[str]] = set()
        for name, other, mark in rows:
            if mark == DIFFERENT:
                self._set_apart(name, other)

    def _set_apart(self, name: str, other: str) -> None:
        if self.target(name) is not None and self.target(name) == self.target(other):
            raise InputError(
                f"--aliases marks {quoted(name)} and {quoted(other)} as different, but other rows make them "
                "the same; correct one of those rows"
            )
        self._apart.add(self._groups(name, other))

    def _groups(self, *names: str) -> frozenset[str]:
        return frozenset(self._key(self.target(name) or name) for name in names)

    def target(self, name: str) -> str | None:
        """The name of its group, if it is in one."""
        return self._targets.get(self._key(name))

    def tells_apart(self, name: str, other: str) -> bool:
        return self._groups(name, other) in self._apart

    def absent(self, names: Iterable[str]) -> list[str]:
        """Those of a row that are not among these names, although the other is. They may be misspelt."""
        keys = set(map(self._key, names))
        present = Counter(self._targets.get(key) for key in keys)
        found = set()
        for name, other in self.same:
            has_name, has_other = self._key(name) in keys, self._key(other) in keys
            if has_other and not has_name:
                found.add(name)
            # Where several of its group are present, a missing name is only a new one for them all.
            elif has_name and not has_other and present[self.target(name)] == 1:
                found.add(other)
        return sorted(found)
