import pytest

from tests.io.support import election, offered, refusal, text

THREE = "A>B>C; B>C>A; A>C>B"
SCORES = {"layout": "scores"}

READ = {
    "ordinal headings": ("1st choice,2nd choice,3rd choice // A,B,C // B,C,A // A,C,B", THREE),
    "worded headings": ("First,Second,Third // A,B,C // B,C,A // A,C,B", THREE),
    "bare numbers as headings": ("1,2,3 // A,B,C // B,C,A // A,C,B", THREE),
    "headings in another language": ("Erste,Zweite,Dritte // A,B,C // B,C,A // A,C,B", THREE),
    "coded headings": ("id,Q1,Q2,Q3 // x,A,B,C // y,B,C,A // z,A,C,B", THREE),
    "an election office's headings": (
        "Mayor Choice 1 of 5 (0243),Mayor Choice 2 of 5 (1243) // A,B // B,A",
        "A>B; B>A",
    ),
    "ranks out of order": ("Rank 3,Rank 1,Rank 2 // C,A,B // A,B,C // B,A,C", THREE),
    "ranks inside a question": (
        "Timestamp,Pick [1st choice],Pick [2nd choice] // 1/2/26,A,B // 1/2/26,B,A",
        "A>B; B>A",
    ),
    "names of voters": (
        "Name,Email,Choice 1,Choice 2,Comments // A,a@x.org,B,A,fine // Bo,b@x.org,A,B,",
        "B>A; A>B",
    ),
    "a gender that is also a name": (
        "Gender,Token,Q1,Q2 // F,k7,E,F // M,x3,F,E // F,p9,F,",
        "E>F; F>E; F",
    ),
    "an unnamed index": (",Rank 1,Rank 2 // 0,A,B // 1,B,A", "A>B; B>A"),
    "ids without a header": ("1,A,B,C // 2,B,C,A // 3,A,C,B", THREE),
    "voters without a header": ("Ann,A,B,C // Bo,B,C,A // Cy,A,C,B", THREE),
    "a short first ballot": ("B // A,B,C // A,C,B", "B; A>B>C; A>C>B"),
    "numbered names": (
        "Team 1,Team 2,Team 3 // Team 2,Team 1,Team 3 // Team 1,Team 3,Team 2",
        "Team 1>Team 2>Team 3; Team 2>Team 1>Team 3; Team 1>Team 3>Team 2",
    ),
    "a name that is a number": (
        "1984,Emma,Dune // 1984,Dune,Emma // Emma,1984,Dune",
        "1984>Emma>Dune; 1984>Dune>Emma; Emma>1984>Dune",
    ),
    "a name like a note": ("Rank 1,Rank 2 // A,End of Days // End of Days,", "A>End of Days; End of Days"),
    "a number in the question": (
        "Rank 3 towns [A],Rank 3 towns [B],Rank 3 towns [C] // 1,2,3 // 3,1,2 // 1,3,2",
        THREE,
    ),
    "numbers as names": ("Rank 1,Rank 2,Rank 3 // 2,3,1 // 3,1,2 // 2,3,1", "2:2>3>1; 3>1>2"),
    "numbers under ordinals": ("1st,2nd,3rd // 20,30,10 // 30,10,20", "20>30>10; 30>10>20"),
    "counts last": ("Rank 1,Rank 2,Votes // A,B,3 // B,A,1", "3:A>B; B>A"),
    "counts beside ids": ("ID,Weight,Rank 1,Rank 2 // 1,3,A,B // 2,1,B,A", "3:A>B; B>A"),
    "thousands": ('# of voters,Rank 1,Rank 2 // "1,200",A,B // 7,B,A', "1200:A>B; 7:B>A"),
    "a total at the foot": ("Count,Rank 1,Rank 2,Note // 3,A,B // 1,B,A // Total,,,4", "3:A>B; B>A"),
    "a bare total at the foot": ("Rank 1,Rank 2,Count // A,B,3 // B,A,1 // ,,4", "3:A>B; B>A"),
    "a repeated header": ("Rank 1,Rank 2 // A,B // Rank 1,Rank 2 // B,A", "A>B; B>A"),
    "a blank first rank": ("Rank 1,Rank 2,Rank 3 // ,A,B // B,-,A // n/a,skipped,B", "A>B; B>A; B"),
    "ties by any sign": (
        'Rank 1,Rank 2 // A=B,C // A|C,B // B;C,A // "A, B",C // A/B,C // A,B // C,A',
        "3:A=B>C; A=C>B; B=C>A; A>B; C>A",
    ),
    "signs inside names": ('Rank 1,Rank 2 // AC/DC,"Doe, J." // "Doe, J.",R&B', "AC/DC>Doe, J.; Doe, J.>R&B"),
    "a ranking in one cell": ("Voter,Ranking // 1,A > B > C // 2,B > C = A", "A>B>C; B>A=C"),
    "counted rankings in one cell": ("count,ballot // 3,A>B // 2,B>A", "3:A>B; 2:B>A"),
    "one rank": ("Voter,Rank 1 // x,A // y,B // z,A", "2:A; B"),
    "ballots down under names": ("Ann,Bo,Cy // A,B,A // B,C,C // C,A,B", THREE),
    "ballots down without a header": ("A,B,A,A // B,C,C,B // C,A,B,C", THREE + "; A>B>C"),
    "ballots down beside ordinals": (
        ",Ann,Bo,Cy // 1st,A,B,C // 2nd,B,C,A // 3rd,C,A,B",
        "A>B>C; B>C>A; C>A>B",
    ),
    "a preference schedule": (
        "Number of voters,4,3,1 // 1st choice,A,B,A // 2nd choice,B,C,C // 3rd choice,C,A,B",
        "4:A>B>C; 3:B>C>A; A>C>B",
    ),
    "a schedule with units": (",4 voters,3 voters // 1st,A,B // 2nd,B,A", "4:A>B; 3:B>A"),
    "a row of counts": ("Rank,G1,G2 // Count,4,3 // 1,A,B // 2,B,A", "4:A>B; 3:B>A"),
    "a grid with ids": ("id,A,B,C // 1,1,2,3 // 2,3,1,2 // 3,1,3,2", THREE),
    "a grid with an unknown index": ("Teilnehmer,A,B,C // 1,1,2,3 // 2,3,1,2 // 3,1,3,2", THREE),
    "a grid from pandas": (",A,B,C // 0,1.0,2.0,3.0 // 1,3.0,1.0,2.0 // 2,1.0,3.0,2.0", THREE),
    "a grid with counts": ("A,B,C,Count // 1,2,3,1 // 3,1,2,2", "A>B>C; 2:B>C>A"),
    "a grid among other answers": (
        "Do you agree?,Will you attend?,Region,A,B,C,Anything else?"
        " // Yes,No,No,1,2,3, // No,Yes,No,3,1,2, // Yes,Yes,No,1,3,2,",
        THREE,
    ),
    "a grid with ages": ("Age,A,B,C,Why? // 31,1,2,3,x // 45,3,1,2, // 28,1,3,2,y", THREE),
    "a grid with an average": ("Voter,A,B,C // x,1,2,3 // y,3,1,2 // z,1,3,2 // Average,1.7,2,2.3", THREE),
    "one vote in words": ("A,B,C // 1st,2nd,3rd // 3,1,2 // 1,3,2", THREE),
    "worded ranks": ("A,B,C // First,Second,Third // Rank 3,#1,2. // 1 (best),3rd,2nd", THREE),
    "alternatives called Time and Weight": (
        "Price,Time,Weight // 1,2,3 // 3,1,2 // 1,3,2",
        "Price>Time>Weight; Time>Weight>Price; Price>Weight>Time",
    ),
    "an alternative called No": (
        "Voter,Yes,No,Later // x,1,2,3 // y,3,1,2 // z,1,3,2",
        "Yes>No>Later; No>Later>Yes; Yes>Later>No",
    ),
    "years as alternatives": (
        "Voter,2019,2020,2021 // x,1,2,3 // y,3,1,2 // z,1,3,2",
        "2019>2020>2021; 2020>2021>2019; 2019>2021>2020",
    ),
    "a question above its items": (
        "Respondent ID,Rank them,, // ,A,B,C // 901,1,2,3 // 902,3,1,2 // 903,1,3,2",
        THREE,
    ),
    "a column added to a survey export": (
        'A,B,C,Note // "{""I"":1}","{""I"":2}","{""I"":3}",x // 1,2,3,x // 3,1,2,x // 1,3,2,x',
        THREE,
    ),
    "details above a grid": (
        "Exported,2026-01-02 // Voters,3 //  // A,B,C // 1,2,3 // 3,1,2 // 1,3,2",
        THREE,
    ),
    "a Markdown table": (
        "| A | B | C | // |---|---|---| // | 1 | 2 | 3 | // | 3 | 1 | 2 | // | 1 | 3 | 2 |",
        THREE,
    ),
    "aligned by spaces": ("A  B  C // 1  2  3 // 3  1  2 // 1  3  2", THREE),
    "a grid down with an index and a sum": (
        "#,Team,Ann,Bo,Cy,Total // 1,A,1,3,1,5 // 2,B,2,1,3,6 // 3,C,3,2,2,7",
        THREE,
    ),
    "a grid down with its result": ("Rank,Team,Ann,Bo,Cy // 1,A,1,3,1 // 2,B,2,1,3 // 3,C,3,2,2", THREE),
    "a grid down with names last": ("Ann,Bo,Cy,Team // 1,3,1,A // 2,1,3,B // 3,2,2,C", THREE),
    "a grid down without a header": ("A,1,3,1 // B,2,1,3 // C,3,2,2", THREE),
    "a grid down under numbers": ("Item,1,2,3 // A,1,3,1 // B,2,1,3 // C,3,2,2", THREE),
    "a grid down with counts": ("Item,G1,G2 // A,1,3 // B,2,1 // C,3,2 // Count,7,5", "7:A>B>C; 5:B>C>A"),
    "long, in any order": ("Place,Wine,Judge // 2,B,x // 1,B,y // 1,A,x // 2,A,y // 1,A,z", "A>B; B>A; A"),
    "long, in unknown words": (
        "wer,was,wo // x,A,1 // x,B,2 // y,B,1 // y,A,2 // z,A,1 // z,B,2",
        "2:A>B; B>A",
    ),
    "long, without a header": ("1,A,1 // 1,B,2 // 2,B,1 // 2,A,2 // 3,A,1 // 3,B,2", "2:A>B; B>A"),
    "long, all numbers": ("voter_id,item_id,rank // 1,7,1 // 1,8,2 // 2,8,1 // 2,7,2", "7>8; 8>7"),
    "long, with more columns": (
        "id,ballot_id,time,rank,choice,weight // 1,x,9:00,1,A,2 // 2,x,9:00,2,B,2 // 3,y,9:01,1,B,1",
        "2:A>B; B",
    ),
}

