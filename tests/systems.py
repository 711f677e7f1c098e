"""What only some systems have."""

import sys

import pytest

needs_posix = pytest.mark.skipif(
    sys.platform == "win32", reason="needs the signals, links, devices or shell of POSIX"
)
