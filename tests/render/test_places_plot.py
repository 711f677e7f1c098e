import random
from dataclasses import replace

import pytest

import exactk
from exactk.render.plots import IMAGE_ENDINGS
from exactk.render.plots import places as module
from exactk.render.plots.places import places_plot
from exactk.runtime.output import Outputs

Figure = pytest.importorskip("matplotlib.figure").Figure


def explained(*votes, **options):
    return exactk.explain(exactk.Profile.from_rankings(votes), workers=1, **options)


@pytest.fixture
def drawn(monkeypatch):
    """drawn(found) is the axes of its plot."""
    figures, save = [], Figure.savefig
    monkeypatch.setattr(Figure, "savefig", lambda own, *a, **k: (figures.append(own), save(own, *a, **k)))
    return lambda found: places_plot(found, ".png") and figures[-1].axes[0]


def test_the_marks_are_the_ranges_of_the_record(drawn):
    found = explained("abcd", "acbd", "abcd", "acdb", resamples=60)
    tied, resampled = (
        [(round(y), round(x), round(end)) for (x, y), (end, _) in lines.get_segments()]
        for lines in drawn(found).collections
    )
    assert tied == [(2, 2, 3), (3, 2, 3)]
    ranges = map(found.stability["alternatives"].get, found.ranking)
    assert resampled == [(place, each["low"], each["high"]) for place, each in enumerate(ranges, 1)]


@pytest.mark.parametrize("ending", IMAGE_ENDINGS)
def test_any_text_is_drawn_and_the_plot_may_be_replaced(tmp_path, warned, ending):
    names = [r"$\frac$", "a\nb", "Москва", "\U0001d49c", "W" * 200]  # The fourth needs a second font.
    (path := tmp_path / f"p{ending}").write_bytes(places_plot(explained(names), ending, r"$\x$ & <b>" * 40))
    Outputs([(str(path), "an explanation")])
    assert not warned()


def test_a_character_in_no_font_is_warned_of_and_stays_text_in_svg(warned):
    found = explained(["a", "b\U0010fffd"])
    assert "b\U0010fffd</text>" in places_plot(found, ".svg").decode() and not warned()
    places_plot(found, ".png")
    assert "write .svg" in warned()[0]


def test_the_plot_says_what_it_leaves_out_or_does_not_know(drawn, monkeypatch):
    monkeypatch.setattr(module, "MOST_ROWS", 12)
    monkeypatch.setattr(module, "FIRST_ROWS", 11)
    found = explained(random.Random(1).sample(range(14), 14), resamples=3)
    axes = drawn(found)
    assert [label.get_text() for label in axes.get_yticklabels()] == list(map(str, found.ranking[:11]))
    assert "first 11 of 14" in axes.get_xlabel() and "Too few simulations" in axes.get_xlabel()
    assert "NOT PROVED" in drawn(replace(found, lower_bound=-1)).get_xlabel()


def test_a_line_follows_the_last_seat(drawn):
    _, down, across = drawn(explained("abcd", top=2)).lines
    assert (down.get_xdata()[0], across.get_ydata()[0]) == (2.5, 2.5)
    assert len(drawn(explained("abcd")).lines) == 1
