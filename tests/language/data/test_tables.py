"""Tables as they are saved."""

import io
import subprocess
import sys
import warnings
import zipfile
from fractions import Fraction
from random import Random

import pytest

import cobra
from cobra.errors import AmbiguityError, LimitError
from cobra.language.data import sheet, workbook

pytestmark = pytest.mark.filterwarnings("ignore::cobra.InputWarning")
OVERLAPS = [
    ("1-3 mm", "2-4 mm"),
    ("1 mm - 3 mm", "2 mm"),
    ("10%-14%", "12%"),
    ("(8-)10-14", "9"),
    ("<5", ">3"),
    ("12+", "10-14"),
    ("5±1", "6"),
]
PETS = "name,legs,coat,tame\nPip,2,red,yes\nQuill,4,red,no\nRook,2,grey,no\nSable,4,grey,yes\n"
ROWS = [line.split(",") for line in PETS.split()]


@pytest.fixture
def read(tmp_path):
    def load(text, **parameters):
        """The game, and what was said about its table."""
        data = text if isinstance(text, bytes) else text.encode()
        (tmp_path / "table.csv").write_bytes(data)
        with warnings.catch_warnings(record=True) as said:
            warnings.simplefilter("always")
            game = cobra.load(tmp_path / "table.csv", parameters)
        return game, [str(warning.message).split(": ", 1)[1] for warning in said]

    return load


def told(game):
    """For each test, its outcome for each secret."""
    secrets = range(len(game.unknowns[0].domain))
    return {
        kind.name: [kind.outcome_name(cobra.Experiment(kind).reading((s,))) for s in secrets]
        for kind in game.types
    }


def contents(game):
    return game.unknowns[0].domain, told(game)


EXPECTED = (
    ("Pip", "Quill", "Rook", "Sable"),
    {column[0]: list(column[1:]) for column in list(zip(*ROWS, strict=True))[1:]},
)


def numbered(heading, start):
    marks = [heading, *range(start, start + 4)]
    return "".join(f"{mark},{line}\n" for mark, line in zip(marks, PETS.split(), strict=True))


FORMS = {
    "plain": (PETS, None),
    "UTF-16 and tabs": (PETS.replace(",", "\t").encode("utf-16"), None),
    "semicolons and blank rows": (PETS.replace(",", ";").replace("\n", "\r\n;;;\r\n"), None),
    "spaces": (PETS.replace(",", "   "), None),
    "a stated separator": ("sep=:\n" + PETS.replace(",", ":"), None),
    "curly quotes": (PETS.replace("red", "“red”"), None),
    "a comment": (PETS.replace("Rook", "# one, two, three, four\nRook"), "comments"),
    "a title": ("Our pets, 2024\n\n" + PETS, "title"),
    "totals": (PETS + "Total,12,,\n", "totals"),
    "row numbers": (numbered("id", 1), "-p tests="),
    "row numbers that look like a comment": (numbered("#", 1), "-p tests="),
    "the index of pandas": (numbered("", 0), "no heading"),
    "that index, saved twice": (numbered("Unnamed: 0", 0), "-p tests="),
    "equal numbers": (PETS.replace("Rook,2", "Rook,2.00"), None),
    "letter case": (PETS.replace("4,red", "4,RED"), None),
    "truth values": (PETS.replace("yes", "TRUE").replace(",no", ",FALSE"), None),
    "ticks": (PETS.replace("yes", "x").replace(",no", ","), None),
    "another heading over the names": (PETS.replace("name", "pet"), "-p name="),
    "no heading over the names": (PETS.removeprefix("name"), "-p name="),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_table_reads_the_same_and_each_guess_is_said_once(read, form):
    text, remark = FORMS[form]
    game, said = read(text)
    assert contents(game) == EXPECTED
    assert [remark in message for message in said] == [True] * bool(remark)


def test_a_quoted_cell_does_not_make_a_comment(read):
    game, _ = read('name,v\n#1,"a, b"\n#,c\nPip,"d\n# e"\n#no row, at, all', literal="v")
    assert contents(game) == (("#1", "#", "Pip"), {"v": ["a, b", "c", "d # e"]})


def test_an_unknown_cell_as_a_value_is_not_taken_for_another(read):
    game, _ = read('name,v\na,"x, ?"\nb,z\nc,?', unknown="value")
    assert told(game) == {"v": ["x", "?", "z", "?"]}


def test_each_guess_can_be_overridden(read):
    assert "id" in told(read(numbered("id", 1), tests="id,coat")[0])
    assert "pet" in told(read(PETS.replace("name", "pet"), name="", tests="all")[0])
    assert told(read("name,v\na,1.1\nb,1.10", literal="v")[0]) == {"v": ["1.1", "1.10"]}
    assert told(read("name,v\na,?\nb,1", unknown="value")[0]) == {"v": ["?", "1"]}
    assert contents(read("name,v\na,?\nb,1\nc,2", unknown="skip")[0]) == (
        ("b", "c"),
        {"v": ["1", "2"]},
    )
    assert len(read(PETS, headings="no")[0].unknowns[0].domain) == 5


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("Pip,bird,red,small\nQuill,fish,blue,large\nRook,dog,green,tiny\nSable,cat,blue,large", 4),
        ("ant,6,no\nbee,6,yes\ncow,4,no", 3),
        ("5.1,3.5,setosa\n4.9,3.0,setosa\n7.0,3.2,versicolor", 3),
        ("x,o,b\nx,x,o\no,b,b", 3),
        (
            "Fruit,skin,taste\nApple,red,sweet\nLime,green,sour\nCherry,red,sweet\nKiwi,green,sour",
            4,
        ),
        ("who,hat,hair\nPip,hat,red\nQuill,no hat,black\nRook,no hat,red", 3),
        ("fault,1,2,3\nfuse,1,0,1\nlamp,0,1,1", 2),
        ("0,1,2,3\n1,0,1,1\n0,1,1,0", 2),
    ],
)
def test_headings_are_told_from_data(read, text, rows):
    is_data = rows == text.count("\n") + 1
    if is_data:
        with pytest.raises(AmbiguityError, match="-p headings=no"):
            read(text, tests="all")
    game, _ = read(text, tests="all", headings="no" if is_data else "")
    assert len(game.unknowns[0].domain) == rows


