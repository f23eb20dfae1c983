"""Word lists as they are published."""

import sys
import unicodedata
import warnings
from fractions import Fraction

import pytest

import cobra
from cobra.cli.main import main
from cobra.language.notation import parse_experiment


@pytest.fixture
def wordle(tmp_path):
    def load(text, file="list.txt", **parameters):
        """The game, and what was said about its list."""
        (tmp_path / file).write_text(text, encoding="utf-8")
        with warnings.catch_warnings(record=True) as said:
            warnings.simplefilter("always")
            game = cobra.load("wordle", {"answers": str(tmp_path / file), **parameters})
        return game, [str(warning.message).split(": ", 1)[1] for warning in said]

    return load


def weights(game):
    return {word: game.weight_of((n,)) for n, word in enumerate(game.unknowns[0].domain)}


def colours(game, guess, answer):
    experiment = parse_experiment(game, guess)
    secret = game.unknowns[0].domain.index(str(parse_experiment(game, answer)).split()[1])
    return experiment.type.outcome_name(experiment.reading((secret,)))


@pytest.mark.parametrize(
    ("text", "fold", "guess", "answer", "expected"),
    [
        ("ΛΟΓΟΣ ΣΚΑΛΑ", "", "ΣΚΑΛΑ", "λογος", "ybbyb"),
        ("λόγος σκάλα", "accents", "σκάλα", "ΛΟΓΟΣ", "ybbyb"),
        ("SINIR SİNİR", "", "SINIR", "SİNİR", "gbgbg"),
        ("SINIR SİNİR", "", "sınır", "SINIR", "ggggg"),
        ("KIRIK KİRLİ", "dots", "kırık", "kirli", "gggyb"),
        ("மரம் படம்", "", "மரம்", "படம்", "bbg"),
        ("किताब कमरा", "accents", "किताब", "कमरा", "bbb"),
        ("👍🏽🇫🇷 🇫🇷👍", "", "👍🏽🇫🇷", "🇫🇷👍", "by"),
        ("été eau", "", "été", "eau", "bbb"),
        ("été eau", "accents", "ÉTÉ", "eau", "gbb"),
        ("מלך כלב", "", "מלך", "כלב", "bgb"),
        ("מלך כלב", "finals", "מלך", "כלב", "bgy"),
    ],
)
def test_letters_are_what_a_reader_sees(wordle, text, fold, guess, answer, expected):
    game, _ = wordle(text.replace(" ", "\n"), fold=fold)
    assert colours(game, guess, answer) == expected


def test_an_accent_is_not_dropped_from_a_guess_where_accents_count(wordle):
    with pytest.raises(cobra.InputError, match="cannot be 'mûr'"):
        parse_experiment(wordle("été\nmur\n")[0], "mûr")


def test_guesses_are_spelled_like_turkish_answers(wordle, tmp_path):
    (tmp_path / "guesses").write_text("SINIR\n")
    game, _ = wordle("sınır\nsinir\n", guesses=str(tmp_path / "guesses"))
    assert game.types[0].parameters[0].domain == ("sınır", "sinir")