# Their structure leaves this election open, so it is one of the readings offered.
ASKED = {
    "a unanimous election": ("A,B,C // A,B,C", "2:A>B>C"),
    "a unanimous favourite": ("A,B,C // A,C,B // A,B,C", "2:A>B>C; A>C>B"),
    "commas inside semicolons": (
        "Doe, J;Roe, K // Roe, K;Doe, J // Roe, K;Doe, J",
        "Doe, J>Roe, K; 2:Roe, K>Doe, J",
    ),
    "dense ranks": ("A,B,C,D // 1,2,2,3 // 4,3,2,1 // 1,3,2,4", "A>B=C>D; D>C>B>A; A>C>B>D"),
    "a rating beside the question": ("Happy?,Q [A],Q [B],Q [C] // 2,1,2,3 // 1,3,1,2 // 3,1,3,2", THREE),
    "numbers down beside ranks": (
        "Rank,Judge 1,Judge 2 // 1,30,10 // 2,10,20 // 3,20,30",
        "30>10>20; 10>20>30",
    ),
}

READ_WITH = {
    "scores with gaps": ("Task,A,B,C // t1,.9,n/a,.7 // t2,85%,90%,90%", SCORES, "A>C; B=C>A"),
    "scores with spread": ("Task,A,B,Mean // t1,0.9 ± 0.2,1e-1,.5 // t2,-1,−0.5,-.75", SCORES, "A>B; B>A"),
    "scores from a paper": ("Task,A,B // t1,**.9**,.8 (0.1) // t2,.1,.2†", SCORES, "A>B; B>A"),
    "decimal commas": ("Task;A;B // t1;1,234;2,5 // t2;1.000,5;999", SCORES, "B>A; A>B"),
    "thousands in scores": ('Task,A,B // t1,"1,234",999 // t2,1.5,2', SCORES, "A>B; B>A"),
    "scores with an index": (",A,B // 0,1,2 // 1,5,3", SCORES, "B>A; A>B"),
    "scores with weights": ("Criterion,Weight,A,B // x,3,1,2 // y,2,5,3", SCORES, "3:B>A; 2:A>B"),
    "long scores": (
        "dataset,method,f1 // x,A,.9 // x,B,.8 // y,A,.1 // y,B,.2 // z,B,1",
        SCORES,
        "A>B; B>A; B",
    ),
    "stars": ("Voter,A,B,C // x,5,4,5 // y,1,2,3", SCORES, "A=C>B; C>B>A"),
    "ranks with wide gaps": ("A,B,C // 1,2,90 // 2,1,70 // 1,5,80", {"layout": "grid"}, "2:A>B>C; B>A>C"),
    "an overvote in a long table": (
        "voter,choice,rank // x,A,1 // x,overvote,2 // x,B,3 // y,B,1",
        {"overvote": "stop"},
        "A; B",
    ),
    "a vote that reads like the header": (
        "1,2,3 // 1,2,3 // 2,1,3",
        {"layout": "ballots", "header_rows": 1},
        "1>2>3; 2>1>3",
    ),
    "bare ranks": ("2,3,1 // 3,1,2 // 2,3,1", {"layout": "grid"}, "2:3>1>2; 2>3>1"),
    "bare ballots": ("2,3,1 // 3,1,2 // 2,3,1", {"layout": "ballots"}, "2:2>3>1; 3>1>2"),
    "a square, down": ("X,A,B // a,1,2 // b,2,1", {"votes_in": "columns"}, "a>b; b>a"),
    "a code for unranked": ("A,B,C // 1,0,2 // 2,1,0 // 0,2,1 // 0,2,1", {"blank": "0"}, "A>C; B>A; 2:C>B"),
    "one question of two": (
        "P [A],P [B],Rank [A],Rank [B] // 1,2,2,1 // 1,2,2,1",
        {"columns": "R*"},
        "2:B>A",
    ),
    "a range of columns": ("x,y,z // A,B,C // B,A,C // A,B,C", {"columns": "1-2"}, "2:A>B; B>A"),
    "named roles": ("a,b,c // 1,1,7 // 2,1,8", {"layout": "long", "columns": "b,c,a"}, "7>8"),
    "a named count": ("4,A,B // 1,B,A // 2,A", {"count_column": "1"}, "4:A>B; B>A; 2:A"),
    "an ignored count": ("Count,Rank 1,Rank 2 // 4,A,B // 1,B,A", {"ignore_column": "count"}, "A>B; B>A"),
    "a skipped title": ("Vote // A,B // B,A // A,B", {"skip_rows": 1}, "2:A>B; B>A"),
    "no header": (
        "X,Y // A,B // B,A // A,B",
        {"header_rows": 0, "as_written": "*", "columns": "1-2"},
        "X>Y; 2:A>B; B>A",
    ),
    "spaces": ("A B C // B C A // A C B", {"separator": "space"}, THREE),
}

