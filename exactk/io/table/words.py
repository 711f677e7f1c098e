"""What the words in a table's headings and cells suggest."""

import re
from collections.abc import Sequence
from decimal import Decimal
from functools import lru_cache

from exactk.core.profile import name_key
from exactk.io import numbers

_ORDINALS = [
    "first",
    "second",
    "third",
    "fourth",
    "fifth",
    "sixth",
    "seventh",
    "eighth",
    "ninth",
    "tenth",
    "eleventh",
    "twelfth",
    "thirteenth",
    "fourteenth",
    "fifteenth",
    "sixteenth",
    "seventeenth",
    "eighteenth",
    "nineteenth",
    "twentieth",
]
_NTH = rf"\d{{1,5}} ?(?:st|nd|rd|th|er|ere|ère|re|eme|ème|e|o|a|°)|{'|'.join(_ORDINALS)}"
_RANK = (
    r"rank|choice|preference|pref|place|position|pos|priority|pick|favou?rite|rang|platz|wahl|choix|"
    r"puesto|opción|opcion|preferencia|scelta|keuze"
)
_VOTER = (
    r"voter|judge|juror|respondent|participant|reviewer|rater|ranker|expert|assessor|evaluator|annotator|"
    r"ballot|user|subject|member|panell?ist|person|student|response|criterion|criteria|benchmark|dataset|"
    r"data set|task|ranking|vote|wähler|électeur|votante"
)
_ALTERNATIVE = (
    r"alternative|candidate|item|option|choice|method|model|algorithm|system|team|project|entry|product|"
    r"contestant|competitor|player|proposal|solver|classifier|kandidat|candidat|candidato"
)

RANK = re.compile(rf"{_RANK}|ranking|order|#")
SCORE = re.compile(
    r"score|points?|rating|stars|value|result|accuracy|cost|error|loss|time|seconds|grade|mark"
)
VOTER = re.compile(rf"({_VOTER})s?( ?(id|name|no|number|#))?|id")
VOTER_SERIES = re.compile(rf"({_VOTER}) ?#?(\d+|\b[a-z])")
ALTERNATIVE = re.compile(rf"({_ALTERNATIVE})s?( ?(id|name))?")
COUNT = re.compile(
    r"((ballot|vote|voter) )?(count|weight)s?|((number|num|no|nr|n|#) ?(of )?|total )?(votes|voters|ballots)|"
    r"n|freq|frequency|multiplicity|times|qty|quantity|tally|anzahl|stimmen|gewicht|nombre|poids|votos|peso"
)
SUMMARY = re.compile(
    r"((grand|overall|column|row) )?(totals?|sum|mean|average|avg|median|std|sd|stdev|overall|final(?= ))"
    r"( (rank|ranking|place|score|votes|ballots|points))?|summe|gesamt|moyenne|mittelwert"
)
IDENTIFIER = re.compile(
    rf"({_VOTER})s?( ?(id|name|no|number|index|#))?|(.* )?(id|uuid|guid)|"
    r"(response|record|row|case|session|voter|ballot|user)id|"
    r"#|no|nr|num|number|index|idx|row|row number|record|serial|unnamed \d+|cast vote record|cvr|timestamp"
)
LABEL = re.compile(
    r"(.* )?(e ?mail( address)?|comments?|notes?|remarks?|feedback|reasons?)|"
    r"(first |last |full |user ?)?name|"
    r"(start|end|recorded|completion|submission|submit|last modified|created|modified) ?(date|time|at)|"
    r"date|time|date ?time|submitted( at| on)?|duration( in seconds)?|"
    r"progress|finished|status|ip( ?address)?|"
    r"precinct|ward|district|county|batch|tabulator|ballot (style|type)|age|gender|year|fold|seed|run|trial|"
    r"location ?l(at|ong)itude|user ?language|distribution ?channel|external ?reference|total points"
)
NAME = re.compile(r"name|title|(gene ?)?(symbol|id)|genes?")
STATUS = re.compile(r"status|response type|distribution ?channel")
# What divides one election into parts, each of which may number its voters from 1.
PART = re.compile(r"(.* )?(precinct|ward|district|county|batch|tabulator|box|fold|seed|run|trial).*")

# These settle most cells at once. No number starts with a date, or with a letter and then a digit or a dash.
_PLAIN_NUMBER = re.compile(r"-?[0-9]{1,20}(\.[0-9]{1,20})?")
_PLAIN_TEXT = re.compile(r"[a-su-zA-SU-Z][-_0-9]|[tT][0-9]+$|[0-9]+[-/:][0-9]+[-/:]|[^@]*@")
_STAMP = re.compile(
    r"\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}([ t,].*)?|\d{1,2}:\d\d(:\d\d\S*)?( ?[ap]m)?|[^@\s]{1,64}@[^@\s]+\.\w+"
)
_CLOCK = re.compile(
    r"(?:(\d{1,4}) days?,? )?(?:(\d{1,4})(?::|h ?))?(\d{1,4})(?::|m(?:in)? ?|['′] ?)"
    r"([0-5]?\d(?:[.,]\d{1,9})?)(?:s|\"|″|'')?"
)
_RANK_HEADING = re.compile(
    rf"(?:.*\W)?(?:{_RANK})[ #]*(\d{{1,5}})(?:\W.*)?|(?:.*\W)?({_NTH}|\d{{1,5}}) ?(?:{_RANK})\b.*|"
    rf"({_NTH})|#(\d{{1,5}})"
)
_RANK_CELL = re.compile(
    rf"(?:(?:{_RANK}|no) ?)?[#=t]? ?({_NTH}|\d{{1,5}})[.=)]? ?(?:{_RANK})?"
    r"(?: ?[-(] ?(?:best|worst|top|last|most|least|highest|lowest|favou?rite)[\w ]*\)?)?"
)
_STEM = re.compile(r"(.*\S)\s*\[(.+)\]|(.+?)(?:\s[-–]\s|:\s)(.+)", re.S)


