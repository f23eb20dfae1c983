"""A reading that is in doubt is not made."""

import json
import pickle
import shlex
from pathlib import Path

import pytest

import cobra
from cobra.cli.main import main
from cobra.errors import AmbiguityError

pytestmark = pytest.mark.filterwarnings("ignore::cobra.InputWarning")
FAULTS = "name,glow,hum\nfuse,off,no\nplug,dim,no\nlead,dim,yes\ncoil,off,yes\n"


def beside(*cells):
    return "".join(f"{line},{cell}\n" for line, cell in zip(FAULTS.split(), cells, strict=True))


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(line):
        return main(shlex.split(line)), *capsys.readouterr()

    return run


def commands(message):
    return [line.removeprefix("    cobra ") for line in message.split("\n") if "  cobra " in line]


# For each file, a word of the message, and the least total after each command in it.
TABLES = {
    "translation": (
        beside("in French", "fusible", "fiche", "fil", "bobine"),
        "'fusible'",
        [8, 8, 4],
    ),
    "rate": (beside("fit", 90, 5, 4, 1), "'fit'", [8, 200, 8, 4]),
    "weight": (beside("prob", 3, 3, 1, 2), "'prob'", [8, 18, 6]),
    "cost row": (FAULTS + "Cost,5,2\n", "'Cost'", [28, 9]),
    "empty": (beside("tone", "high", "low", "", "low"), "'tone'", [6, 8]),
    "case": ("name,gene\nblack,BB\ncarrier,Bb\nbrown,ab\n", "'BB' and 'Bb'", [3, None]),
    "zeros": ("name,version\nold,1.1\nnew,1.10\nnext,2\n", "'1.1' and '1.10'", [3, None]),
    "units": ("name,size,hair\n-,(mm),-\nant,2,no\nbee,9,yes\nfly,9,no\n", "units", [5, 6]),
    "two headings": (
        "name,wing,\n,length,width\nant,2,1\nbee,9,1\nfly,9,3\n",
        "more headings",
        [5, None],
    ),
    "footnote": ("name,hair\nant,no\nbee,yes\nfly,yes*\n", "'yes*' may mean 'yes'", [3]),
    "slip": ("name,hair\nant,no\nbee,yes\nfly,yse\n", "'yse' may mean 'yes'", [3]),
    "lost letter": ("name,hair\nant,Absent\nbee,absnt\nfly,present\n", "'absnt' may mean", [3]),
    "spacing": ("name,size\nant,5 mm\nbee,5mm\nfly,6 mm\n", "'5 mm' may mean '5mm'", [3]),
    "ditto": ("name,hue\nant,red\nbee,ditto\nfly,blue\n", "the same as above", [3]),
    "sodium": ("name,metal\nsalt,Na\nchalk,Ca\nrust,Fe\n", "'Na'", [3, None]),
}


@pytest.mark.parametrize("kind", TABLES)
def test_each_command_in_the_message_gives_its_reading(run, kind):
    text, word, totals = TABLES[kind]
    Path("my table.csv").write_text(text)
    status, _, message = run("solve 'my table.csv' --json -j1")
    assert status == 2 and word in message
    assert [json.loads(run(own)[1]).get("total") for own in commands(message)] == totals


def test_one_message_has_every_doubt_and_keeps_what_was_typed(run):
    rows = [f"{n},SECRET{n},{n % 2},{n}.png,{'ab'[n % 2] * (n > 1)}" for n in range(4)]
    Path("t.csv").write_text("\n".join(["name,patient,count,picture,spots", *rows]))
    Path("c.csv").write_text("test,minutes,euros\ncount,1,2\npicture,3,4\n")
    status, _, message = run("check t.csv --param=ignore=2 -p costs=c.csv")
    assert status == 2 and "SECRET" not in message and "patient" not in message
    for word in (
        "'count'",
        "'0.png'",
        "empty cells",
        "'minutes' or 'euros'",
        "no cost for 'spots'",
    ):
        assert word in message
    wanted = ["check", "t.csv", "-p", "costs=c.csv", "-p", "ignore=2,picture"]
    assert wanted in map(shlex.split, commands(message))
    with pytest.raises(AmbiguityError, match="-p empty=none") as caught:
        cobra.load("t.csv", {"ignore": "patient"})
    assert pickle.loads(pickle.dumps(caught.value)).ambiguities == caught.value.ambiguities


def test_check_says_how_it_read_each_column_but_an_ignored_one(run):
    Path("t.csv").write_text(
        "name,p,fix,kg,coat,spare,who\na,1,x1,1.5,Red,0,A\nb,2,x2,2,red|grey,0,B\nc,3,x3,?,red,1,C"
    )
    line = "check t.csv -p weight=p -p goal=fix -p tests=kg,coat -p ignore=who -p literal="
    assert [tuple(own.values()) for own in json.loads(run(f"{line} --json")[1])["columns"]] == [
        ("name", "name", ""),
        ("p", "weight", ""),
        ("fix", "goal", "x1, x2, x3"),
        ("kg", "test", "measurements from 1.5 to 2; 1 unknown"),
        ("coat", "test", "Red, grey; 1 with several values; red is Red"),
        ("spare", "unused", ""),
    ]
    assert "  kg     test: measurements from 1.5 to 2; 1 unknown\n" in run(line)[1]


@pytest.mark.parametrize(
    ("text", "totals"),
    [
        ("crane 212\nslate 7\n", [3, 226]),
        ("words\ncrane\nslate\n", [3, 5]),
        ('{"a": ["crane", "moist"], "b": ["slate", "moist", "pluck"]}', [3, 5]),
    ],
)
def test_the_doubts_about_a_word_list(run, text, totals):
    Path("list.txt").write_text(text)
    status, _, message = run("solve wordle -p answers=list.txt --json -j1")
    assert status == 2
    assert [json.loads(run(own)[1])["total"] for own in commands(message)] == totals


def test_a_markdown_table_and_a_hedged_answer(run):
    Path("t.csv").write_text(
        "| name | hair | hue |\n|---|:-:|---|\n| a | no | x |\n| b | yes | x |\n"
    )
    assert json.loads(run("check t.csv --json")[1])["secrets"] == 2
    Path("t.csv").write_text("name,hair\nant,no\nbee,yes\nfly,usually\n")
    assert json.loads(run("check t.csv --json")[1])["solvable"] is False


@pytest.mark.parametrize(
    "values",
    ["no,none,yes", "NO,NO2,CO", "typical,atypical,rare", "positive,weakly positive,negative"],
)
def test_values_that_are_merely_alike_raise_no_doubt(run, values):
    rows = [f"{name},{value}" for name, value in zip("abc", values.split(","), strict=True)]
    Path("t.csv").write_text("\n".join(["name,sign", *rows]))
    assert json.loads(run("solve t.csv --json -j1")[1])["total"] == 3