REFUSED = {
    "a Latin square of ranks": ("Who,A,B,C // x,1,2,3 // y,2,3,1 // z,3,1,2", "--votes-in"),
    "a Latin square of names": ("A,B,C // B,C,A // C,A,B", "--votes-in"),
    "three stars over many items": (
        "A,B,C,D,E,F // 1,2,3,3,2,1 // 3,3,2,1,1,2 // 2,1,3,3,3,3",
        "--layout scores",
    ),
    "points": ("A,B,C // 12,10,8 // 8,12,10", "--layout scores"),
    "a tally of ranks": ("Item,Rank 1,Rank 2 // A,5,3 // B,3,5", "--layout"),
    "a broken formula": ("Rank 1,Rank 2 // A,#REF! // B,A", "line 2: '#REF!'"),
    "approvals": ("A,B,C // 1,0,1 // 0,1,1", "--layout"),
    "two questions": ("P [A],P [B],Q [C],Q [D] // 1,2,2,1 // 1,2,1,2 // 2,1,1,2", "--columns 3-4"),
    "two contests": ("Mayor Rank 1,Mayor Rank 2,Clerk Rank 1 // A,B,X // B,A,Y", "--columns"),
    "a last choice": ("Rank 1,Rank 2,Last // A,B,C // C,A,B // B,C,A", "'Last'"),
    "counts without a heading": ("4,A,B // 1,B,A // 2,A", "--count-column 1"),
    "counts under an unknown heading": (
        "Personen,Rank 1,Rank 2 // 4,A,B // 1,B,A",
        "--count-column Personen",
    ),
    "small counts beside a grid": (
        "Personen,A,B,C // 2,1,2,3 // 1,3,1,2 // 3,1,3,2 // 2,2,1,3",
        "--count-column Personen",
    ),
    "two columns of counts": ("Count,Weight,Rank 1,Rank 2 // 4,2,A,B", "--count-column"),
    "a weight that is always last": ("Price,Size,Weight // 1,2,3 // 2,1,3 // 1,2,3", "'Weight'"),
    "precincts without a header": ("Ward 1,A,B // Ward 1,B,A // Ward 2,A,B", "--columns 2-3"),
    "choices that may be alternatives": ("Choice 1,Choice 2,Choice 3 // 2,3,1 // 2,3,1", "--layout"),
    "a title or a vote": ("Lunch // A,B,C // B,A,C", "--exclude Lunch"),
    "another kind of table": ("city,country // Oslo,Norway // Lima,Peru", "--layout"),
    "plain prose": ("Dear all // here are the votes", "--layout"),
    "a name twice in the header": ("A,B,A // 1,2,3 // 1,3,2", "two alternatives"),
    "a word in a grid": ("A,B,C // 1,2,3 // 1,2,3 // 2,1,oops // 2,1,3", "line 4: 'oops'"),
    "a word in a grid that runs down": (
        "Item,x,y,z // A,1,1,2 // B,2,2,1 // C,3,3,3 // D,4,4,oops",
        "line 5: 'oops'",
    ),
    "a column of words and ranks": (
        "A,B,C // 1,2,DNF // 2,1,DNF // 2,3,1 // 1,3,2 // 1,2,DNF // 1,2,DNF",
        "--blank",
    ),
    "a negative count": ("Count,Rank 1,Rank 2 // 1,A,B //  // -1,B,A", "line 4: the count '-1' is negative"),
    "a count of two meanings": ("Count;Rank 1;Rank 2 // 1.000;A;B // 7;B;A", "--decimal"),
    "an open quote": ('Rank 1,Rank 2 // A,B // "B,A // A,B', "line 3: a quote"),
    "scores in a long table": ("voter,item,score // x,A,2 // x,B,1 // y,A,1 // y,B,2", "--layout scores"),
    "only a grid's header": ("Voter,A,B,C", "no votes"),
}