@lru_cache(maxsize=256)
def plain(heading: str) -> str:
    """A heading in lower case, with spaces for its punctuation."""
    return " ".join(re.sub(r"[^\w#]|_", " ", name_key(heading[:300])).split())


def says(pattern: re.Pattern[str], heading: str) -> bool:
    return bool(pattern.fullmatch(plain(heading)))


def is_aside(heading: str) -> bool:
    """Whether a heading usually stands over something other than votes."""
    return any(says(pattern, heading) for pattern in (IDENTIFIER, LABEL, SUMMARY, COUNT))


def names_alternatives(text: str) -> bool:
    """Whether a text is a word for an alternative, with or without a number, as Team 1 is."""
    return says(ALTERNATIVE, re.sub(r"\d+", "", text))


def is_stamp(cell: str) -> bool:
    """Whether a cell is a date, a time or an e-mail address."""
    return bool(_STAMP.fullmatch(cell.strip().lower()[:100]))


def _ordinal(text: str) -> int:
    return _ORDINALS.index(text) + 1 if text in _ORDINALS else int(re.sub(r"\D", "", text))


def rank_heading(heading: str) -> int | None:
    """The 2 of "Rank 2", "Mayor: 2nd choice" or "Second"."""
    if _PLAIN_NUMBER.fullmatch(heading):
        return None
    found = _RANK_HEADING.fullmatch(plain(question(heading)[1])) or _RANK_HEADING.fullmatch(plain(heading))
    return _ordinal(next(filter(None, found.groups()))) if found else None


def value(cell: str, mark: str | None) -> Decimal | None:
    """The number in 2, 1,5, 87%, $3.50, 0.8 ± 0.1, 0.8 (0.1), 0.8* or "2nd choice"."""
    if mark == "point" and _PLAIN_NUMBER.fullmatch(cell):
        return Decimal(cell)
    bare = re.sub(
        r"^[$€£]\s*|\s*[%$€£]?\s*((±|\+/-).*|\([\d.,±% ]+\))?$", "", cell[:200].strip().strip("*†‡")
    )
    if (number := numbers.number(bare, mark)) is not None:
        return number
    if re.fullmatch(r"(?i)[-+]?(inf|infinity|∞)", bare):
        return Decimal(bare.replace("∞", "inf"))
    found = _RANK_CELL.fullmatch(name_key(bare))
    return Decimal(_ordinal(found[1])) if found and not re.fullmatch(r"(?i)t\d+|\d+[aeo]", bare) else None


@lru_cache(maxsize=4096)
def rough_value(cell: str) -> float | None:
    """Like ``value``, for judging a table before its decimal mark is known."""
    if _PLAIN_NUMBER.fullmatch(cell):
        return float(cell)
    if _PLAIN_TEXT.match(cell):
        return None
    number = value(cell, "comma" if re.fullmatch(r"\s*\d{1,2},[05]00\s*", cell) else "point")
    return None if number is None else float(number)


def seconds(cell: str) -> str | None:
    """A time in seconds, written so that no decimal mark can be mistaken."""
    if not (found := _CLOCK.fullmatch(cell.strip())):
        return None
    days, hours, minutes, rest = (Decimal(part.replace(",", ".")) for part in found.groups("0"))
    return f"{(((days * 24 + hours) * 60 + minutes) * 60 + rest) * 10**9:.0f}e-9"


def stem(text: str) -> str:
    """What the labels of a series share."""
    return re.sub(r"\d+", "0", plain(text))


def is_series(texts: Sequence[str]) -> bool:
    """Whether these are one label with a changing number, as in C1, C2, C3."""
    return len(set(texts)) > 1 and len(set(map(stem, texts))) == 1


def question(heading: str) -> tuple[str, str]:
    """The question and the item in "Rank these [Oslo]", "Rank these - Oslo" or "Q1_3"."""
    heading = heading.strip()
    if found := _STEM.fullmatch(heading[:1000]):
        return (found[1] or found[3]), (found[2] or found[4])
    found = re.fullmatch(r"(Q\w*)_\d+", heading)
    return (found[1] if found else ""), heading


def items(headings: Sequence[str]) -> list[str]:
    """The headings without the question that all of them repeat."""
    parts = list(map(question, headings))
    if len(parts) > 1 and parts[0][0] and len({name_key(stem) for stem, _ in parts}) == 1:
        found = [item for _, item in parts]
        return items(found) if found != [heading.strip() for heading in headings] else found
    return list(headings)
