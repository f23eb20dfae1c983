"""Text to a tree: a contextual lexer that feeds the parser, and the messages of syntax errors.

Lark's own contextual lexer compiles a regular expression for each state of the parser, which takes
longer than reading a game. This one compiles one, from the grammar's terminals, and asks the
parser's state only whether a word is a keyword.
"""

from __future__ import annotations

import re
from collections.abc import Container, Iterator
from functools import cache
from itertools import islice

from cobra.errors import InputError, LimitError
from cobra.language import limits
from cobra.language.grammar import grammar
from cobra.language.lalr import Parser, UnexpectedToken
from cobra.language.syntax import Node, Token, new_token
from cobra.language.text import Source, quoted, suggestion

_CLOSERS = {"(": ")", "[": "]", "{": "}"}
# The most that one level of nesting keeps on the parser's stack: `if c then a else`.
_STATES_PER_LEVEL = 6
_BARE_EXPONENT = re.compile(r"[0-9]+([eE][0-9]*)(?:[-+][0-9]+)?")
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


def _scanned(text: str) -> Iterator[re.Match[str]]:
    """Only in `WEIGHT 2e1` can a name follow a number, so there a name `e1` keeps its meaning."""
    scan, words, previous = _scanner().finditer, set[str](), ""
    for match in scan(text):
        if match.lastgroup == "SPACE":
            continue
        number = previous.lower() == "weight" and _BARE_EXPONENT.fullmatch(match[0])
        if number and number[1] in words:
            cut = match.start() + number.start(1)
            yield from (*scan(text, match.start(), cut), *scan(text, cut, match.end()))
        else:
            yield match
        previous = match[0]
        words.add(previous.strip("'\""))


def parse(source: Source) -> list[Node]:
    """The statements of a game."""
    _check_length(source)
    parser, literals = Parser(grammar().tables), grammar().literals
    names: set[str] = set()
    brackets: list[Token] = []
    previous = token = new_token("$END", "", 0)
    try:
        for match in _scanned(source.text):
            kind, text = match.lastgroup or "", match.group()
            if kind == "sign":
                kind = literals[text.lower()]
            elif kind == "NAME" and (keyword := literals.get(text.lower())):
                kind = _word_kind(text, keyword, parser.acceptable, names)
            previous, token = token, new_token(kind, text, match.start())
            parser.feed(token)
            if len(parser.stack) > _STATES_PER_LEVEL * limits.DEPTH:
                cause = f"the expression is nested past the limit of {limits.DEPTH:,}"
                raise LimitError(cause, source.place(match.start()))
            if text in _CLOSERS:
                brackets.append(token)
                if len(brackets) > limits.BRACKETS:
                    cause = f"brackets are nested past the limit of {limits.BRACKETS}"
                    raise LimitError(cause, source.place(match.start()))
            elif text in ")]}":
                brackets.pop()
        previous, token = token, new_token("$END", "", token.start_pos + len(token))
        parser.feed(token)
    except UnexpectedToken:
        expected = set(filter(str.isupper, parser.acceptable))
        blamed, cause = _explain(token, previous, brackets, expected)
        raise InputError(cause, source.place(blamed.start_pos)) from None
    return parser.values[0].children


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
    first = grammar().tables.states[grammar().tables.start]
    return [text for text, name in grammar().literals.items() if name in first]
