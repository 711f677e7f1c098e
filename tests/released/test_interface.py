from pathlib import Path

import exactk
from tests.instances import INSTANCES
from tests.released import interface


def test_nothing_that_the_docs_showed_is_gone_or_changed():
    released = Path(__file__).with_name("interface.txt").read_text(encoding="utf-8").splitlines()
    assert len(released) > 1000
    assert sorted(set(released) - interface.facts()) == []


def test_progress_has_its_released_attributes():
    def note(progress):
        seen.append((progress.phase, progress.distance, progress.lower_bound, progress.seconds))

    seen = []
    exactk.solve(exactk.read(INSTANCES / "uniform-25.soc"), prune="none", engine="cpsat", progress=note)
    assert seen
