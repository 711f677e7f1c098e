"""The table of formats. Each one's module loads only when it is needed."""

from importlib import import_module
from types import ModuleType
from typing import NamedTuple


class Format(NamedTuple):
    # Under ``exactk.io``. It has recognises(first lines) and read(text, votes). One that starts like a
    # table has confirms(text, file name, options) as well. What none of them takes is a table.
    home: str
    # For each name under which a reading may record it, the words that a user sees.
    labels: dict[str, str]
    # The endings by which a batch knows its files.
    endings: tuple[str, ...] = ()

    @property
    def module(self) -> ModuleType:
        return import_module(f"exactk.io.{self.home}")


# By ``--input-format``, in the order in which they are tried.
FORMATS = {
    "preflib": Format("formats.preflib", {"preflib": "PrefLib"}, (".soc", ".soi", ".toc", ".toi")),
    "preflib-old": Format("formats.preflib_old", {"preflib-old": "PrefLib (before 2022)"}),
    "lolib": Format("formats.lolib", {"lolib": "a LOLIB matrix"}),
    "blt": Format("formats.blt", {"blt": "BLT"}, (".blt",)),
    "buckets": Format("formats.buckets", {"buckets": "bucket lists"}),
    "abif": Format("formats.abif", {"abif": "ABIF"}, (".abif",)),
    "blt-csv": Format("formats.blt_csv", {"blt-csv": "BLT in CSV"}),
    "cef": Format("formats.cef", {"cef": "Condorcet Election Format"}, (".cvotes",)),
    "debian": Format("formats.debian", {"debian": "a Debian tally"}),
    "votekit": Format("formats.votekit", {"votekit": "a VoteKit profile"}),
    "civs": Format("formats.civs", {"civs": "CIVS ranks"}),
    "typed": Format("formats.typed", {"typed": "typed lines"}, (".txt",)),
    "table": Format(
        "table",
        {"csv": "CSV", "tsv": "TSV", "xlsx": "a workbook", "frame": "a data frame"},
        (".csv", ".tsv", ".xlsx", ".xls", ".ods"),
    ),
}
LABELS = {name: label for each in FORMATS.values() for name, label in each.labels.items()}
LABELS["python"] = "Python objects"
# The endings of vote files, for ``name.lower().endswith(SUFFIXES)``.
SUFFIXES = tuple(
    ending + packed
    for each in FORMATS.values()
    for ending in each.endings
    for packed in ("", ".gz", ".bz2", ".xz")
)