@pytest.mark.parametrize(
    ("cells", "outcomes"),
    [
        (["x", "y", "?"], ["x", "y", "x", "y"]),
        (["yes", "no", "NA"], ["yes", "no", "no", "yes"]),
        (["white, blue", "blue", "red"], ["white", "blue", "blue", "red"]),
        (["a/b", "a", "b"], ["a", "b", "a", "b"]),
        (["3 or more", "2", "km/h"], ["3 or more", "2", "km/h"]),
        (["<5", "5-10", ">10"], ["<5", "5-10", ">10"]),
        (["0", "1+", "2+"], ["0", "1+", "2+"]),
        (["0,9-1,1", "1,1"], ["0,9", "1,0", "1,1", "1,1"]),
        (["0,5|1,5", "1,5"], ["0,5", "1,5", "1,5"]),
        (["1,000-1,001", "1,001"], ["1000", "1001", "1001"]),
        (["1..2", "2"], ["1", "2", "2"]),
        (["50%", "0.5", ".25"], ["50%", "50%", ".25"]),
        (["1,5", "1,50", "2"], ["1,5", "1,5", "2"]),
        (["1, 2", "2", "3"], ["1", "2", "2", "3"]),
        (["✓", "x", "✓"], ["✓", "x", "✓"]),
        (["[a, b]", "[b]", "['c']"], ["a", "b", "b", "c"]),
        (["{0 1}", "{12}", "(0 2)"], ["0", "1", "1", "2", "0", "2"]),
        (["1-3", "3 to 4", "7"], ["1", "2", "3", "3", "4", "7"]),
        (["-2–-1", "(-2, 0]"], ["-2", "-1", "-1", "0"]),
        (["0.9-1.1", "1.1"], ["0.9", "1.0", "1.1", "1.1"]),
        (["0-9", "10-19", "(19, 29]"], ["0-9", "10-19", "(19, 29]"]),
        (["2024-01", "2024-02", "A-1"], ["2024-01", "2024-02", "A-1"]),
        (["Positive", "Variable"], ["Positive", "Positive", "negative"]),
        (["+", "-", "±"], ["+", "-", "+", "-"]),
        (["+", "-", "n.d."], ["+", "-", "+", "-"]),
        (["n", "d", "s"], ["n", "d", "s"]),
        (["u", "v", "w"], ["u", "v", "w"]),
    ],
)
def test_what_cells_may_give(read, cells, outcomes):
    text = "name,test\n" + "".join(f'r{n},"{cell}"\n' for n, cell in enumerate(cells))
    assert told(read(text, ask="value", literal="")[0]) == {"test": outcomes}


