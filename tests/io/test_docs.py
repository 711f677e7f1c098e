import re
from dataclasses import fields
from pathlib import Path

import pytest

from exactk.io.options import ReadOptions
from tests.io.support import election, text

DOCS = Path(__file__).parents[2] / "docs"
PAGE, FORMATS = ((DOCS / name).read_text("utf-8") for name in ("input.md", "formats.md"))
EXAMPLES = re.findall(r"```(?:text|csv)(?: --layout (\w+))?\n(.*?)```", PAGE + FORMATS, re.S)


@pytest.mark.parametrize(("layout", "content"), EXAMPLES, ids=range(len(EXAMPLES)))
def test_each_example_is_the_election_that_the_page_says(layout, content):
    profile = text(content, layout=layout or None)
    assert (profile, profile.reading["warnings"]) == (election("3:Oslo>Lima>Bern; Lima=Bern>Oslo"), [])


def test_the_page_lists_every_flag():
    assert set(re.findall(r"^\| `--([a-z-]+)", PAGE, re.M)) == {
        f.name.replace("_", "-") for f in fields(ReadOptions)
    }
