import itertools
import warnings

import pytest
from click.testing import CliRunner

from exactk import ExactkWarning
from exactk.cli import cli
from exactk.runtime.clock import Deadline
from exactk.runtime.kernel import plain


@pytest.fixture(autouse=True)
def compiled(monkeypatch):
    """However tiny the election, kernels run compiled unless a test asks otherwise."""
    monkeypatch.setattr(plain, "_always", plain.DISABLED_JIT)
    plain.end()


@pytest.fixture
def warned(recwarn):
    """warned() lists the library's warnings so far."""
    warnings.simplefilter("always", ExactkWarning)
    return lambda: [str(each.message) for each in recwarn if each.category is ExactkWarning]


@pytest.fixture
def run():
    """Run the command line in this process: run("solve", path, "--json")."""

    def invoke(*arguments, stdin=None):
        return CliRunner().invoke(cli, [str(a) for a in arguments], input=stdin, catch_exceptions=False)

    return invoke


@pytest.fixture
def stop_after(monkeypatch):
    """stop_after(n) makes a time limit of over 1,000 s run out at the n-th look at the clock."""
    check = Deadline.check

    def arrange(patience):
        checks = itertools.count()

        def impatient(deadline):
            if deadline.remaining is not None and deadline.remaining > 1000 and next(checks) >= patience:
                deadline.stop()
            return check(deadline)

        monkeypatch.setattr(Deadline, "check", impatient)

    return arrange
