"""The folder of example elections, wherever the tests are run from."""

from pathlib import Path

INSTANCES = Path(__file__).parents[1] / "instances"
