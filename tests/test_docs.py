import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import exactk
from exactk.cli import COMMANDS

ROOT = Path(__file__).parents[1]
PAGES = [
    ROOT / "README.md",
    ROOT / "CONTRIBUTING.md",
    ROOT / "CHANGELOG.md",
    *sorted((ROOT / "docs").glob("*.md")),
]


@pytest.mark.parametrize("page", ["README.md", "docs/python.md", "docs/proofs.md", "docs/explaining.md"])
def test_the_python_examples_run(monkeypatch, page):
    monkeypatch.chdir(ROOT)
    examples = re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), re.S)
    assert examples
    for example in examples:
        exec(example, {})


def test_a_profile_goes_to_pref_voting_as_the_docs_show(monkeypatch):
    pytest.importorskip("pref_voting")
    monkeypatch.chdir(ROOT)
    exec(re.search(r"```py\n(.*?)```", (ROOT / "docs/python.md").read_text(encoding="utf-8"), re.S)[1], {})


def commands_in(page):
    """Those in blocks of code and in backticks, in order. Synopses have placeholders, and are left out."""
    text = page.read_text(encoding="utf-8")
    start = r"(?:exactk [a-z]|printf |python exactk/)"
    found = (
        line or quoted
        for line, quoted in re.findall(rf"(?m)^(?:\$ |    )?({start}.*)|`({start}[^`]*)`", text)
    )
    for command in (re.sub(r"\s+# .*", "", each) for each in found):
        words = command.split()
        is_prose = words[0] == "exactk" and (words[1] not in COMMANDS or len(words) == 2)
        if not is_prose and not re.search(r"\b(FILE|PROOF|RULE|DIR)\b", command):
            yield command


# What needs data from elsewhere, or a cluster, which tests/runtime/test_cluster.py starts for itself.
OUTSIDE = r"\d{5}-\d{8}|paper\.jsonl|^exactk solve -$|survey\.xlsx|votes\.toi|lists/|runs/|--scheduler"


@pytest.mark.parametrize(
    "page", [page for page in PAGES if any(commands_in(page))], ids=lambda page: page.name
)
def test_every_command_that_needs_no_outside_data_runs(run, tmp_path, monkeypatch, page):
    shutil.copytree(ROOT / "instances", tmp_path / "instances")
    shutil.copytree(ROOT / "exactk/proof", tmp_path / "exactk/proof")
    monkeypatch.chdir(tmp_path)
    for command in commands_in(page):
        if re.search(OUTSIDE, command):
            continue
        if command.startswith("printf") and sys.platform == "win32":
            pytest.skip("the rest of the page needs a POSIX shell")
        command = re.sub(r"--count \d+", "--count 2", command)
        command += " --votes 3 --samples=30" * bool(re.match(r"exactk check-rule [^-]", command))
        piped = None
        for part in re.sub(r"--samples \d+", "--samples 3 --jobs 1", command).split(" | "):
            program, *arguments = shlex.split(part)
            if program == "exactk":
                done = run(*arguments, stdin=piped)
                assert done.exit_code == 0, f"{part}: {done.output}"
                piped = done.stdout
            else:
                subprocess.run(
                    part.replace("python", sys.executable, 1), shell=True, check=True, capture_output=True
                )


def test_every_public_name_is_listed():
    listed = re.findall(r"^\| `(\w+)", (ROOT / "docs/python.md").read_text(encoding="utf-8"), re.M)
    assert set(exactk.__all__) <= set(listed)
    assert all(getattr(exactk, name) for name in exactk.__all__)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_to_a_file_and_a_heading(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#\s]*)#?([^)\s]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", text).lower().replace(" ", "-") for text in headings]
