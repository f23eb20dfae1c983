"""The random games must reach all of the language, and mean in it what they mean in Python."""

from fractions import Fraction
from random import Random

from lark import Lark, Token

from cobra.language.functions import BUILTINS
from cobra.model.evaluate import evaluate
from cobra.resources import GRAMMARS
from tests.support.contests import bluff_text, race_text
from tests.support.random_expressions import random_expression
from tests.support.random_texts import draft, parsed
from tests.support.random_uncertain import Tabled

GRAMMAR = (GRAMMARS / "cbg.lark").read_text(encoding="utf-8")


def unused(grammar):
    """The rules, terminals and built-in functions that no generated file has."""
    parser = Lark(grammar, parser="lalr", keep_all_tokens=True, maybe_placeholders=False)
    wanted = {terminal.name for terminal in parser.terminals} - set(parser.ignore_tokens)
    for rule in parser.rules:
        inlined = rule.options.expand1 and len(rule.expansion) == 1
        if rule.alias or not (inlined or rule.origin.name.startswith("_")):
            wanted.add(str(rule.alias or rule.origin.name))
    wanted |= {f"{name}()" for name in BUILTINS}
    for seed in range(600):
        texts = [draft(Random(seed), modern=seed % 2)]
        texts += [race_text(Random(seed)), bluff_text(seed), Tabled(seed).text] if seed < 20 else []
        for node in (node for text in texts for node in parser.parse(text).iter_subtrees()):
            wanted -= {node.data, *(c.type for c in node.children if isinstance(c, Token))}
            if node.data == "call":
                wanted.discard(f"{node.children[0].lower()}()")
    return wanted


def test_the_generator_writes_all_of_the_grammar():
    """One rule and one terminal are added here, to show that a real addition would be missed."""
    grown = GRAMMAR + '\n%extend statement: "HINT"i expr -> hint\n'
    assert unused(grown) == {"hint", "HINT"}


def test_random_expressions_mean_what_they_do_in_python():
    names = {"k": ["x", "y"], "b": ["f"], "s": ["s"], "n": ["z"]}
    for seed in range(150):
        rng = Random(seed)
        text, meaning = random_expression(rng, "bndsw"[seed % 5], names, rng.randint(1, 3))
        values = {"x": rng.randint(1, 3), "y": rng.randint(1, 3), "f": rng.random() < 0.5}
        values |= {"z": rng.randint(-2, 2), "s": set(rng.sample((1, 2, 3), rng.randint(0, 3)))}
        game = parsed(f"""
            SECRET x, y : 1..3, f : bool, z : -2..2, s : set of 1..3
            EXPERIMENT look OBSERVE ({text}) == {written(meaning(values))}""")
        secret = (values["x"] - 1, values["y"] - 1, int(values["f"]), values["z"] + 2)
        secret += tuple(int(member in values["s"]) for member in (1, 2, 3))
        assert evaluate(game.types[0].observed, secret) == (1,), (seed, text, values)


def written(value):
    if isinstance(value, Fraction):
        return f"{value.numerator}.0 / {value.denominator}"
    return "{}" if value == set() else repr(value)
