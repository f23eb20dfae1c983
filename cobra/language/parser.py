"""Text to a tree: a contextual lexer that feeds the parser, and the messages of syntax errors.

Lark's own contextual lexer compiles a regular expression for each state of the parser, which takes
longer than reading a game. This one compiles one, from the grammar's terminals, and asks the
parser's state only whether a word is a keyword.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Container
from functools import cache
from itertools import islice
from typing import Any

from cobra import watch
from cobra.errors import InputError, LimitError
from cobra.language import limits
from cobra.language.grammar import grammar
from cobra.language.syntax import Node, Token, new_token
from cobra.language.text import Source, quoted, suggestion

# The characters between two looks at the clock.
_CHECKED_EVERY = 4096
_CLOSERS = {"(": ")", "[": "]", "{": "}"}
_BARE_EXPONENT = re.compile(r"([0-9]+)([eE][0-9]*)")
_CLASSES = {
    "NAME": "a name",
    "INT": "a whole number",
    "DECIMAL": "a decimal",
    "STRING": "a string in quotes",
}


@cache
def _scanner() -> re.Pattern[str]:
    signs = [text for text in grammar().literals if not text.isidentifier()]
    longest_first = "|".join(map(re.escape, sorted(signs, key=len, reverse=True)))
    kinds = [("sign", f"(?ai:{longest_first})"), *grammar().patterns, ("stray", ".")]
    return re.compile("|".join(f"(?P<{kind}>{pattern})" for kind, pattern in kinds))


def _check_length(source: Source) -> None:
    """Counting tokens is many times quicker than parsing them."""
    if len(source.text) > limits.TOKENS:
        tokens = (match for match in _scanner().finditer(source.text) if match.lastgroup != "SPACE")
        for match in islice(tokens, limits.TOKENS, None):
            cause = f"the file is past the limit of {limits.TOKENS:,} names, numbers and signs"
            raise LimitError(cause, source.place(match.start()))


def parse(source: Source) -> list[Node]:
    """The statements of a game."""
    _check_length(source)
    parser, literals = grammar().parser.parse_interactive(""), grammar().literals
    feed: Callable[[Any], Any] = parser.feed_token
    names: set[str] = set()
    brackets: list[Token] = []
    before = previous = token = new_token("$END", "", 0)
    scan, end, due = _scanner().match, 0, _CHECKED_EVERY
    weight, words = literals["weight"], set[str]()
    try:
        while match := scan(source.text, end):
            kind, text, end = match.lastgroup or "", match.group(), match.end()
            if kind == "SPACE":
                continue
            if kind == "sign":
                kind = literals[text.lower()]
            elif kind == "NAME" and (keyword := literals.get(text.lower())):
                kind = _word_kind(text, keyword, parser.choices(), names)
            elif token.type == weight and (cut := _BARE_EXPONENT.match(text)) and cut[2] in words:
                # Only here can a name follow a number, as the name e1 does in `WEIGHT 2e1`.
                kind, text, end = "INT", cut[1], match.start() + cut.end(1)
            words.add(text.strip("'\""))
            before, previous, token = previous, token, new_token(kind, text, match.start())
            feed(token)
            if end > due:
                due = end + _CHECKED_EVERY
                watch.check()
            if text in _CLOSERS:
                brackets.append(token)
                if len(brackets) > limits.BRACKETS:
                    cause = f"brackets are nested past the limit of {limits.BRACKETS}"
                    raise LimitError(cause, source.place(match.start()))
            elif text in ")]}":
                brackets.pop()
        before, previous = previous, token
        token = new_token("$END", "", token.start_pos + len(token))
        tree: Node = feed(token)
    except grammar().unexpected_token:
        expected = set(filter(str.isupper, parser.choices()))
        blamed, cause = _explain(token, previous, brackets, expected)
        if before.type == weight and previous != "(":
            cause += "; a weight comes before a condition, as in WEIGHT (x + 1) true"
        raise InputError(cause, source.place(blamed.start_pos)) from None
    return tree.children


def _word_kind(word: str, keyword: str, acceptable: Container[str], names: set[str]) -> str:
    """Where both would fit, as `not` does, a word is a keyword unless the file made it a name."""
    if keyword in acceptable and not ("NAME" in acceptable and word in names):
        return keyword
    names.add(word)
    return "NAME"


def _explain(
    token: Token, previous: Token, brackets: list[Token], expected: set[str]
) -> tuple[Token, str]:
    """The token to blame for a syntax error, and the cause."""
    literals = grammar().literals
    spelling = {name: text for text, name in literals.items()}
    keywords = [text.upper() for text in _statement_keywords()]
    if token.type == "stray":
        if token in "'\"":
            return token, "this string has no closing quote on its line"
        hint = {"$": "; write a mapping before it, as in X$1", ".": "; write 1.0 or 1..5"}
        return token, f"unexpected character {quoted(token)}{hint.get(token, '')}"
    if previous.type == "NAME" and previous in keywords and literals["+"] in expected:
        return previous, f"expected an expression before {previous}"
    ended = token.type == "$END" or token in keywords
    found = "the end of the file" if token.type == "$END" else quoted(token)
    after_operand = literals["and"] in expected or literals[")"] in expected
    if brackets and ended and after_operand:
        return brackets[-1], f"this {quoted(brackets[-1])} is never closed"
    if token == "=" and after_operand:
        return token, "unexpected '='; write '==' to compare"
    if token.lower() == "else" and "$END" in expected:
        return token, "unexpected 'else'; a choice is written: if condition then a else b"
    if {"NAME", literals["-"]} <= expected:
        return token, f"expected an expression, found {found}"
    if after_operand and brackets:
        closer = _CLOSERS[brackets[-1]]
        return token, f"expected {quoted(closer)} or more of the list or expression, found {found}"
    if "$END" in expected:
        hint_text = suggestion(token, keywords) if token.type == "NAME" else ""
        wanted = "an operator or a new statement" if after_operand else "a statement"
        return token, f"expected {wanted}, found {found}{hint_text}"
    options = sorted({_CLASSES.get(name) or repr(spelling.get(name, name)) for name in expected})
    return token, f"expected {' or '.join(options[:6])}, found {found}"


def _statement_keywords() -> list[str]:
    first = grammar().parser.parse_interactive("").choices()
    return [text for text, name in grammar().literals.items() if name in first]
