"""Compiled kernels on disk, one to a file that is written whole. Whatever goes wrong here is only a miss."""

import hashlib
import logging
import os
import sys
import uuid
from contextlib import suppress
from pathlib import Path

# How many kernels this process has had to compile, and why the last could not be kept.
misses = 0
fault: str | None = None

_log = logging.getLogger("exactk")


def folders() -> list[Path]:
    """All are read, and the first that allows it is written."""
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return [Path(chosen, "exactk")]
    variable = "LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME"
    user = os.environ.get(variable) or os.path.expanduser("~/.cache")
    return [Path(__file__).parents[2] / "__pycache__" / "kernels", Path(user, "exactk")]


def filled() -> bool:
    for folder in folders():
        with suppress(OSError):
            if os.listdir(folder):
                return True
    return False


def read(name: str) -> bytes | None:
    for folder in folders():
        with suppress(OSError):
            content = (folder / name).read_bytes()
            if content[:32] == _seal(name, content[32:]):
                return content[32:]
    return None


def note_miss() -> None:
    global misses
    if not misses:
        _log.info("compiling for this machine; later runs skip this")
    misses += 1


def write(name: str, content: bytes) -> None:
    global fault
    for folder in folders():
        draft = folder / f"{uuid.uuid4().hex}.part"
        try:
            folder.mkdir(parents=True, exist_ok=True)
            draft.write_bytes(_seal(name, content) + content)
            draft.replace(folder / name)
            return
        except OSError as error:
            why = f"{folder}: {error.strerror or error}"
            with suppress(OSError):
                draft.unlink()
    said, fault = (
        fault,
        f"compiled kernels cannot be kept in {why}; set NUMBA_CACHE_DIR to a folder with room",
    )
    if not said:
        _log.info("%s", fault)


def _seal(name: str, content: bytes) -> bytes:
    return hashlib.sha256(name.encode() + content).digest()
