"""What is written reads back, and obeys PrefLib's specification."""

import random

import pytest
from preflibtools.instances import OrdinalInstance, sanity

from exactk import InputError, Profile, read
from exactk.io import write_preflib
from exactk.io.writing.convert import content_for
from exactk.io.writing.preflib import data_type
from tests.brute import random_profile
from tests.io.support import election, text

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


def complaints(path):
    instance = OrdinalInstance(str(path))
    return sanity.metadata(instance) + sanity.orders(instance)


def blanks_tied(profile):
    levels = profile.levels.copy()
    levels[(levels < 0).all(axis=1)] = 0
    return Profile._from_levels(profile.names, levels, profile.counts)


def test_any_profile_reads_back_from_preflib(tmp_path):
    for seed in range(150):
        write_preflib(awkward_profile(seed), tmp_path / "votes")
        assert read(tmp_path / "votes") == blanks_tied(awkward_profile(seed)), seed


def test_preflibtools_finds_no_fault_in_what_is_written(tmp_path):
    kinds = set()
    for seed in range(150):
        drawn = random_profile(seed)
        profile = Profile._from_levels(drawn.names, drawn.levels, drawn.counts, ids=range(drawn.alternatives))
        for kind in {data_type(profile), data_type(blanks_tied(profile))}:
            if (profile.levels >= 0).any():
                write_preflib(profile, tmp_path / f"v.{kind}")
                assert complaints(tmp_path / f"v.{kind}") == [], seed
                kinds.add(kind)
    assert len(kinds) == 4


def test_preflibtools_finds_no_fault_in_what_is_generated(run, tmp_path):
    size = ("--alternatives", 3, "--votes", 2, "--truncate", "2-3", "--count", 20)
    assert "warning" not in run("generate", *size, "--out", tmp_path).stderr
    assert {path.suffix for path in tmp_path.iterdir()} == {".soc", ".soi"}
    assert [complaints(path) for path in tmp_path.iterdir()] == [[]] * 20


@pytest.mark.parametrize(
    ("source", "name", "votes", "warning"),
    [
        ("# ALTERNATIVE NAME 0: A // # ALTERNATIVE NAME 7: B // 1: 7,0", "v.soc", "B>A", "#0 is now #1"),
        ("=A:[A] // =B:[B] // 1:A>B // 2:", "v.soc", "A>B", "2 blank votes left out"),
        ("=A:[A] // =B:[B] // 1:A>B // 2: // 1:A=B", "v.toc", "A>B; 3:A=B", None),
        ("A > B", "v.toi", "A>B", "for these votes is .soc"),
        ("A > B // B", "V.SOI.gz", "A>B; B", None),
    ],
)
def test_a_change_that_preflib_needs_gets_a_warning(tmp_path, warned, source, name, votes, warning):
    write_preflib(text(source), tmp_path / name)
    assert [warning in message for message in warned()] == ([True] if warning else [])
    again = read(tmp_path / name)
    assert (again, again.ids) == (election(votes), (1, 2))


def test_names_that_preflib_cannot_tell_apart_get_a_warning(tmp_path, warned):
    write_preflib(text("# ALTERNATIVE NAME 1: A // # ALTERNATIVE NAME 2: A // 1: 2,1"), tmp_path / "v.soc")
    assert "several alternatives are called 'A'" in warned()[-1]


def test_an_ending_that_is_too_narrow_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"cannot hold ties; write \.toc"):
        write_preflib(election("A=B"), tmp_path / "v.soc")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(("name", "seeds"), [("v.csv", 70), ("v.tsv.gz", 15), ("v.xlsx", 12)])
@pytest.mark.parametrize("layout", ["ballots", "grid", None])
def test_a_written_table_reads_back_or_is_refused(tmp_path, name, seeds, layout):
    path, written = tmp_path / name, 0
    for seed in range(seeds):
        profile = awkward_profile(seed)
        try:
            content, kind = content_for(profile, str(path), layout)
            path.write_bytes(content)
            chosen = kind.split()[1]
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
