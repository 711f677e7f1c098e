import pytest
from click.testing import CliRunner

from exactk.cli import cli


@pytest.fixture
def run():
    """Run the command line in this process: run("solve", path, "--json")."""

    def invoke(*arguments, stdin=None):
        return CliRunner().invoke(cli, [str(a) for a in arguments], input=stdin, catch_exceptions=False)

    return invoke
