import errno
import json
import subprocess
import sys
from contextlib import closing

import pytest

from exactk import InputError, __version__
from exactk.batch.settings import batch_settings
from exactk.io.runlog import RunLog, append_records, locks, read_records
from tests.batch.batches import FROZEN_LOG, records


def note(number):
    return {"format": 1, "kind": "solve", "number": number}


def numbers(log):
    return [record["number"] for record in records(log)]


@pytest.fixture
def log(tmp_path):
    return tmp_path / "runs.jsonl"


def test_each_record_gets_the_versions_and_the_hardware(log):
    append_records(log, [note(1)])
    (record,) = records(log)
    assert record["versions"]["exactk"] == __version__
    assert record["versions"].keys() >= {"python", "ortools", "numba"}
    assert record["hardware"]["cores"] >= 1


def test_a_log_cut_at_any_byte_keeps_its_whole_records_and_stays_json(log):
    append_records(log, [note(1), note(2)])
    whole = log.read_bytes()
    for size in range(len(whole)):
        log.write_bytes(whole[:size])
        kept = [1, 2][: whole[: size + 1].count(b"\n")]
        assert [record["number"] for _, record in read_records(log)] == kept
        append_records(log, [note(3)])
        assert numbers(log) == [*kept, 3]


@pytest.mark.parametrize(
    "tail", [b"\0" * 99, b'{"format": 1, "kind": "' + b"x" * 200_000], ids=["zeros", "long"]
)
def test_other_torn_ends_are_dropped(log, tail):
    log.write_bytes(json.dumps(note(1)).encode() + b"\n" + tail)
    append_records(log, [note(2)])
    assert numbers(log) == [1, 2]


def test_a_line_that_is_no_record_is_kept_and_skipped_with_its_number(log, warned):
    log.write_text(json.dumps(note(1)) + "\nmy remark")
    append_records(log, [note(2)])
    assert [line for line, _ in read_records(log)] == [1, 3]
    assert "my remark\n" in log.read_text()
    assert "line 2" in warned()[-1]


@pytest.mark.parametrize(
    "content",
    [b"3: a > b\n", b"x", b'{"a": 1}\n', b'{"format": 1, "results": []}', b"{\n}\n", b"\x89PNG\xff"],
)
def test_a_file_that_is_no_log_is_refused_untouched(log, content):
    log.write_bytes(content)
    with pytest.raises(InputError, match=r"runs\.jsonl, line 1: this is not a run log"):
        append_records(log, [])
    assert log.read_bytes() == content


def test_a_later_format_is_refused(log):
    log.write_text(json.dumps(note(1)) + "\n" + json.dumps(note(2) | {"format": 2}) + "\n")
    with pytest.raises(InputError, match=r"line 2: .*upgrade"):
        list(read_records(log))


def test_writers_beside_a_batch_lose_and_mix_nothing(log):
    program = (
        "import sys; from exactk.io.runlog import append_records\n"
        "for n in range(int(sys.argv[2]), 300, 3):\n"
        "    append_records(sys.argv[1], [{'kind': 'solve', 'number': n, 'padding': 'x' * 20000}])\n"
        "assert 'numba' not in sys.modules"
    )
    with closing(RunLog(log)) as batch:
        batch.claim()
        others = [subprocess.Popen([sys.executable, "-c", program, log, start]) for start in "12"]
        for number in range(0, 300, 3):
            batch.append(note(number))
        assert [other.wait() for other in others] == [0, 0]
    assert sorted(numbers(log)) == list(range(300))


def test_a_file_system_without_locks_gets_a_warning_and_its_records(log, monkeypatch, warned):
    def refuse(*_):
        raise OSError(errno.ENOLCK, "no locks")

    monkeypatch.setattr(locks, "_set", refuse)
    with closing(RunLog(log)) as batch:
        batch.claim()
        batch.append(note(1))
    assert numbers(log) == [1]
    assert "no locks" in warned()[-1]


def test_the_keys_of_a_format_1_log_never_change():
    keyed = [record for _, record in read_records(FROZEN_LOG) if "key" in record]
    assert {record["kind"] for record in keyed} == {"solve", "prune", "error"}
    for record in keyed:
        run = record["run"]
        (settings,) = batch_settings([run["settings"].pop("rule")], **run["settings"])
        assert settings.key(run["path"], run["sha256"]) == record["key"]