def test_a_board_has_decimals_and_tells_x_from_y(tmp_path):
    (tmp_path / "b.csv").write_text("name,kg,sex\ncat,4.5,x\ndog,30.0,y\ncow,700.5,\n")
    text = "PARAM f = '' SECRET s : rows(f) EXPERIMENT ask "
    text += "OBSERVE cells(f)[s, 'kg'] > 10, cells(f)[s, 'sex']"
    game = cobra.parse(text, {"f": str(tmp_path / "b.csv")})
    assert told(game) == {"ask": ["no,x", "yes,y", "yes,none"]}


def test_numbers_are_asked_in_their_order(read):
    game, _ = read("name;kg;wet\na;30;yes\nb;4,5;no\nc;1.200,5;no", ask="yes-no")
    assert [kind.name for kind in game.types] == ["kg is at most", "wet"]
    assert game.types[0].parameters[0].domain == ("4,5", "30")


def test_measurements_are_asked_by_thresholds_and_a_word_among_them_is_an_answer(read):
    game, _ = read("name,kg,legs\na,2.5,2\nb,1,4\nc,4,6\nd,-,2\ne,1,2")
    kg, legs = game.types
    assert (kg.name, kg.parameters[0].domain, legs.name) == ("kg is at most", ("1", "2.5"), "legs")
    answers = [kg.outcome_name(cobra.Experiment(kg, (1,)).reading((s,))) for s in range(5)]
    assert answers == ["yes", "yes", "no", "-", "yes"]
    for count, name in ((12, "n"), (13, "n is at most")):
        text = "name,n\n" + "".join(f"r{n},{2 * n}\n" for n in range(count))
        assert read(text, tests="n")[0].types[0].name == name


def test_rows_that_start_like_comments_and_curly_inches_are_kept(read):
    game, _ = read('name,bore\n# 1 fuse,"5”, wide"\n# 2 plug,"6”"', literal="bore")
    assert contents(game) == (("# 1 fuse", "# 2 plug"), {"bore": ['5", wide', '6"']})


def test_an_encoding_is_detected_and_said_or_given(read):
    text = "name,colour\nлиса,рыжий\nкот,серый\nпёс,серый\n"
    game, (said,) = read(text.encode("cp1251"))
    assert contents(game) == contents(read(text)[0]) and "Windows-1251" in said
    assert read(text.encode("cp866"), encoding="cp866") == (game, [])
    with pytest.raises(cobra.InputError, match="no text in the encoding 'klingon'"):
        read(text.encode("cp866"), encoding="klingon")


def test_an_encoding_that_a_few_letters_leave_open_is_asked_for(read):
    data = "name,legs\nélan,4\nâne,4\nœuf,0\n".encode("cp1252")
    with pytest.raises(AmbiguityError, match="It has â é œ, in Windows-1252"):
        read(data)
    assert read(data, encoding="Windows-1252")[0].unknowns[0].domain == ("élan", "âne", "œuf")


def test_no_key_asks_whether_a_count_is_at_most_0(read):
    game, _ = read("name,fur,legs\na,0,0\nb,1,0\nc,1,2\nd,1,4", ask="yes-no", tests="all")
    key = cobra.render(cobra.solve(game), "key")
    assert "1. legs is 0\n" in key and ". fur  (from 1)" in key and "legs is at most 2" in key
    assert cobra.render(cobra.solve(game), "html").count('"legs is 0"') == 2


def test_a_transposed_table(read):
    text = "\n".join(map(",".join, zip(*ROWS, strict=True))).replace("name", "trait")
    assert contents(read(text, transpose=True)[0]) == EXPECTED


def test_a_guess_is_compared_in_each_column(read):
    text = 'name,side,lanes,year\na,red,"mid, top",2010\nb,red,top,2012\nc,blue,wing,2008\n'
    game, _ = read(text + 'd,red,"top, mid",2010', ask="guess")
    (kind,) = game.types
    assert [kind.outcome_name(cobra.Experiment(kind, (0,)).reading((s,))) for s in range(4)] == [
        "same,same,same!",
        "same,partly,higher",
        "different,different,lower",
        "same,same,same",
    ]
    assert cobra.solve(game).figures.total == 1 + 2 + 2 + 2
    with pytest.raises(cobra.InputError, match="needs every cell"):
        read(text + "d,?,top,2010", ask="guess")


def test_the_cases_of_a_row_share_its_weight(read):
    game, _ = read("name,p,test\na,30%,?\nb,0.7,no", weight="P")
    assert game.unknowns[0].domain == ("a (test: no)", "a (test: yes)", "b")
    assert [game.weight_of((s,)) for s in range(3)] == [Fraction(3, 20)] * 2 + [Fraction(7, 10)]


