import pytest

from cobra.errors import InputError
from cobra.storage.document import DocumentError, read_document, write_document
from cobra.storage.fingerprint import fingerprint
from tests.support.random_games import pegs_game


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_a_document_reads_back_however_an_editor_saved_it(tmp_path, encoding):
    path, game, setting = tmp_path / "out.json", pegs_game(2, 2), {"parameters": {"word": "é"}}
    write_document(path, "example", game, setting, {"rows": [{"a": 1}, {"a": 2}]})
    path.write_bytes(path.read_text("utf-8").replace("\n", "\r\n").encode(encoding))
    document = read_document(path)
    assert (document.kind, document.game, document.setting) == ("example", game.name, setting)
    assert document.fingerprint == fingerprint(game)
    assert document.body["rows"] == [{"a": 1}, {"a": 2}]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b" \n", "empty"),
        (b'{"format": "cob', "line 1, column 12"),
        (b'{"format": "\xe9"}', "not UTF-8"),
        (b"[" * 100_000, "nested too deeply"),
        pytest.param(b"1" * 100_001, "too long", id="digits"),
        (b"[1]", "not a saved result"),
        (b'{"format": "cobra", "format": "cobra"}', "appears twice"),
        (b'{"format": "cobra"}', "has no 'version'"),
        (b'{"format": "cobra", "version": true}', "must be a whole number"),
        (b'{"format": "cobra", "version": 0}', "no format version 0"),
        (b'{"format": "cobra", "version": 99}', "upgrade"),
        (b'{"format": "cobra", "version": 1}', "has no 'kind'"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_damaged_file_is_rejected_with_the_cause(tmp_path, content, cause):
    (tmp_path / "bad").write_bytes(content)
    with pytest.raises(DocumentError, match=cause):
        read_document(tmp_path / "bad")


def test_a_missing_file_is_not_a_damaged_one(tmp_path):
    with pytest.raises(InputError, match="no such file") as caught:
        read_document(tmp_path / "none")
    assert not isinstance(caught.value, DocumentError)


def test_a_figure_may_be_longer_than_python_writes(tmp_path):
    figures = {"total": 7**9000, "histogram": [0, 2]}
    write_document(tmp_path / "f", "strategy", pegs_game(2, 2), {}, {"figures": figures})
    assert read_document(tmp_path / "f").body["figures"] == figures
