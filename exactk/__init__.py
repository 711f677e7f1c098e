"""Provably optimal consensus rankings under the k-wise Kemeny rule.

The names in ``__all__`` are the public interface. Each loads on first use, so that importing the
package costs neither numba's start-up nor OR-Tools'.
"""

import logging
from importlib import import_module
from typing import TYPE_CHECKING, Any

from exactk.errors import InputError, Interrupted, NotApplicable

if TYPE_CHECKING:
    from exactk.api import find_precedences, solve
    from exactk.distance import score
    from exactk.io import read
    from exactk.precedences import Precedences
    from exactk.profile import Profile
    from exactk.result import Result
    from exactk.tally import Tally

__version__ = "0.1.0"

__all__ = [
    "InputError",
    "Interrupted",
    "NotApplicable",
    "Precedences",
    "Profile",
    "Result",
    "Tally",
    "find_precedences",
    "read",
    "score",
    "solve",
]

logging.getLogger(__name__).addHandler(logging.NullHandler())

_HOMES = {
    "Precedences": "precedences",
    "Profile": "profile",
    "Result": "result",
    "Tally": "tally",
    "find_precedences": "api",
    "read": "io",
    "score": "distance",
    "solve": "api",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'exactk' has no attribute {name!r}")
    value = globals()[name] = getattr(import_module(f"exactk.{_HOMES[name]}"), name)
    return value


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