@pytest.mark.parametrize(
    "text",
    [
        "test,cost\nlegs,2.5\nCoat,0",
        "legs;2,5\ncoat;0",
        "legs,coat\n2.5,0",
        "cost,of\n2.5,legs\n0,coat",
        "id,test,minutes\n1,legs,2.5\n2,coat,0",
    ],
)
def test_costs(read, tmp_path, text):
    (tmp_path / "costs.csv").write_text(text)
    game, said = read(PETS, costs=str(tmp_path / "costs.csv"), ignore="tame")
    assert [Fraction(kind.cost, game.cost_scale) for kind in game.types] == [2.5, 0]
    assert said == []
    assert game.files == (str(tmp_path / "table.csv"), str(tmp_path / "costs.csv"))


@pytest.mark.parametrize(
    ("text", "parameters", "line", "cause"),
    [
        (PETS, {"goal": "cot"}, 1, "did you mean 'coat'"),
        (PETS, {"weight": "coat"}, 2, "a weight is a number"),
        (PETS, {"ignore": "legs,coat,tame"}, 1, "no column is left"),
        (PETS, {"costs": {"legs": 1, "tail": 2}}, 2, "no test 'tail'"),
        (PETS, {"costs": {"legs": -1}}, 1, "a cost is a number"),
        (PETS + "Tam,4,?,no", {"goal": "coat"}, 6, "'coat' is not known"),
        (PETS + "Tam,4,red", {}, 6, "has 3 cells"),
        (PETS.replace("coat", "Legs"), {}, 1, "two columns called"),
        ("name,legs\n", {}, 1, "no rows"),
        ("name\nPip\n", {}, 1, "one column"),
        ("name,w,a\nPip,0,1", {"weight": "w"}, 1, "every weight"),
        (PETS, {"tests": "legs", "goal": "legs"}, 1, "both -p tests and -p goal"),
        *(
            (f"name,a\nPip,{one}\nRook,{other}", {}, 1, "overlaps another cell")
            for one, other in OVERLAPS
        ),
        ('name,a\nPip,"1,3-5"\nRook,4', {}, 1, "may be a list"),
        ("name,a\nPip,1-9999999\nRook,2", {}, 1, "more than 100,000 numbers"),
        (",,\n", {}, 1, "empty"),
    ],
)
def test_a_refusal_names_the_line_and_the_cause(read, text, parameters, line, cause):
    with pytest.raises(cobra.InputError, match=cause) as caught:
        read(text, **parameters)
    assert caught.value.place.line == line


def test_too_many_cases_and_too_many_cells(read, monkeypatch):
    headings = ",".join(f"t{n}" for n in range(70))
    with pytest.raises(LimitError, match="unknown=skip") as caught:
        read(f"name,{headings}\na{',yes' * 70}\nb{',?' * 70}\n", open="cases")
    assert caught.value.place.line == 3
    monkeypatch.setattr(sheet, "MOST_CELLS", 10)
    with pytest.raises(LimitError, match="10 cells"):
        read(PETS)


def test_damaged_tables_are_read_or_refused(read):
    rng = Random(5)
    for _ in range(400):
        data = bytearray(PETS.encode())
        for _ in range(rng.randint(1, 6)):
            start = rng.randrange(len(data) + 1)
            data[start : start + rng.choice((0, 1, 9))] = rng.choice(b',,;\n"?#0.\xe9 ').to_bytes()
        try:
            read(bytes(data), ask=rng.choice(("value", "yes-no")))
        except cobra.InputError as error:
            assert error.place is not None


@pytest.fixture
def book(tmp_path):
    made = pytest.importorskip("openpyxl").Workbook()
    made.active.title = "Notes"
    made.active.append(["Counted in May"])
    page = made.create_sheet("Pets")
    page.append(["Our pets"])
    page.append([])
    for row in ROWS:
        page.append([None, *({"2": 2.0, "4": 4, "yes": True, "no": False}.get(c, c) for c in row)])
    made.create_sheet("Other").append(["unrelated", "cells"])
    made.save(tmp_path / "pets.xlsx")
    return tmp_path / "pets.xlsx"


def test_a_workbook(book):
    with pytest.warns(cobra.InputWarning, match="sheet 'Pets' is read"):
        assert contents(cobra.load(book)) == EXPECTED
    assert contents(cobra.load("identify", {"table": str(book), "sheet": "pets"})) == EXPECTED
    with pytest.raises(cobra.InputError, match="there are Notes, Pets, Other"):
        cobra.load(book, {"sheet": "Cats"})


