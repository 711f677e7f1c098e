import numpy as np
import pytest
from scipy import stats

from exactk.analysis.estimates import SHIFT_SECONDS, mean_ratio, mean_time, speed_up


def t_interval(values):
    return np.array(stats.ttest_1samp(values, 0).confidence_interval())


def test_with_one_source_of_variation_an_interval_is_students():
    slow, fast = np.array([300.0, 500, 1100, 900]), np.array([100.0, 200, 300, 200])
    assert mean_ratio(slow, [1] * 4).interval == pytest.approx(t_interval(slow))
    for times in ([slow], slow[:, None]):
        assert mean_time(times).interval == pytest.approx(np.exp(t_interval(np.log(slow))), rel=1e-4)
    paired = np.exp(t_interval(np.log(slow / fast)))
    assert speed_up(slow[:, None], fast[:, None]).interval == pytest.approx(paired, rel=1e-4)
    assert mean_time([[1.0]]).interval is None


def test_a_file_counts_once_however_often_it_was_run():
    assert mean_time([[1.0] * 9, [100.0]]).value == pytest.approx(10, abs=10 * SHIFT_SECONDS)


@pytest.mark.parametrize(("files", "repeats"), [(1, 3), (5, 1), (8, 3)])
def test_an_interval_holds_the_true_speed_up_about_as_often_as_it_says(files, repeats):
    rng, held = np.random.default_rng(0), 0
    for _ in range(400):
        size, gain = rng.normal(0, 1, (files, 1)), rng.normal(0, 0.3 * (files > 1), (files, 1))
        slow, fast = (np.exp(size + rng.normal(0, 0.2, (files, repeats)) + own) for own in (2 + gain, 0))
        low, high = speed_up(slow, fast).interval
        held += low <= np.exp(2) <= high
    assert 0.92 <= held / 400 <= 0.99
