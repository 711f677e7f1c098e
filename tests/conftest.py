import pytest
from click.testing import CliRunner

from exactk.cli import cli
from exactk.runtime.kernel import plain


@pytest.fixture(autouse=True)
def compiled(monkeypatch):
    """However tiny the election, kernels run compiled unless a test asks otherwise."""
    monkeypatch.setattr(plain, "_always", plain.DISABLED_JIT)
    plain.end()


@pytest.fixture
def run():
    """Run the command line in this process: run("solve", path, "--json")."""

    def invoke(*arguments, stdin=None):
        return CliRunner().invoke(cli, [str(a) for a in arguments], input=stdin, catch_exceptions=False)

    return invoke
