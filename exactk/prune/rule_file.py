"""A rule that is named as FILE.py:FUNCTION. The file is read once, and its code travels with the request."""

import hashlib
import os
import re
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache
from types import ModuleType
from typing import Any

from exactk.core.precedences import Precedences
from exactk.core.tally import Tally
from exactk.runtime.clock import startup
from exactk.runtime.errors import InputError, NotApplicable, os_fault


@dataclass(frozen=True)
class RuleFile:
    path: str
    function: str
    source: bytes = field(repr=False)

    @classmethod
    def read(cls, step: str) -> "RuleFile | None":
        """None if the step names no file."""
        if not (found := re.fullmatch(r"(.+\.py)(?::(\w*))?", step, re.DOTALL)):
            return None
        try:
            with open(found[1], "rb") as file:
                rule = cls(found[1], found[2] or "", file.read())
        except OSError as error:
            raise InputError(f"{found[1]}: {os_fault(error)}") from None
        module = _module(rule.path, rule.source)
        if not callable((names := vars(module)).get(rule.function)):
            own = [name for name, each in names.items() if getattr(each, "__module__", "") == module.__name__]
            remedy = f"write it as {rule.path}:{own[-1]}" if own else "define one that takes (tally, known)"
            raise InputError(f"{step} names no function of that file; {remedy}")
        return rule

    @property
    def name(self) -> str:
        return f"{os.path.basename(self.path)}:{self.function}"

    def __call__(self, tally: Tally, known: Precedences) -> Any:
        function = getattr(_module(self.path, self.source), self.function)
        with _blaming(self.path):
            returned = function(tally, known)
            return list(returned) if isinstance(returned, Iterator) else returned


class WithCode(str):
    """A request as it was typed, with the files that it names. A worker needs no access to them."""

    files: dict[str, RuleFile]

    @property
    def sha256(self) -> str:
        return hashlib.sha256(b"\0".join(file.source for file in self.files.values())).hexdigest()


@cache
def _module(path: str, source: bytes) -> ModuleType:
    module = ModuleType(f"_rule_{hashlib.sha256(source).hexdigest()[:16]}")
    module.__file__ = path
    sys.modules[module.__name__] = module  # Dataclasses look for it there.
    with startup, _blaming(path):
        exec(compile(source, path, "exec"), vars(module))
    return module


@contextmanager
def _blaming(path: str) -> Iterator[None]:
    try:
        yield
    except (NotApplicable, MemoryError):
        raise
    except (Exception, SystemExit) as error:
        lines = [
            frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == path
        ]
        line, said = (error.lineno, error.msg) if isinstance(error, SyntaxError) else (None, error)
        place = f"{path}, line {line}" if (line := lines[-1] if lines else line) else path
        raise InputError(f"{place}: {type(error).__name__}: {said}; mend the rule") from error
