"""Profiles from Python objects. Another library's are known by their attributes, so none is imported."""

from exactk.io.objects.libraries import from_pref_voting, from_preflibtools
from exactk.io.objects.matrix import from_ranks, from_scores
from exactk.io.objects.rankings import from_rankings

__all__ = ["from_pref_voting", "from_preflibtools", "from_rankings", "from_ranks", "from_scores"]