@pytest.mark.parametrize("case", READ)
def test_a_table_is_understood_without_help(case):
    content, votes = READ[case]
    profile = text(content)
    assert profile == election(votes)
    assert profile.reading["warnings"] == []


@pytest.mark.parametrize("case", ASKED)
def test_an_open_table_is_refused_with_its_reading(case):
    content, votes = ASKED[case]
    assert election(votes) in offered(content)


@pytest.mark.parametrize("case", READ_WITH)
def test_options_decide_how_a_table_is_read(case):
    content, options, votes = READ_WITH[case]
    assert text(content, **options) == election(votes)


@pytest.mark.parametrize("case", REFUSED)
def test_a_doubtful_table_is_refused_with_the_remedy(case):
    content, remedy = REFUSED[case]
    assert remedy in refusal(content)


@pytest.mark.parametrize(
    ("content", "remedy"),
    [
        ("Name,MNIST,CIFAR // A,.9,.8 // B,.7,.9", "--votes-in columns"),
        ("Venue,C1,C2 // Oslo,.9,.8 // Lima,.7,.9", "--votes-in columns"),
        ("Dataset,N,A,B // iris,150,.9,.8 // wine,178,.7,.8", "--count-column N"),
        ("Task,A,B,C // x,12 ms,8 s,1 // y,7 ms,8 s,2", "line 2: '12 ms', '8 s' are in different"),
        ("k,A,B // 1,.9,.8 // 2,.7,.9 // 3,.1,.2", "--votes-in"),
        ("task,method,score // x,A,1 // x,A,2 // x,B,3 // y,A,1", "at lines 2 and 3"),
    ],
)
def test_doubtful_scores_are_refused(content, remedy):
    assert remedy in refusal(content, **SCORES)