EQUAL = {"one": 1, "two": 1, "six": 1}
WEIGHED = {"one": 9, "two": 4, "six": 7}
LISTS = {
    "repeats": ("one\ntwo\nONE\nsix\n", {}, EQUAL, "'one' is repeated"),
    "repeats add up": ("word,count\none,5\ntwo,4\nOne,4\nsix,7", {}, WEIGHED, "repeated"),
    "mixed lengths": ("a\none\nA's\ntwo\nfour\nsix", {"length": 3}, EQUAL, "skipped 3 of 6"),
    "Hunspell": ("4\none/SM\ntwo\tpo:num\nsix/X\n", {}, EQUAL, "Hunspell"),
    "Hunspell's numbers": ("one/12,7\ntwo\nsix/3\n", {}, EQUAL, "Hunspell"),
    "a slash": ("word count\none 9\nand/or 5\ntwo 4\nsix 7", {"length": 3}, WEIGHED, "skipped 1"),
    "JSON": ('["one", "two",\n"six"]', {}, EQUAL, None),
    "a JSON map": ('{"one": 9, "two": 4.0, "six": 0.7e1}', {}, WEIGHED, None),
    "JSON pairs": ('[["one", 9], ["two", 4], ["six", 7]]', {"frequency": 2}, WEIGHED, None),
    "JSON records": (
        '{"data": [{"n": 9, "word": "one"}, {"n": 4, "word": "two"}, {"n": 7, "word": "six"}]}',
        {},
        WEIGHED,
        None,
    ),
    "JSON lists": ('{"valid": ["ten"], "answers": ["one", "two", "six"]}', {}, EQUAL, None),
    "a script": ("// mine\nconst W = [\n'one', \"two\", // 'ten'\n`six`,\n];", {}, EQUAL, None),
    "typed script": ("export const W: string[] = ['one', 'two', 'six']", {}, EQUAL, None),
    "two arrays": ("var A=['ten'],B=['one','two','six'];", {"column": "b"}, EQUAL, None),
    "ranks": ("word,rank\none,1\ntwo,2\nsix,400", {}, EQUAL, "-p frequency=rank"),
    "ranks with no heading": ("one 1\ntwo 2\nsix 3", {}, EQUAL, "-p frequency=2"),
    "ranks on request": ("word,rank\none,9\ntwo,4\nsix,7", {"frequency": "rank"}, WEIGHED, None),
    "a rank first": ("1\tone\n2\ttwo\n3\tsix", {}, EQUAL, "no frequencies"),
    "a numbered list": ("1. one\n2. two\n3. six", {}, EQUAL, "no frequencies"),
    "an index and counts": (",word,count\n0,one,9\n1,two,4\n2,six,7", {}, WEIGHED, None),
    "a count first": ("  9 one\n  4 two\n  7 six", {"frequency": 1}, WEIGHED, None),
    "no frequencies": ("one 9\ntwo 4\nsix 7", {"frequency": "none"}, EQUAL, None),
    "tags": ("word,pos,freq\none,n,9\ntwo,adj,4\nsix,n,7", {}, WEIGHED, None),
    "dates": ("2024-01-01 one\n2024-01-02 two\n2024-01-03 six", {}, EQUAL, None),
    "two lists": ("solutions,allowed\none,ten\ntwo,toe\nsix,\n,foe", {}, EQUAL, None),
    "the second": ("a,b\nten,one\n,two\n,six", {"column": "B"}, EQUAL, None),
    "decimals": (
        "word;freq\none;1,5e-6\ntwo;0\nsix;12,5%",
        {},
        {"one": Fraction(15, 10**7), "two": 0, "six": Fraction(1, 8)},
        None,
    ),
    "huge": ('word,count\none,"23,135,851,162"\ntwo,1', {}, {"one": 23135851162, "two": 1}, None),
    "thousands": ("word;count\none;1.200\ntwo;7", {}, {"one": 1200, "two": 7}, "for thousands"),
    "two rows of headings": ("Our,list\nword,count\none,9\ntwo,4\nsix,7", {}, WEIGHED, "title"),
    "an apostrophe": ("one\n'em\n'six'", {}, {"one": 1, "'em": 1, "six": 1}, None),
    "numbers": (
        "101, 103,\n107, 109,",
        {},
        dict.fromkeys(("101", "103", "107", "109"), 1),
        "column",
    ),
    "equations": ("8/4=2\n1+1=2", {}, {"8/4=2": 1, "1+1=2": 1}, None),
}


@pytest.mark.parametrize("form", LISTS)
def test_a_list_is_read_and_each_guess_said_once(wordle, form):
    text, parameters, expected, remark = LISTS[form]
    game, said = wordle(text, **parameters)
    assert weights(game) == expected
    assert [remark in message for message in said] == [True] * bool(remark)


def test_several_characters_as_one_letter(wordle):
    game, _ = wordle("llyfr\nafal\nmawr\nCHWIM", letters="ll,ch")
    assert (colours(game, "llyfr", "afal"), colours(game, "mawr", "chwim")) == ("bbyb", "ybyb")
    game, _ = wordle("cañón\ncanon\nárbol", letters="Ñ", fold="accents")
    assert game.unknowns[0].domain == ("cañon", "canon", "arbol")
    with pytest.raises(cobra.InputError, match="no parameter 'letters'"):
        cobra.load("mastermind", {"letters": "ll"})


def test_korean_jamo_stay_as_they_are_written(wordle):
    first, second = (unicodedata.normalize("NFD", word) for word in ("한글", "한국"))
    assert colours(wordle(f"{first}\n{second}")[0], first, second) == "ggggbb"
    assert colours(wordle("한글\n한국")[0], "한글", "한국") == "gb"


