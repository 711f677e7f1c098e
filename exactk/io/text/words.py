"""Every word that the readers know. One may admit a reading or doubt it; its absence proves nothing."""

import re
import unicodedata
from functools import lru_cache

from exactk.core.profile import name_key

_ORDINALS = {
    word: place
    for language in (
        "first second third fourth fifth sixth seventh eighth ninth tenth eleventh twelfth",
        "erste zweite dritte vierte fünfte sechste",
        "premier deuxième troisième quatrième cinquième sixième",
        "primera segunda tercera cuarta quinta sexta",
        "winner loser",
    )
    for place, word in enumerate(language.split(), 1)
}
_NTH = rf"\d{{1,5}}(?: ?(?:st|nd|rd|th)|er|re|ère|e|ème|o|a)|{'|'.join(_ORDINALS)}"
_CHOICE = "choice|place|position|pos|priority|pick|favou?rite|platz|wahl|choix|puesto|opción"
_RANK = "rank|ranking|order|preference|pref|rang"
_PERSON = (
    "voter|judge|juror|respondent|participant|reviewer|rater|ranker|expert|assessor|evaluator|annotator|"
    "panell?ist|member|delegate|user|wähler|électeur|votante"
)
_TEST = "criteri(?:on|a)|benchmark|data ?set|task|metric|test|instance"
_PART = (
    "precinct|ward|district|county|department|batch|tabulator|scanner|station|machine|computer|box|"
    "ballot (?:style|type)|counting group|polling place|collector|fold|seed|run|trial|case|"
    "(?:wahl|stimm)?bezirk|wahlkreis|abteilung|bureau de vote|circonscription|département|distrito|mesa"
)
_SERIAL = (
    "(?:.* )?(?:id|uuid|guid)|(?:ballot|response|record|row|cvr)(?: ?(?:no|number|#))?|"
    r"(?:student|employee|serial) (?:no|number)|index|cast vote record|unnamed \d+"
)
_NUMBERED = "s?(?: ?(?:id|name|no|number|#))?"

# These match a whole heading, in the form that ``plain`` gives it.
RANK = rf"(?:.* )?(?:{_RANK})(?: .*)?|{_CHOICE}|#"
PREFERENCE = (  # in a question that asks for ranks
    r".*\b(?:prefer\w*|priorit\w+|favou?rites?|choices?|rank(?:ed|s)|sort|vote|which|what|wh(?:o|en|ere)|"
    r"rangfolge|reihenfolge|class(?:ez|ement)|orden[ae]?)\b.*"
)
VAGUE_RANK = rf"(?:{_CHOICE}) ?\d+"  # also a name for an alternative
VOTER = rf"(?:{_PERSON}|{_TEST}){_NUMBERED}"
PERSON = rf"(?:{_PERSON})(?:{_NUMBERED}| ?#?\d+| [a-z])"
VOTER_SERIES = rf"(?:{_PERSON}|{_TEST}|ballot|vote|list) ?#?(?:\d+|\b[a-z])"
ALTERNATIVE = (
    "(?:alternative|candidate|item|option|method|model|algorithm|system|team|project|product|contestant|"
    "competitor|nominee|applicant|proposal|design|film|movie|solver|classifier|gene|doc|document|"
    f"kandidat|candidat|candidato){_NUMBERED}"
)
NAME = "(?:first |last |full |user ?|your )?name|title|symbol"
ID = f"{_SERIAL}|#|no|nr|number"
ROW_ID = "(?:(?:ballot|response|record|row) )?(?:id|no|nr|number)|#"
COUNT = (
    "(?:(?:ballot|vote|voter) )?(?:count|weight)s?|"
    "(?:(?:number|no|#) (?:of )?|total )?(?:votes|voters|ballots)|"
    "n|freq|frequency|multiplicity|tally|anzahl|stimmen|gewicht|nombre|poids|votos|peso"
)
# Of those, the ones that count people. The others may be what one voter weighs.
HEAD_COUNT = r".*\b(?:counts?|voters|ballots)|n|freq|frequency|multiplicity|tally|anzahl|nombre"
PART = (  # of one election
    f"(?:(?:ballot|voter|voting|polling|election|scan|test|random) )?(?:{_PART})"
    "(?: ?(?:id|name|no|num|number|#|code|style|portion|split|position))*"
)
CONTEST = "(?:.* )?(?:contest|race|question|election|round|query|qid|topic)(?: id| name)?|year"
STATUS = "(?:ballot |vote )?status|response type|distribution channel|valid|spoil(?:ed|t)|rejected"
REMARK = (
    "(?:.* )?(?:e ?mail(?: address)?|comments?|notes?|remarks?|feedback|"
    "date|time|timestamp|l(?:at|ong)itude)|"
    "duration(?: in seconds)?|progress|finished|ip ?address|age|gender|sex|total points"
)
# These sort the votes of one election into groups.
TRAIT = (
    "(?:(?:your|home|user) )?(?:region|country|state|city|town|location|(?:zip|post|postal) ?code|language|"
    "team|group|class|grade|school|faculty|major|dept|role|affiliation|party|age (?:group|range)|"
    "browser|device|platform)"
)
KIND_OF_TASK = "(?:task )?(?:category|domain|type|suite|family|area|unit|direction)"
TIMESTAMP = "time ?stamp|date(?: ?time)?|(?:submitted|created|updated)(?: at| on)?"
SPOILED = "spoil(?:ed|t)|rejected|invalid|void|preview|test|spam|duplicate"  # a cell
RESULT = "(?:final|combined)(?: .*)?|results?|plac(?:e|ing)|position|rank|ranking|consensus"
WINNER, LOSER = f"winner{_NUMBERED}", f"loser{_NUMBERED}"
# These do not show that a table holds duels, but they tell its two sides apart.
BETTER = "(?:winner|winning|better|preferred|source|from|sieger|gewinner|gagnant|vainqueur|ganador)(?: .*)?"
WORSE = "(?:loser|losing|worse|target|to|verlierer|perdant|perdedor)(?: .*)?"
WINS = "wins|won|times"  # of one side over the other
WORST = r".*\b(?:worst|least|last|lowest|bottom)\b.*"
BEST = r".*\b(?:best|most|top|highest|gold)\b.*"
WRITE_IN = "write ?ins?|other"
MEAN = "mean|average|avg|median|std|moyenne"
TOTAL = (
    f"(?:(?:grand|overall) )?(?:totals?|sum|overall|summe|gesamt|{MEAN})"
    "(?: (?:rank|place|score|points|votes|ballots|count))?"
)
# Over numbers, these say that they are no counts. "Respondents", "Number" and "Total" do not.
NO_COUNT = f"{_SERIAL}|(?:{_PERSON}|{_TEST})(?: ?(?:no|number|#))?"
MEASURE = (
    "(?:(?:start|end|completion|response|elapsed|total|recorded) )?(?:date|time|timestamp|duration)"
    "(?: in seconds| taken| spent)?|(?:location )?l(?:at|ong)itude|progress|finished|age|gender|sex|year|"
    "total points|comments?|notes?|contest|race|question|election|round|query|qid|topic"
)
NO_VOTES = (VOTER, NAME, ID, COUNT, PART, CONTEST, STATUS, REMARK, TOTAL)

