"""Provably optimal consensus rankings under the k-wise Kemeny rule.

The names in ``__all__`` are the public interface. Each loads on first use, so that importing the
package costs neither numba's start-up nor OR-Tools'.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from exactk.runtime.errors import ExactkWarning, InputError, Interrupted, NotApplicable

if TYPE_CHECKING:
    from exactk.analysis.explanation import Explanation
    from exactk.api import explain, find_precedences, solve
    from exactk.batch.report.history import read_log
    from exactk.core.distance import score
    from exactk.core.precedences import Precedences
    from exactk.core.profile import Profile
    from exactk.core.tally import Tally
    from exactk.io import read
    from exactk.proof.verdict import Verdict, verify
    from exactk.solving.compiling import compile
    from exactk.solving.result import Result
    from exactk.study.generation import generate
    from exactk.study.rule_check import check_rule

__version__ = "0.6.0"

__all__ = [
    "ExactkWarning",
    "Explanation",
    "InputError",
    "Interrupted",
    "NotApplicable",
    "Precedences",
    "Profile",
    "Result",
    "Tally",
    "Verdict",
    "check_rule",
    "compile",
    "explain",
    "find_precedences",
    "generate",
    "read",
    "read_log",
    "score",
    "solve",
    "verify",
]

_HOMES = {
    "Explanation": "analysis.explanation",
    "Precedences": "core.precedences",
    "Profile": "core.profile",
    "Result": "solving.result",
    "Tally": "core.tally",
    "Verdict": "proof.verdict",
    "check_rule": "study.rule_check",
    "compile": "solving.compiling",
    "explain": "api",
    "find_precedences": "api",
    "generate": "study.generation",
    "read": "io",
    "read_log": "batch.report.history",
    "score": "core.distance",
    "solve": "api",
    "verify": "proof.verdict",
}


def __getattr__(name: str) -> Any:
    if name == "io":
        return import_module("exactk.io")
    if name not in _HOMES:
        raise AttributeError(f"module 'exactk' has no attribute {name!r}")
    value = globals()[name] = getattr(import_module(f"exactk.{_HOMES[name]}"), name)
    return value


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
