"""Writing PrefLib files."""

import os

from exactk.core.profile import Profile
from exactk.io.formats import preflib
from exactk.runtime.output import replace_file


def write_preflib(profile: Profile, path: str | os.PathLike[str]) -> None:
    """Write a PrefLib file of the narrowest data type that holds the votes, whole or not at all."""
    lines = preflib.lines(profile, os.path.basename(path), preflib.data_type(profile))
    replace_file(path, "".join(lines).encode())
