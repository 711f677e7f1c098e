"""Seeded properties: what is written reads back, a guess is never wrong, and damage never crashes."""

import gzip
import random
import tracemalloc

import pytest

from exactk import InputError, Profile, read
from exactk.io import read_bytes
from exactk.io.votes.levels import places
from tests.brute import random_profile, uniform_profile
from tests.io.support import INPUTS, delimited, workbook


def groups(profile):
    for vote, count in zip(profile.levels, profile.counts.tolist(), strict=True):
        yield count, places(vote)


def joined(profile, labels, between, tie):
    return [
        (count, between.join(tie.join(labels[a] for a in tied) for tied in vote))
        for count, vote in groups(profile)
    ]


def as_lines(profile, kind):
    names, numbers = profile.names, [str(a + 1) for a in range(profile.alternatives)]
    if kind == "typed":
        return [f"{count}: {order}" for count, order in joined(profile, names, " > ", " = ")]
    if kind == "abif":
        declarations = [f"=C{number}:[{name}]" for number, name in zip(numbers, names, strict=True)]
        return declarations + [
            f"{c}:{order}" for c, order in joined(profile, [f"C{n}" for n in numbers], ">", "=")
        ]
    if kind == "blt":
        ballots = [f"{count} {order} 0" for count, order in joined(profile, numbers, " ", "=")]
        return [f"{len(names)} 1", *ballots, "0", *(f'"{name}"' for name in names), '"Title"']
    votes = [f"{count},{{{order}}}" for count, order in joined(profile, numbers, "},{", ",")]
    totals = f"{profile.votes},{profile.votes},{len(votes)}"
    return [str(len(names)), *map(",".join, zip(numbers, names, strict=True)), totals, *votes]


def as_table(profile, layout, turned, rng):
    """One vote a row, with or without labels, in any of the three styles of numbering."""
    style = rng.choice(["1224", "1223", "mean"])
    votes = [vote for count, vote in groups(profile) for _ in range(min(count, 60))]
    rng.shuffle(votes)
    ranks = []
    for vote in votes:
        ranks.append([""] * profile.alternatives)
        for level, tied in enumerate(vote):
            before = sum(map(len, vote[:level]))
            for a in tied:
                ranks[-1][a] = {"1224": before + 1, "1223": level + 1, "mean": before + (len(tied) + 1) / 2}[
                    style
                ]
    if layout == "long":
        rows = [
            [f"v{v}", name, rank]
            for v, row in enumerate(ranks)
            for name, rank in zip(profile.names, row, strict=True)
        ]
        rng.shuffle(rows)
        if rng.random() < 0.5:
            return [["voter", "item", "rank"], *rows]
        # Under an unknown heading, only their order tells ranks from points.
        return [["who", "what", "where"], *sorted(rows, key=lambda row: row[2] or 0)]
    if layout == "ballots":
        rows = [["\n".join(profile.names[a] for a in tied) for tied in vote] for vote in votes]
        rows = [row + [""] * (profile.alternatives - len(row)) for row in rows]
        rows = [[f"Rank {r + 1}" for r in range(profile.alternatives)], *rows]
    else:
        rows = [list(profile.names), *ranks]
    if turned or rng.random() < 0.5:
        rows = [[f"v{v}" if v else "", *row] for v, row in enumerate(rows)]
    return list(zip(*rows, strict=True)) if turned else rows


def fully_ranked(seed):
    profile = (
        random_profile(seed, most=7, least=2)
        if seed % 3
        else uniform_profile(seed, 2 + seed % 7, 1 + seed % 90)
    )
    keep = (profile.levels >= 0).any(axis=0)
    names = ["Oslo", "Lima", "New York", "Bern", "Zürich", "Accra", "Quito", "Hanoi"][: keep.sum()]
    return Profile._from_levels(names, profile.levels[:, keep], profile.counts.clip(max=60))


@pytest.mark.parametrize("kind", ["typed", "abif", "blt", "preflib-old"])
def test_any_profile_reads_back_from_lines(kind):
    for seed in range(100):
        profile = fully_ranked(seed)
        again = read_bytes("\n".join(as_lines(profile, kind)).encode(), "votes")
        assert (again, again.reading["format"]) == (profile, kind), seed


