"""The record of a ranking that a user gave."""

from exactk.core.distance import score
from exactk.core.profile import Profile
from exactk.core.rankings import Names, parse_ranking
from exactk.core.records import Record, problem_record, record_head
from exactk.runtime.clock import Deadline
from exactk.runtime.threads import watched


def score_record(profile: Profile, ranking: Names, k: int, unranked: str | None, file: str) -> Record:
    order = parse_ranking(profile, ranking)
    return record_head(
        "score", file, profile, problem_record(profile, k, profile.unranked_under(unranked))
    ) | {
        "distance": watched(lambda: score(profile, ranking, k, unranked=unranked), Deadline()),
        "ranking": [profile.names[a] for a in order],
        "ranking_ids": [profile.ids[a] for a in order],
    }
