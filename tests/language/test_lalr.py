"""The parser builds the tree that Lark itself builds from the same tokens."""

import lark
import pytest

from cobra.language import lalr
from cobra.language.parser import parse
from cobra.language.syntax import Node
from cobra.language.text import Source
from cobra.resources import GAMES, GRAMMARS
from tests.support.random_texts import random_text


def shape(part):
    if isinstance(part, Node | lark.Tree):
        return str(part.data), [shape(child) for child in part.children]
    return part.type, str(part)


@pytest.fixture
def fed(monkeypatch):
    tokens, feed = [], lalr.Parser.feed
    monkeypatch.setattr(
        lalr.Parser, "feed", lambda p, token: tokens.append(token) or feed(p, token)
    )
    return tokens


def test_the_library_and_random_games(fed):
    grammar = (GRAMMARS / "cbg.lark").read_text(encoding="utf-8")
    whole = lark.Lark(grammar, parser="lalr", lexer="basic", maybe_placeholders=False)
    texts = [file.read_text(encoding="utf-8") for file in sorted(GAMES.glob("*.cbg"))]
    texts.append((GAMES / "thesis" / "example-8.cbg").read_text(encoding="utf-8"))
    for text in [*texts, *(random_text(seed, modern=True) for seed in range(40)), ""]:
        fed.clear()
        statements, parser = parse(Source("<text>", text)), whole.parse_interactive("")
        for token in fed:
            tree = parser.feed_token(lark.Token(token.type, str(token)))
        assert list(map(shape, statements)) == list(map(shape, tree.children)), text
