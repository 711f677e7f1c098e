"""The versions and the hardware that a run log notes with each record."""

import os
import platform
from contextlib import suppress
from datetime import UTC, datetime
from functools import cache
from typing import Any

from exactk import __version__

LIBRARIES = ("numba", "numpy", "ortools", "scipy")


def stamped(record: dict[str, Any]) -> dict[str, Any]:
    """The record with the time, the versions and the hardware, unless a worker has given its own."""
    if "versions" in record:
        return record
    finished = datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")
    return record | {"finished": finished, "versions": _versions(), "hardware": _hardware()}


@cache
def _versions() -> dict[str, str]:
    from importlib import metadata

    versions = {"exactk": __version__, "python": platform.python_version()}
    for library in LIBRARIES:
        with suppress(metadata.PackageNotFoundError):
            versions[library] = metadata.version(library)
    return versions


@cache
def _hardware() -> dict[str, Any]:
    import psutil

    return {
        "system": platform.system(),
        "cpu": _cpu(),
        "cores": os.cpu_count(),
        "memory": psutil.virtual_memory().total,
    }


def _cpu() -> str:
    with suppress(OSError), open("/proc/cpuinfo", errors="replace") as lines:
        for line in lines:
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    return platform.processor() or platform.machine()