def test_a_list_in_one_cell_is_a_ranking():
    profile = text(
        "ID,Start time,Rank these // 1,1/2/26 9:00,A;B;C; // 2,1/2/26 9:05,B;C;A; // 3,1/2/26 9:06,A;C;B;"
    )
    assert profile == election(THREE)


def test_a_few_bad_rows_of_a_grid_are_counted():
    profile = text("A,B,C" + " // 1,2,3" * 19 + " // 1,5,2")
    assert profile == election("19:A>B>C; A>C>B")
    assert "skip a place in 1 vote, first at line 21" in profile.reading["warnings"][0]


def test_what_lies_past_the_first_rows_is_checked_too():
    assert "--layout scores" in refusal("A,B,C" + " // 1,2,3" * 3000 + " // 5,4,5" * 3000)
    assert "line 3002: this row has more cells" in refusal("Rank 1,Rank 2" + " // A,B" * 3000 + " // A,B,C")
    assert text("A,B" + " // B,A" * 3000 + " // C,A,B") == election("A>B; 3000:B>A; C>A>B")
    assert text("Voter,A,B,C" + " // v,1,2," * 3000 + " // v,,,1 // Mean,1,2,1") == election("3000:A>B; C")


@pytest.mark.parametrize("quote", ["", '"'])
def test_long_tables_read_alike_with_and_without_quotes(quote):
    header, votes = "ID,Rank 1,Rank 2,Count", f" // x,{quote}A{quote}, B,2 // y,,B,1" * 900
    content = f"{header}{votes} // ,,, // \ufeff{header.replace(',', ', ')}{votes}"
    assert text(content) == election("3600:A>B; 1800:B")
    assert "line 3604: the count 'many'" in refusal(f"{content} // z,A,B,many{votes}")


def test_lines_are_counted_through_cells_that_span_them():
    assert "line 5" in refusal('Count,Rank 1,Rank 2 // 1,"A // B",C // 1,A,B // x,B,A')


def test_the_reading_lists_what_was_set_aside():
    reading = text("Poll //  // Voter,A,B,Comment // x,1,2,hi // y,1,2, // z,,, // Sum,2,4,").reading
    assert (reading["format"], reading["layout"], reading["votes_in"]) == ("csv", "grid", "rows")
    assert reading["columns_set_aside"] == ["Voter", "Comment"]
    assert reading["rows_set_aside"] == ["Poll", "Sum"]
    assert (reading["votes"], reading["blank_rows"]) == (2, 1)


def test_alternatives_stand_as_listed_or_else_by_name():
    assert text("B,A // 1,2 // 1,2").names == ("B", "A")
    assert text("Rank 1,Rank 2 // B,A").names == ("A", "B")
    assert text("voter,item,rank // 1,B,1 // 1,A,2").names == ("A", "B")
