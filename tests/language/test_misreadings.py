"""Files that are easy to misread: their names and indices are their own."""

import marshal
import os
import zlib
from itertools import product
from random import Random

import pytest

import cobra
from cobra.errors import InputError
from cobra.language.grammar import _bytecode, grammar
from cobra.language.load import load_game, parse_game
from cobra.language.notation import parse_outcome
from cobra.model import build
from cobra.model.evaluate import evaluate
from cobra.model.experiment import Experiment, ExperimentType, Observation
from cobra.model.formula import possible_values
from tests.support import brute_force

OTHERS = "LET other = ['red', 'green', 7, (1, 2), 'blue'][x]"


@pytest.mark.parametrize(
    "use",
    [
        "z[c]",
        "c < 'green'",
        "(if y then 'red' else 'tan')[1]",
        "any(z[k] for k in {c})",
        "[if c == 'red' then 1 else 'no'][1]",
        "z[[c, 'red'][1 + (x > 2)]]",
        "1 + sum(z[k] for k in ['red', 'blue'] if k == c)",
    ],
)
def test_other_strings_in_the_file_change_nothing(use):
    def answers(let):
        game = parse_game(f"""
            SECRET x : 1..5, y : bool, z[['red', 'blue']] : bool  {let}
            LET c = if y then 'red' else 'blue'
            EXPERIMENT e OBSERVE {use}""")
        (kind,) = game.types
        return [kind.outcome_name(Experiment(kind).reading(s)) for s in brute_force.secrets(game)]

    assert answers(OTHERS) == answers("")


def test_what_was_heard_is_an_index_too():
    game = parse_game(f"""
        SECRET x : 1..5  {OTHERS}  STATE seen[['red', 'blue']] : bool = false
        EXPERIMENT e  OBSERVE if x > 2 then 'red' else 'blue'  NEXT seen[outcome] = true""")
    played = Experiment(game.types[0])
    assert game.step(game.start, played, played.reading((0,))) == (1, (0, 1))


def test_an_index_that_may_be_outside_is_still_refused():
    with pytest.raises(InputError, match="the index may be 'green'"):
        parse_game(f"""
            SECRET x : 1..5, z[['red', 'blue']] : bool  {OTHERS}
            EXPERIMENT e OBSERVE z[if x > 2 then 'green' else 'blue']""")


def test_a_cell_may_equal_a_heading(tmp_path):
    (tmp_path / "b.csv").write_text("name,hat,hair\nA,hat,red\nB,no hat,black\nC,no hat,red\n")
    game = load_game("guess-who-board", {"board": str(tmp_path / "b.csv")})
    columns = {
        str(e): [e.reading((person,))[0] for person in range(3)]
        for e in brute_force.experiments(game)
    }
    assert columns["ask (hat,hat)"] == [1, 0, 0] and columns["ask (hair,red)"] == [1, 0, 1]


def test_possible_values_holds_every_value():
    rng, fields = Random(0), [build.field(place, 3) for place in range(2)]

    def term(depth):
        if depth == 0:
            return rng.choice([*fields, build.const(rng.randrange(9))])
        if rng.random() < 0.4:
            pairs = [(rng.choice((-2, 1, 2, 4)), term(depth - 1)) for _ in range(rng.randint(1, 2))]
            return build.linear(pairs, 1)
        index = term(depth - 1)
        options = [term(rng.randrange(depth)) for _ in range(index.hi - index.lo + 1)]
        return build.select(build.total([index], -index.lo), options)

    for root in (term(3) for _ in range(200)):
        values = {evaluate([root], secret)[0] for secret in product(range(3), repeat=2)}
        assert values <= set(possible_values(root)) <= set(range(root.lo, root.hi + 1))


@pytest.mark.parametrize(
    "observed",
    ['["a,b", "a", "z"][x], ["c", "b,c", "z"][x]', '[1, "1", "z"][x]', '[true, "true", "z"][x]'],
)
def test_outcomes_that_read_alike_are_saved_apart(observed, tmp_path):
    game = parse_game(f"SECRET x : 1..3 EXPERIMENT ask OBSERVE {observed}")
    solution = cobra.solve(game)
    assert len(solution.strategy.branches) == 3
    played = Experiment(game.types[0])
    typed = {parse_outcome(played, name) for name in solution.strategy.branches}
    assert typed == {played.reading((x,)) for x in range(3)}
    solution.save(tmp_path / "saved.json")
    assert cobra.verify_file(game, tmp_path / "saved.json").valid


def test_no_two_outcomes_share_a_name_and_plain_names_stay():
    rng, pieces = Random(0), ["a", "b", ",", "!", '"', "1", ""]
    for _ in range(300):
        observations = []
        for place in range(rng.randint(1, 3)):
            words = sorted({"".join(rng.choices(pieces, k=rng.randint(1, 3))) for _ in range(4)})
            labels = tuple(words) if rng.random() < 0.8 else None
            observations.append(Observation(build.field(place, len(words)), labels))
        final = rng.choice([build.TRUE, build.field(9)])
        kind = ExperimentType("e", observations=tuple(observations), final_when=final)
        readings = list(product(*(range(term.lo, term.hi + 1) for term in kind.observed)))
        names = [kind.outcome_name(reading) for reading in readings]
        assert len(set(names)) == len(names)
        for reading, name in zip(readings, names, strict=True):
            if (found := kind.quoted_reading(name)) is not None:
                assert (*found[0], found[1])[: len(reading)] == reading
    kind = parse_game("SECRET x : 1..2 EXPERIMENT e OBSERVE ['a,b', 'c'][x], x").types[0]
    assert kind.outcome_name((0, 1)) == "a,b,1"


@pytest.mark.posix
@pytest.mark.parametrize("opening", ["file", "folder", "owner", "link"])
def test_a_cached_parser_that_another_user_could_write_is_not_run(opening, tmp_path, monkeypatch):
    code = _bytecode()
    monkeypatch.setattr("cobra.language.grammar._generate", lambda text: code)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    grammar.__wrapped__()
    (cached,) = (tmp_path / "cobra").iterdir()
    planted = marshal.dumps(compile("raise AssertionError", "planted", "exec"))
    cached.write_bytes(zlib.crc32(planted).to_bytes(4, "big") + planted)
    assert _bytecode() == planted
    if opening == "owner":
        monkeypatch.setattr(os, "geteuid", lambda: os.getuid() + 1)
    elif opening == "link":
        cached.symlink_to(cached.rename(tmp_path / "elsewhere"))
    else:
        (cached if opening == "file" else cached.parent).chmod(0o770)
    assert "secret" in grammar.__wrapped__().literals
