"""NEXUS files, against the same matrix as a CSV file."""

import sys

import pytest

import cobra
from cobra.storage.fingerprint import fingerprint

MOTHS = """#NEXUS
BEGIN DATA;
  DIMENSIONS NTAX=3 NCHAR=3;
  FORMAT MISSING=? GAP=- SYMBOLS="012";
  CHARSTATELABELS 1 tail_shape / plain forked, 2 spots / few 'many, small', 3 ;
  MATRIX
    dusky_moth  0 {01} 2  [a comment]
    'pale one'  1 ?    (01)
    giant       - 1    0
  ;
END;
"""
TABLE = """name,tail shape,spots,character 3
dusky moth,plain,few|many small,2
pale one,forked,?,0|1
giant,-,many small,0
"""


def load(path, text):
    path.write_text(text)
    return cobra.load(path)


def test_a_matrix_is_the_game_of_its_table(tmp_path):
    pytest.importorskip("commonnexus")
    nexus, table = load(tmp_path / "m.nex", MOTHS), load(tmp_path / "m.csv", TABLE)
    assert nexus.columns == table.columns
    assert fingerprint(nexus) == fingerprint(table)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("- 1    0", "- 1"),
        ("NTAX=3", "NTAX=4"),
        ("NCHAR=3", "NCHAR=999999999"),
        ("giant  ", "dusky_moth"),
        ("- 1 ", "- 7 "),
    ],
)
def test_a_damaged_matrix_is_refused(old, new, tmp_path):
    pytest.importorskip("commonnexus")
    with pytest.raises(cobra.InputError, match=r"m\.nex:6.*DIMENSIONS"):
        load(tmp_path / "m.nex", MOTHS.replace(old, new))


def test_a_file_of_trees_is_refused(tmp_path):
    pytest.importorskip("commonnexus")
    with pytest.raises(cobra.InputError, match="no DATA or CHARACTERS block"):
        load(tmp_path / "m.nex", "#NEXUS\nBEGIN TREES;\nTREE t = (a,b);\nEND;\n")


def test_the_extra_is_named(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "commonnexus", None)
    with pytest.raises(cobra.InputError, match=r"cobra-games\[nexus\]"):
        load(tmp_path / "m.nex", MOTHS)


def test_the_block_with_the_matrix_is_read_and_a_fault_is_named(tmp_path):
    pytest.importorskip("commonnexus")
    path, notes = tmp_path / "m.nex", "BEGIN CHARACTERS;\nCHARLABELS a b c;\nEND;\n"
    assert load(path, MOTHS + notes).columns == load(path, MOTHS).columns
    for text, cause in (
        (MOTHS + MOTHS.removeprefix("#NEXUS"), "has several"),
        (MOTHS.replace("- 1 ", "- 7 "), "symbol 7 is not among its SYMBOLS"),
        (MOTHS.replace("GAP=-", "GAP=- KIND=new"), "KIND is not known"),
    ):
        with pytest.raises(cobra.InputError, match=cause):
            load(path, text)