def test_a_workbook_is_read_as_its_owner_sees_it(tmp_path):
    openpyxl = pytest.importorskip("openpyxl")
    made, path = openpyxl.Workbook(), tmp_path / "seen.xlsx"
    page = made.active
    rows = "Our pets|name,old,coat,tame|Pip,=1/0,red,yes|Gone,1,,no|Rook,2,,#NULL!|Sable,3,grey,no"
    for row in rows.split("|"):
        page.append([cell or None for cell in row.split(",")])
    page.merge_cells("A1:D1")
    page.merge_cells("C3:C5")
    page.row_dimensions[4].hidden = True
    page.cell(1_000_000, 3).font = openpyxl.styles.Font(bold=True)
    made.save(path)
    with pytest.raises(cobra.InputError, match="formula in B3 has no saved value"):
        cobra.load(path)
    page.column_dimensions["B"].hidden = True
    made.save(path)
    with pytest.warns(cobra.InputWarning, match=r"hidden rows \(1\) and columns \(1\)"):
        tests = told(cobra.load(path))
    assert tests == {"coat": ["red", "red", "red", "grey"], "tame": ["yes", "no", "yes", "no"]}


def test_a_workbook_that_is_damaged_or_unpacks_to_too_much(book, monkeypatch):
    whole = book.read_bytes()
    with zipfile.ZipFile(book, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("padding", bytes(2_000_000))
    monkeypatch.setattr(workbook, "MOST_UNPACKED", 1_000_000)
    with pytest.raises(LimitError, match="unpacks to"):
        cobra.load(book)
    understated = book.read_bytes().replace((2_000_000).to_bytes(4, "little"), bytes([9, 0, 0, 0]))
    for data in (understated, whole[:-200], PETS.encode()):
        book.write_bytes(data)
        with pytest.raises(cobra.InputError, match="damaged"):
            cobra.load(book)


def test_a_workbook_without_the_extra(book, monkeypatch):
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(cobra.InputError, match=r"cobra-games\[xlsx\]"):
        cobra.load(book)


@pytest.mark.parametrize("library", ["pandas", "polars"])
def test_a_frame(library):
    module = pytest.importorskip(library)
    frame = module.read_csv(io.StringIO(PETS))
    assert contents(cobra.load(frame)) == EXPECTED
    assert contents(cobra.load("identify", {"table": frame, "ignore": []})) == EXPECTED
    gaps = module.DataFrame({"name": ["a", "b", "c"], "size": [1.0, None, 2.5]})
    assert told(cobra.load(gaps, {"ask": "value"})) == {"size": ["1", "1", "2.5", "2.5"]}
    ticks = module.DataFrame({"name": ["a", "b", "c"], "wet": ["yes", None, "yes"]})
    assert told(cobra.load(ticks)) == {"wet": ["yes", "no", "yes", "yes"]}
    assert told(cobra.load(ticks, {"empty": "none"})) == {"wet": ["yes", "no", "yes"]}
    sizes, order = ["large", "small", "medium"], ["small", "medium", "large"]
    if library == "pandas":
        sizes = module.Categorical(sizes, order, ordered=True)
    else:
        sizes = module.Series(sizes, dtype=module.Enum(order))
    frame_of_sizes = module.DataFrame({"name": ["a", "b", "c"], "size": sizes})
    (kind,) = cobra.load(frame_of_sizes, {"ask": "yes-no"}).types
    assert (kind.name, kind.parameters[0].domain) == ("size is at most", ("small", "medium"))
    if library == "pandas":
        assert contents(cobra.load(frame.set_index("name"))) == EXPECTED
        assert contents(cobra.load(frame.set_index("name").rename_axis(None))) == EXPECTED


def test_intervals_and_years_in_a_frame():
    pandas = pytest.importorskip("pandas")
    spans = [pandas.Interval(0, 2), pandas.Interval(1, 3)]
    frame = pandas.DataFrame({"bin": pandas.cut([1, 7], [0, 5, 10]), "span": spans}, [1999, 2004])
    names, tests = contents(cobra.load(frame, {"tests": "bin,span"}))
    assert tests == {"bin": ["(0, 5]"] * 2 + ["(5, 10]"] * 2, "span": ["1", "2", "2", "3"]}
    assert names[0] == "1999 (span: 1)"


def test_a_word_list_does_not_wait_for_the_readers_of_tables():
    script = "import sys, cobra; cobra.load('wordle'); "
    script += "assert not {'chardet', 'cobra.language.data.sheet'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", script], check=True)


def test_no_reader_of_other_forms_is_imported_for_csv():
    script = "import sys, cobra; cobra.load('identify'); "
    script += "assert not {'pandas', 'polars', 'openpyxl', 'wcwidth', 'chardet'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", script], check=True)
