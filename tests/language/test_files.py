"""Files as people save them, and the parser's cache."""

import unicodedata

import pytest

from cobra.errors import InputError, LimitError
from cobra.language import limits
from cobra.language.data.request import TableRequest
from cobra.language.data.words import read_words
from cobra.language.grammar import _bytecode, grammar
from cobra.language.load import load_game, parse_game
from cobra.language.text import read_text
from tests.support import brute_force

pytestmark = pytest.mark.filterwarnings("ignore::cobra.InputWarning")
GAME = '# Café\nSECRET thé : ["vert", "glacé"]\nEXPERIMENT goûter\n  OBSERVE thé == "glacé"\n'
WORDS = "été\nmûr\nthé\n"
FORMS = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 with no mark": lambda text: text.encode("utf-16-be"),
    "UTF-32": lambda text: text.encode("utf-32"),
    "Windows-1252": lambda text: text.encode("cp1252"),
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "semicolons": lambda text: text.replace("\n", ";\n").encode(),
    "blank lines": lambda text: text.replace("\n", " \n\n").encode(),
    "no-break spaces": lambda text: text.replace(" ", "\xa0").replace("\n", "\xa0\n").encode(),
    "curly quotes": lambda text: text.replace('"', "“", 1).replace('"', "”").encode(),
    "decomposed accents": lambda text: unicodedata.normalize("NFD", text).encode(),
}


def counted(path, frequency="", headings=None):
    found = read_words(path, request=TableRequest(headings=headings))
    return dict(zip(found.words, found.frequencies(frequency), strict=True))


@pytest.mark.parametrize("form", FORMS)
def test_every_form_reads_the_same(form, tmp_path):
    (tmp_path / "tea.cbg").write_bytes(FORMS[form](GAME))
    (tmp_path / "words").write_bytes(FORMS[form](WORDS))
    # So few letters do not show which code page they are in.
    given = {"encoding": "cp1252"} if form == "Windows-1252" else {}
    assert load_game(tmp_path / "tea.cbg", given) == parse_game(GAME, name="tea")
    assert (
        list(read_words(tmp_path / "words", request=TableRequest(**given)).words) == WORDS.split()
    )


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Fuß\nÄRA\n", {"fuß": 1, "ära": 1}),
        ("# mine\nДом\nкот", {"дом": 1, "кот": 1}),
        ('word;count\n"one";5\ntwo;7\n', {"one": 5, "two": 7}),
        ("one;two\n'six', ten\n", {"one": 1, "two": 1, "six": 1, "ten": 1}),
        ("guess\ncrane\n", {"guess": 1, "crane": 1}),
        ("GUESS\nCRANE\n", {"guess": 1, "crane": 1}),
        ("My list\n\nword,count\none,5.0\n", {"one": 5}),
        ("word\tn\none\t5\ntwo, 7\n,\n", {"one": 5, "two": 7}),
    ],
)
def test_word_lists(text, words, tmp_path):
    (tmp_path / "words").write_bytes(text.encode())
    assert counted(tmp_path / "words", headings=False) == words


@pytest.mark.parametrize(
    "title",
    [
        "word",
        "Words",
        "words",
        '"answer";',
        "Mine:",
        "My five-letter words",
        "Answers 2024",
        "sep=;",
    ],
)
@pytest.mark.parametrize("end", ["\n", ";1\r\n"])
def test_a_title_row(title, end, tmp_path):
    words = [letter * 5 for letter in "abcdefgh"]
    (tmp_path / "words").write_bytes((title + "\n" + end.join(words) + end).encode())
    assert counted(tmp_path / "words", headings=True) == dict.fromkeys(words, 1)


def test_frequencies_weigh_wordle(tmp_path):
    (tmp_path / "words").write_text("one 5\ntwo 1\nsix 9\n")
    game = load_game("wordle", {"answers": str(tmp_path / "words"), "frequency": "2"})
    assert [brute_force.weight(game, (word,)) for word in range(3)] == [5, 1, 9]


@pytest.mark.parametrize(
    ("data", "line", "cause"),
    [
        (b"", 1, "empty"),
        (b" \r\n\n", 1, "empty"),
        (b"one\n\x01\x02 and so on", 2, "binary"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\0\1", 1, "binary"),
        (b"three\none\n\ntwo\n", 1, "'three' has 5 letters, but most words have 3"),
        (b"one;three\nsix;ten\n", 1, "'three' has 5 letters"),
        (b"one\ntwo 2\n", 1, "no frequency"),
        (b"crane,2\nslate,3\nTotal,5\n", 3, "the sum of the others"),
        (b"one 2\ntwo -5\n", 2, "at least 0"),
        (b"one 2\ntwo\n", 2, "no frequency"),
    ],
)
def test_a_bad_file_names_the_line(data, line, cause, tmp_path):
    (tmp_path / "words").write_bytes(data)
    with pytest.raises(InputError, match=cause) as caught:
        counted(tmp_path / "words", "2")
    assert (caught.value.place.file, caught.value.place.line) == (str(tmp_path / "words"), line)


def test_guesses_must_be_as_long_as_answers(tmp_path):
    (tmp_path / "guesses").write_text("one\ntwo\n")
    with pytest.raises(InputError, match="guesses:1:1: 'one' has 3 letters"):
        load_game("wordle", {"guesses": str(tmp_path / "guesses")})


def test_missing_huge_and_not_a_file(tmp_path):
    with pytest.raises(InputError, match="no such file"):
        read_text(tmp_path / "missing")
    with pytest.raises(InputError, match="directory"):
        read_text(tmp_path)
    (tmp_path / "huge").write_bytes(b" " * (limits.FILE_BYTES + 1))
    with pytest.raises(LimitError, match="8,000,000 bytes"):
        read_text(tmp_path / "huge")


def test_the_cache_is_used_repaired_and_optional(tmp_path, monkeypatch):
    built, builds = _bytecode(), []
    monkeypatch.setattr("cobra.language.grammar._generate", lambda text: builds.append(1) or built)

    def builds_after_a_start(folder):
        monkeypatch.setenv("XDG_CACHE_HOME", str(folder))
        grammar.cache_clear()
        assert parse_game(GAME).types[0].name == "goûter"
        return len(builds)

    assert [builds_after_a_start(tmp_path) for _ in range(2)] == [1, 1]
    (cached,) = (tmp_path / "cobra").iterdir()
    cached.write_bytes(cached.read_bytes()[:-9])
    assert [builds_after_a_start(tmp_path) for _ in range(2)] == [2, 2]
    assert builds_after_a_start(cached / "cannot be a folder") == 3
