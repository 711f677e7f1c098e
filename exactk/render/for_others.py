"""What a page, a table or a plot may tell its readers of the files and the votes behind an explanation."""

import os
from collections.abc import Sequence
from dataclasses import replace
from typing import cast

from exactk.analysis.explanation import DecisiveRecord, Explanation
from exactk.core.anonymity import relabelled, unnamed
from exactk.runtime.text import counted


def for_others(found: Explanation, files: Sequence[str], name_votes: bool) -> tuple[Explanation, str]:
    """The explanation and its source, with no folder, and no label of a vote unless ``name_votes``."""

    def without_folders(text: str) -> str:
        for file in sorted(files, key=len, reverse=True):
            text = text.replace(file, os.path.basename(file))
        return text

    given, source = found.profile.reading or {}, ", ".join(map(os.path.basename, files))
    reading = relabelled(given, without_folders) if name_votes else unnamed(given)
    warnings = reading["warnings"] = list(map(without_folders, given["warnings"]))
    if not name_votes:
        source = source if len(files) == 1 else "The votes"
        # Where votes have labels, as on a leaderboard, any warning may hold one.
        if warnings and (len(files) > 1 or found.profile.labelled or "lower_is_better" in given):
            remarks = f"reading gave {counted(len(warnings), 'warning')}, which"
            reading["warnings"] = [f"{remarks} may name single votes; ask whoever counted them"]
    decisive = found.decisive_votes and [
        cast(DecisiveRecord, vote | {"label": without_folders(vote["label"] or "") if name_votes else None})
        for vote in found.decisive_votes
    ]
    if decisive and not name_votes:
        decisive.sort(key=lambda vote: vote["vote"])  # The order of the file would tell whose each is.
    labelled = tuple((label * name_votes, row, weight) for label, row, weight in found.profile.labelled)
    profile = replace(found.profile, reading=reading, labelled=labelled)
    return replace(found, profile=profile, decisive_votes=decisive), source
