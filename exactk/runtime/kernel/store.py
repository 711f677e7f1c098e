"""Compiled kernels on disk, one to a file that is written whole. Whatever goes wrong here is only a miss."""

import hashlib
import logging
import os
import sys
import uuid
from contextlib import suppress
from functools import cache
from pathlib import Path

# If this is set, each kernel is compiled only when it is needed, and none ahead.
SKIP_VARIABLE = "EXACTK_SKIP_COMPILE"

# Why the last entry could not be kept.
fault: str | None = None

_log = logging.getLogger("exactk")


def folders() -> list[Path]:
    """All are read, and the first that allows it is written."""
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return [Path(chosen, "exactk")]
    variable = "LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME"
    user = os.environ.get(variable) or os.path.expanduser("~/.cache")
    return [Path(__file__).parents[2] / "compiled", Path(user, "exactk")]


def read(name: str) -> bytes | None:
    for folder in folders():
        with suppress(OSError):
            content = (folder / name).read_bytes()
            if content[:32] == _seal(name, content[32:]):
                return content[32:]
    return None


@cache
def tell_of_compiling() -> None:
    """Once in a process."""
    _log.info("compiling for this machine; later runs skip this")


def write(name: str, content: bytes) -> bool:
    """Whether it could be kept."""
    global fault
    for folder in folders():
        draft = folder / f"{uuid.uuid4().hex}.part"
        try:
            folder.mkdir(parents=True, exist_ok=True)
            draft.write_bytes(_seal(name, content) + content)
            draft.replace(folder / name)
            return True
        except OSError as error:
            why = f"{folder}: {error.strerror or error}"
            with suppress(OSError):
                draft.unlink()
    was_told = fault is not None
    fault = f"compiled kernels cannot be kept in {why}; set NUMBA_CACHE_DIR to a folder with room"
    if not was_told:
        _log.info("%s", fault)
    return False


def _seal(name: str, content: bytes) -> bytes:
    return hashlib.sha256(name.encode() + content).digest()
