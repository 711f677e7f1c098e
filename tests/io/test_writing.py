"""What is written reads back."""

import random

import pytest

from exactk import InputError, Profile, read
from exactk.io import write_preflib
from exactk.io.writing import write
from tests.brute import random_profile

AWKWARD = [
    *[
        "=1+1",
        "-x",
        "@home",
        "+47",
        "'=quoted",
        "Doe, J",
        'say "hi"',
        "a;b",
        "AC/DC",
        "k=3",
        "A|B",
        "x > y",
        "{z}",
    ],
    *[
        "NA",
        "overvote",
        "Count",
        "Total",
        "Time",
        "ID",
        "Rank 1",
        "2nd",
        "7",
        "0.5",
        "#3",
        "Zürich",
        "東京",
        "a: b",
    ],
    *["Q [x]", "Q [y]", "Oslo", "Lima", "Bern", "Rome"],
]


def awkward_profile(seed):
    profile = random_profile(seed)
    return Profile._from_levels(
        random.Random(seed).sample(AWKWARD, profile.alternatives), profile.levels, profile.counts
    )


def test_any_profile_reads_back_from_preflib(tmp_path):
    for seed in range(150):
        write_preflib(awkward_profile(seed), tmp_path / "votes")
        assert read(tmp_path / "votes") == awkward_profile(seed), seed


@pytest.mark.parametrize(("name", "seeds"), [("v.csv", 70), ("v.tsv.gz", 15), ("v.xlsx", 12)])
@pytest.mark.parametrize("layout", ["ballots", "grid", None])
def test_a_written_table_reads_back_or_is_refused(tmp_path, name, seeds, layout):
    path, written = tmp_path / name, 0
    for seed in range(seeds):
        profile = awkward_profile(seed)
        try:
            chosen = write(profile, str(path), layout).split()[1]
        except InputError:
            assert not path.exists()
            continue
        try:
            again = read(path)
        except InputError:
            columns = f"2-{profile.alternatives + 1}"
            again = read(path, layout=chosen, votes_in="rows", columns=columns, count_column="1")
        assert again == profile, seed
        path.unlink()
        written += 1
    assert written > seeds / 3
