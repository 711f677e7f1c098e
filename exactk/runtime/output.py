"""Writing a file whole or not at all."""

import os
import shutil
from pathlib import Path
from tempfile import TemporaryDirectory

from exactk.io.faults import naming


def replace_file(path: str | os.PathLike[str], content: bytes) -> None:
    with naming(os.fspath(path)):
        if os.path.exists(path) and not os.path.isfile(path):
            Path(path).write_bytes(content)  # A device or a pipe must be written to, not replaced.
            return
        target = Path(os.path.realpath(path))
        with TemporaryDirectory(prefix=".exactk-", dir=target.parent) as folder:
            draft = Path(folder, "draft")
            draft.write_bytes(content)
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