# These stand anywhere in a label.
POINTS = r".*\b(?:scores|points|stars|ratings)\b.*"
SCORE = r".*\b(?:scores?|points?|pts|stars|rate|ratings?|grades?|value|result|accuracy)\b.*"
COST = (
    r".*(?:(?<!per )\b(?:costs?|prices?|fees?|times?|runtimes?|duration|latency|delay|seconds|secs?|ms|"
    r"minutes|hours|memory|emissions?|err|errors?|loss|regret|distance|perplexity|ppl|r?mse|rmsle|s?mape|"
    r"mae|wer|cer|fid|nll|logloss|brier|ece|usd|eur|kwh|gb|mb|"
    r"kosten|preis|zeit|fehler|coût|prix|temps|erreur|coste|costo|precio|tiempo)\b|[$€£]).*"
)
NO_SCORE = (
    r".*\b(?:params?|parameters|size|tokens|length|dim|dimensions?|[gt]?flops|samples|year|"
    r"totals?|sum|mean|average|avg|median|std|stdev|stderr|sd|sem?|ci|overall|rank|ranking|"
    r"final|combined|composite|gesamt|durchschnitt|moyenne|promedio)\b.*|"
    r".*(?:平均|总分|合計).*|score|all"
)
TALLY = r".*\b(?:counts?|votes|reviews|downloads|num|number|n)\b.*|#.*"  # over whole numbers

