"""Writing PrefLib files that obey its specification. Whatever that changes in a profile gets a warning."""

import os
import re
from collections import Counter
from collections.abc import Iterator, Mapping

import numpy as np

from exactk.core.profile import UNRANKED, Profile
from exactk.io.faults import listed, naming
from exactk.io.votes.levels import places
from exactk.runtime.errors import InputError, warn
from exactk.runtime.text import counted


def write_preflib(profile: Profile, path: str | os.PathLike[str]) -> None:
    """Write a PrefLib file, whole or not at all.

    An ending .soc, .soi, .toc or .toi sets the data type, and raises ``InputError`` if the votes do not
    fit it. Under any other name the file has the narrowest type that holds them.
    """
    # Reading imports this file, and should start quickly.
    from exactk.runtime.output import Outputs

    path = os.fspath(path)
    outputs = Outputs([(path, None)], force=True)
    with naming(path):
        data = content(profile, path)
    outputs.write(path, packed(data, path))
    warn_of_ignoring(profile, path)


def warn_of_ignoring(profile: Profile, path: str) -> None:
    """Neither PrefLib nor a table can say that a vote has no say on what it leaves out."""
    if (profile.reading or {}).get("unranked") == "ignore" and (profile.levels == UNRANKED).any():
        warn(f"{path} cannot say that what a vote leaves out is ignored; read it with --unranked ignore")


def packed(data: bytes, path: str) -> bytes:
    if not path.lower().endswith(".gz"):
        return data
    import gzip

    return gzip.compress(data, mtime=0)


def data_type(profile: Profile) -> str:
    """The narrowest of soc, soi, toc and toi that holds the votes that are not blank."""
    ranked = (profile.levels != UNRANKED).sum(axis=1)
    strict = (profile.levels.max(axis=1) + 1 == ranked).all()
    return ("so" if strict else "to") + ("c" if np.isin(ranked, (0, profile.alternatives)).all() else "i")


def content(profile: Profile, path: str, fields: Mapping[str, str] | None = None) -> bytes:
    """The file for this path. ``fields`` fills in lines of the header."""
    for name in profile.texts:
        if not name or name != name.strip(" \t") or re.search("[\0\r\n\ud800-\udfff]", name):
            raise InputError(f"PrefLib cannot hold the name {name!r}; rename it with --alias")
    name = re.sub(r"(?i)\.gz$", "", os.path.basename(path))
    asked = found[1] if (found := re.search(r"\.([st]o[ci])$", name.lower())) else None
    needed = data_type(profile)
    if asked in ("soc", "soi") and needed.startswith("t"):
        raise InputError(f"a .{asked} file cannot hold ties; write .{needed}")
    if asked in ("soc", "toc") and needed.endswith("i"):
        raise InputError(f"a .{asked} file cannot hold votes that leave alternatives out; write .{needed}")
    warnings: list[str] = []
    profile = _conforming(profile, not asked or asked[0] == "t", warnings)
    needed = data_type(profile)
    if asked and asked != needed:
        warnings.append(f"PrefLib wants the narrowest data type, which for these votes is .{needed}")
    for warning in warnings:
        warn(f"{path}: {warning}")
    return "".join(_lines(profile, name, asked or needed, fields or {})).encode()


def _conforming(profile: Profile, may_tie: bool, warnings: list[str]) -> Profile:
    """The profile with ids from 1 to n and no blank vote."""
    n, ids, levels, counts = profile.alternatives, profile.ids, profile.levels, profile.counts
    if sorted(ids) != list(range(1, n + 1)):
        a = next(a for a in range(n) if ids[a] != a + 1)
        warnings.append(
            f"the alternatives are renumbered from 1 to {n}, as PrefLib wants, so #{ids[a]} is now #{a + 1}"
        )
        ids = tuple(range(1, n + 1))
    if shared := [name for name, times in Counter(profile.texts).items() if times > 1]:
        warnings.append(
            f"PrefLib wants different names, but several alternatives are called {listed(shared)}; "
            'rename one as in --alias "#3=NEW"'
        )
    blank = (levels == UNRANKED).all(axis=1)
    if blank.any() and (may_tie or n == 1):
        levels = np.where(blank[:, None], np.int16(0), levels)
    elif blank.any():
        warnings.append(
            f"{counted(int(counts[blank].sum()), 'blank vote')} left out, since PrefLib has no empty vote; "
            "in .toc or .toi a blank vote is kept as one tie"
        )
        counts = np.where(blank, 0, counts)
    elif ids is profile.ids:
        return profile
    return Profile._from_levels(profile.names, levels, counts, ids=ids)


def _lines(profile: Profile, file_name: str, kind: str, fields: Mapping[str, str]) -> Iterator[str]:
    header = {
        "FILE NAME": " ".join(file_name.encode(errors="replace").decode().split()),
        "TITLE": "",
        "DESCRIPTION": "",
        "DATA TYPE": kind,
        "MODIFICATION TYPE": "original",
        "RELATES TO": "",
        "RELATED FILES": "",
        "PUBLICATION DATE": "",
        "MODIFICATION DATE": "",
        "NUMBER ALTERNATIVES": profile.alternatives,
        "NUMBER VOTERS": profile.votes,
        "NUMBER UNIQUE ORDERS": len(profile.counts),
        **{f"ALTERNATIVE NAME {i}": name for i, name in sorted(zip(profile.ids, profile.texts, strict=True))},
        **fields,
    }
    yield from (f"# {key}: {value}\n" for key, value in header.items())
    ids = list(map(str, profile.ids))
    for v in np.argsort(-profile.counts, kind="stable"):
        groups = [",".join(ids[a] for a in group) for group in places(profile.levels[v])]
        yield f"{profile.counts[v]}: " + ",".join(f"{{{g}}}" if "," in g else g for g in groups) + "\n"
