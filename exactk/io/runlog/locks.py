"""Locks on a run log itself, which the system releases when their process dies.

Each is one byte far past the end of the file, so one file carries several, also over NFS. POSIX drops a
process's locks when it closes any descriptor of the file, so a holder must not open the file again.
"""

import errno
import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

WRITING = 2**31 - 3
BATCH = 2**31 - 2

if sys.platform == "win32":
    import msvcrt

    def _set(descriptor: int, byte: int, locked: bool) -> None:
        os.lseek(descriptor, byte, os.SEEK_SET)
        msvcrt.locking(descriptor, msvcrt.LK_NBLCK if locked else msvcrt.LK_UNLCK, 1)

else:
    import fcntl

    def _set(descriptor: int, byte: int, locked: bool) -> None:
        fcntl.lockf(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB if locked else fcntl.LOCK_UN, 1, byte)


def take(descriptor: int, byte: int) -> bool | None:
    """Whether the lock was free and is now ours; None where the file system has no locks."""
    try:
        _set(descriptor, byte, True)
    except OSError as error:
        return False if error.errno in (errno.EACCES, errno.EAGAIN) else None
    return True


@contextmanager
def holding(descriptor: int, byte: int) -> Iterator[None]:
    while (taken := take(descriptor, byte)) is False:
        time.sleep(0.002)
    try:
        yield
    finally:
        if taken:
            _set(descriptor, byte, False)