def test_stray_words_do_not_make_a_list_turkish(wordle):
    words = [
        "Irish",
        "India",
        "vivid",
        "civic",
        "limit",
        "visit",
        "rigid",
        "idiot",
        "icing",
        "mimic",
    ]
    game, _ = wordle("\n".join([*words, "İzmir", "sıfat"]))
    assert game.unknowns[0].domain[:2] == ("irish", "india")


def test_persian_words_print_as_they_are(wordle, tmp_path, capsys):
    word = "می\u200cروم"
    wordle(f"{word}\nمی\u200cشود")
    assert main(["solve", "wordle", "-p", f"answers={tmp_path / 'list.txt'}", "--tree"]) == 0
    assert word in capsys.readouterr().out


@pytest.mark.parametrize(
    ("affixes", "flags"),
    [
        ("FORBIDDENWORD !\nNEEDAFFIX n", ("S", "S!", "n")),
        ("FLAG long\nFORBIDDENWORD ab\nONLYINCOMPOUND cd", ("xabx", "xxab", "cd")),
        ("FLAG num\nNEEDAFFIX 1", ("11", "2,1", "1")),
        ("AF 2\nAF S\nAF S!\nFORBIDDENWORD !", ("1", "2", "2")),
    ],
)
def test_forbidden_and_affix_only_stems_are_no_words(wordle, tmp_path, affixes, flags):
    (tmp_path / "en.aff").write_text(affixes)
    game, _ = wordle("4\none/{}\ntoo/{}\ntwe/{}\nsix".format(*flags), "en.dic")
    assert game.unknowns[0].domain == ("one", "six")


def test_a_column_of_guesses(wordle):
    game, _ = wordle("answers,more\none,ten\ntwo,", column="answers", guess_column="more")
    assert game.types[0].parameters[0].domain == ("ten", "one", "two")


def test_a_dictionary_in_the_encoding_that_its_affixes_name(tmp_path):
    (tmp_path / "ru.aff").write_text("SET KOI8-R\n")
    (tmp_path / "ru.dic").write_bytes("2\nдом\nкот\n".encode("koi8-r"))
    game = cobra.load("wordle", {"answers": str(tmp_path / "ru.dic")})
    assert game.unknowns[0].domain == ("дом", "кот")
    assert game.files[1:] == (str(tmp_path / "ru.dic"),)


@pytest.mark.parametrize(
    ("text", "parameters", "cause"),
    [
        ("one\ntwo\nthree", {}, "-p length=3"),
        ("one\ntwo", {"length": 4}, "no word in the file has 4"),
        ("word,count\none,1", {"column": "words"}, "did you mean 'word'"),
        ("word,count\none,n/a\ntwo,7\nsix,8", {}, "a frequency is a number"),
        ("word,count\none,0\ntwo,0", {}, "every frequency is 0"),
        ("word,count\none,1,500\ntwo,7\nsix,8", {"frequency": 2}, "more cells than most"),
        ('["one", "two"', {}, "not valid JSON"),
        ("[[[1]]]", {}, "expected an array of words"),
        ("[]", {}, "no words"),
        ("one", {"fold": "case"}, "fold takes"),
    ],
)
def test_a_refusal_names_the_cause(wordle, text, parameters, cause):
    with pytest.raises(cobra.InputError, match=cause):
        wordle(text, **parameters)


def test_the_words_of_a_language():
    pytest.importorskip("wordfreq")
    found = weights(cobra.load("wordle", {"answers": "wordfreq:cs:200", "length": 4}))
    assert len(found) == 200 and found["jsem"] > found["jako"] > found["dnes"]
    german = cobra.load("wordle", {"answers": "wordfreq:de:100"}).unknowns[0].domain
    assert "nicht" in german and "weiss" not in german
    with pytest.raises(cobra.InputError, match="no language 'xx'"):
        cobra.load("wordle", {"language": "xx"})


def test_without_wordfreq_the_message_says_how_to_give_a_list(monkeypatch):
    monkeypatch.setitem(sys.modules, "wordfreq", None)
    with pytest.raises(cobra.InputError, match="-p answers=FILE"):
        cobra.load("wordle", {"language": "en"})