# These match a whole cell, in the form that ``name_key`` gives it.
BLANK = re.compile(
    r"[-–—.:\x1a]*|#?n/a|\(?(under[ -]?vote|skip|skipped|blank|unranked|not ranked"
    r"|no (further |more |other )?(choice|selection|answer|rank|preference)s?)\)?"
)
NO_OPINION = re.compile(  # The voter has not put it last, but has said nothing of it.
    r"\(?(no (opinion|idea|view)|(i )?(don['’]?t|do not) know|not sure|unsure|undecided|"
    r"(can['’]?t|can ?not|unable to) (say|judge|rate|rank)|"
    r"keine meinung|weiss nicht|sans (opinion|avis)|ne sai[st] pas|sin opinión|no sabe)\)?"
)
MISSING = {"NA", "NaN", "nan", "NULL", "null", "<NA>"}  # as programs write them; Nan and Na are names
CODES = (-1, -9, -99, -999, 99, 999, 9999)  # the numbers that surveys write for "no answer"
MARKS = {"": False, "false": False, "true": True, "x": True, "✓": True, "✔": True}
FILLER = re.compile(r"none|no ?(one|body)|abstain|0|-1|-?99+|\W+|--.*--")
NOTE = re.compile(r"(?i)# |\* ?\w+ \w|(notes?|source) ?:|(generated|exported|printed) (by|on|at|from) ")
ERROR = re.compile(r"#(REF!|VALUE!|NAME\?|DIV/0!|NUM!|NULL!)")  # in capitals, as a spreadsheet shows it
OVERVOTE = re.compile(r"\(?over[ -]?vote\)?")
GRADE = re.compile(
    r"((very|strongly|somewhat|slightly|extremely|not|not at all) )?((dis)?(agree|like|satisfied|approve)"
    r"|(un)?(important|likely|acceptable|favou?rabl[ey])|neutral|good|bad|poor|fair|excellent)"
)
DIRECTION = re.compile(
    r"(?i)[(\[$]*(?:(?P<down>[↓⬇▼⇩⇓🔽]|\\downarrow|\b(?:lower|smaller|less)(?: is| the| ?=)? ?better)"
    r"|[↑⬆▲⇧⇑🔼]|\\uparrow|\b(?:higher|larger|bigger|more)(?: is| the| ?=)? ?better)\ufe0f?[)\]$]*"
)
REVERSED = re.compile(  # said of ranks
    r"(?i)\b1\W+(?:is |being )?(?:the )?(?:worst|least|lowest|last)|\bhigh\w+ \w* ?is (?:the )?be[st]t|"
    r"\b(?:[2-9]|\d\d)\W+(?:is |being )?(?:the )?(?:best|most|top|highest)"
)
# With # for the number: "=#", "#nd choice", "#ª opção", "#. valg", "rank #", "# (best)".
RANK_FORM = (
    rf"[=t#]#|#[=+.)]|#(?:st|nd|rd|th|er|re|ère|e|ème|o|a|[.°]|-\w{{1,2}})(?: [^\W\d]+)?|第#.?.?|#位|"
    rf"(?:{_RANK}|{_CHOICE}|no\.?) ?#?#|# ?(?:{_RANK}|{_CHOICE})|"
    r"# ?[-(] ?(?:best|worst|top|last|most|least|favo).*"
)
_PLACE = (
    rf"(?:.* )?(?:{_RANK}|{_CHOICE})[ #]*(\d{{1,5}})(?: .*)?|"
    rf"(?:.* )?({_NTH}|\d{{1,5}}) ?(?:{_RANK}|{_CHOICE})\b.*|"
    rf"({_NTH})|(\d{{1,5}})[oa] \w+|#(\d{{1,5}})"
)
_MARKUP = re.compile(r"\x1b\[[\d;]*m|</?\w+>|&\w+;|\*\*")
_MISDECODED = re.compile(r"[Â-ô][^\x00-\x7f]+")  # UTF-8 that was taken for Windows-1252


@lru_cache(maxsize=4096)
def plain(heading: str) -> str:
    """A heading in lower case, with spaces between its words."""
    parted = re.sub("(?<=[a-z]{2})(?=[A-Z])", " ", heading[:300])
    return " ".join(re.sub(r"[^\w#$€£]|_", " ", name_key(parted)).split())


def unadorned(name: str) -> str:
    """A name without case, accents, or what pasting it from elsewhere has added."""
    bare = name_key(name if name.isascii() else _MISDECODED.sub(_decoded, name))
    if any(sign in bare for sign in "\x1b<&*"):  # This is far quicker than the search.
        bare = _MARKUP.sub("", bare)
    if bare.isascii():
        return bare
    bare = unicodedata.normalize("NFKD", bare)
    for accent in filter(unicodedata.combining, set(bare)):
        bare = bare.replace(accent, "")
    return bare


def _decoded(found: re.Match[str]) -> str:
    try:
        return found[0].encode("cp1252").decode()
    except UnicodeError:
        return found[0]


@lru_cache(maxsize=16384)
def says(text: str, *patterns: str) -> bool:
    return any(re.fullmatch(pattern, plain(text)) for pattern in patterns)


@lru_cache(maxsize=4096)
def place(heading: str) -> int | None:
    """The 2 of "Rank 2", "Mayor: 2nd choice" or "Second". "2026 rank" has a year."""
    if not (found := re.fullmatch(_PLACE, plain(question(heading)[1]))):
        return None
    word = next(filter(None, found.groups()))
    number = _ORDINALS.get(word) or int(re.sub(r"\D", "", word))
    return None if 1900 < number < 2100 and word.isdecimal() and "rank" in plain(heading) else number


def question(heading: str) -> tuple[str, str]:
    """The question and the item in "Rank these [Oslo]" or "Rank these - Oslo"."""
    found = re.fullmatch(r"(?s)(.*\S)\s*\[(.+)\]|(.+?)(?:\s[-–]\s|:\s)(.+)", heading.strip()[:1000])
    return (found[1] or found[3], found[2] or found[4]) if found else ("", heading.strip())