@pytest.mark.parametrize(
    ("layout", "turned"),
    [("ballots", False), ("ballots", True), ("grid", False), ("grid", True), ("long", False)],
)
def test_a_guess_is_right_or_names_a_flag_that_makes_it_right(layout, turned):
    asked = 0
    for seed in range(80):
        profile = fully_ranked(seed)
        content = delimited(as_table(profile, layout, turned, random.Random(seed))).encode()
        width = content.partition(b"\n")[0].count(b",") + 1
        columns = "1-3" if layout == "long" else f"{1 + content.startswith(b',')}-{width}"
        told = {"as_written": "*", "layout": layout, "votes_in": "columns" if turned else "rows"}
        assert read_bytes(content, "votes", **told, columns=columns) == profile, seed
        try:
            assert read_bytes(content, "votes") == profile, seed
        except InputError as error:
            assert error.readings, seed
            asked += 1
    assert asked < 20


def test_star_ratings_are_never_read_as_ranks():
    for seed in range(120):
        rng = random.Random(seed)
        stars, n, m = rng.choice([3, 5, 5, 10]), rng.choice([5, 6, 12, 30]), rng.choice([5, 8, 40])
        rows = [[f"v{v}", *(rng.randint(1, stars) for _ in range(n))] for v in range(m)]
        with pytest.raises(InputError, match=r"--layout scores|--columns"):
            read_bytes(delimited([["Voter", *(f"Film {a}" for a in range(n))], *rows]).encode(), "votes")


def damaged(content, rng):
    pieces = [
        b"\n",
        b",",
        b";",
        b'"',
        b":",
        b">",
        b"=",
        b"{",
        b"}",
        b"#",
        b"-",
        b"0",
        b"9" * 30,
        b"\xff",
        b" ",
        b"[",
        b"1e999",
    ]
    for _ in range(rng.choice([1, 1, 2, 5])):
        i, lines = rng.randrange(len(content) + 1), content.split(b"\n")
        content = rng.choice(
            [
                content[:i],
                content[i:],
                content[:i] + rng.choice(pieces) + content[i:],
                content[:i] + rng.choice(pieces) + content[i + 1 :],
                content[:i] + content[i + rng.randint(1, 20) :],
                content.replace(rng.choice(pieces), rng.choice(pieces)),
                b"\n".join(rng.sample(lines, rng.randint(1, len(lines)))),
            ]
        )
    return content


OPTIONS = [
    *[{}] * 8,
    *(
        {"layout": a, "votes_in": b}
        for a in ("ballots", "grid", "long", "scores")
        for b in (None, "rows", "columns")
    ),
    *({"input_format": kind} for kind in ("preflib", "preflib-old", "typed", "blt", "abif", "table")),
    *[{"header_rows": 0}, {"header_rows": 2}, {"skip_rows": 1}, {"columns": "2-4"}, {"count_column": "1"}],
    *[{"ignore_column": "1"}, {"overvote": "stop"}, {"exclude": "Oslo"}, {"separator": "space"}],
    *[{"where": {"1": "1"}}, {"weight": {"*": 2}}, {"layout": "scores", "cost": "*1"}, {"keep_case": True}],
]
SAMPLES = {path.name: path.read_bytes() for path in sorted(INPUTS.glob("[a-z]*"))}
SAMPLES |= {path.name: path.read_bytes() for path in sorted(INPUTS.parent.glob("misreads/*.[ct]sv"))}
SAMPLES["old"] = "\n".join(as_lines(fully_ranked(1), "preflib-old")).encode()
SAMPLES["gzip"] = gzip.compress(SAMPLES["clean.soi"], mtime=0)
SAMPLES["workbook"] = workbook(Votes=[["A", "B"], [1, 2], [1, 2]])


@pytest.mark.filterwarnings("error", "ignore::exactk.ExactkWarning")
@pytest.mark.parametrize("name", SAMPLES)
def test_damage_gives_a_profile_or_an_input_error(name):
    for seed in range(60):
        rng = random.Random(f"{name}{seed}")
        try:
            profile = read_bytes(damaged(SAMPLES[name], rng), name, **rng.choice(OPTIONS))
        except InputError as error:
            assert str(error).startswith(name)
            assert "\n" not in error.cause
        else:
            assert profile.votes == profile.reading["votes"] > 0
            assert all(all(places(vote)) for vote in profile.levels), "a vote skips a level"


def test_memory_follows_the_distinct_ballots(tmp_path, monkeypatch):
    monkeypatch.setattr("exactk.io.votes._MERGE_AT", 5000)

    def peak(ballots):
        path = tmp_path / "votes.csv"
        path.write_text("ID,Rank 1,Rank 2\n" + "".join(f"{i},A,B\n" for i in range(ballots)))
        tracemalloc.start()
        assert read(path).votes == ballots
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    peak(10)
    assert peak(40_000) < 1.3 * peak(10_000)
