"""Seeded game files for one codebreaker, which use every statement and operator of the language.

Each starts as a small symmetric game. Its clauses keep the symmetry, break it at one value, or
are random expressions. One statement is on each line, so that a failure shrinks by lines.
"""

import re
import warnings
from random import Random
from typing import NamedTuple

import cobra
from tests.support import brute_force
from tests.support.random_expressions import LOGIC, random_expression


class Kind(NamedTuple):
    """A type of experiment. Its parameters and what it observes are given as `names`."""

    name: str
    signature: str
    names: dict
    observed: str
    # Holds for one secret of each experiment, where there is such a condition.
    hit: str = ""
    # Of `outcome`.
    event: str = "outcome"
    requirement: str = ""


class Sketch(NamedTuple):
    lines: list
    names: dict
    kinds: list
    # Goals that keep most of the symmetry.
    goals: tuple


def _number(rng):
    size = rng.randint(2, 6)
    small = "{}" if size <= 3 else "({} % 3 + 1)"
    g = {"k": [small.format("g")], "n": ["g"]}
    kinds = [Kind("guess", "g : 1..n", g, "x == g", "x == g")]
    if rng.random() < 0.5:
        kinds.append(Kind("above", "g : 1..n", g, "x > g"))
    goals = ("x % 2", "x > 2", "y in 1..n : abs(x - y) <= 1", "y in 1..n : x != y")
    names = {"k": [small.format("x")], "n": ["x"]}
    return Sketch([f"PARAM n = {size}", "SECRET x : 1..n"], names, kinds, goals)


def _pegs(rng):
    lines = ["SECRET code[2] : 1..3", "LET same(u, v) = count(u[i] == v[i] for i in 1..2)"]
    lines += ["CONSTRAINT distinct(code)"] * (rng.random() < 0.3)
    observed = rng.choice(("same(code, g)", "count(c in g for c in code) + 3 * same(code, g)"))
    kinds = [
        Kind("guess", "g[2] : 1..3", {"k": ["g[1]", "g[2]"]}, observed, "code == g", "outcome == 0")
    ]
    goals = ("code[1]", "code[1] == code[2]", "c in 1..3 : c in code", "min(code), max(code)")
    return Sketch(lines, {"k": ["code[1]", "code[2]"]}, kinds, goals)


def _pools(rng):
    lines = ["SECRET bad : set of 1..3"] + ["CONSTRAINT size(bad) > 0"] * (rng.random() < 0.5)
    observed = rng.choice(("not disjoint(bad, pool)", "count(i in bad for i in pool)"))
    kinds = [
        Kind("test", "pool : set of 1..3", {"s": ["pool"]}, observed, "bad == pool", "outcome > 0")
    ]
    goals = ("size(bad)", "i in 0..3 : i in bad or i + size(bad) == 0", "1 in bad")
    return Sketch(lines, {"s": ["bad"], "b": ["1 in bad"], "k": ["max(bad else 1)"]}, kinds, goals)


def _order(rng):
    lines = ["SECRET place[3] : 1..3", "CONSTRAINT distinct(place)"]
    demand = rng.choice(("i < j", "i != j"))
    kinds = [
        Kind("compare", "i, j : 1..3", {"k": ["i", "j"]}, "place[i] < place[j]", requirement=demand)
    ]
    goals = (
        "i in 1..3 : place[i] == 2",
        "(u, v) in [(1, 2), (2, 3), (3, 1)] : place[u] < place[v]",
    )
    return Sketch(lines, {"k": ["place[1]", "place[2]", "place[3]"]}, kinds, goals)


def _coins(_rng):
    lines = ["SECRET fake : 1..3, heavy : bool"]
    tilt = "((fake in left) - (fake in right)) * (if heavy then 1 else -1)"
    pans = {"s": ["left", "right"]}
    demand = "disjoint(left, right) and size(left) == size(right)"
    hit = "fake == g and heavy == sign"
    kinds = [
        Kind("weigh", "left, right : set of 1..3", pans, tilt, "", "outcome == 0", demand),
        Kind("name", "g : 1..3, sign : bool", {"k": ["g"], "b": ["sign"]}, hit, hit),
    ]
    return Sketch(lines, {"k": ["fake"], "b": ["heavy"]}, kinds, ("fake", "heavy"))


def _words(_rng):
    lines = ["LET list = ['to', 'be', 'or', 'on', 'no']", "SECRET word : list"]
    observed = "count(c in word for c in g) + (word[1] == g[1])"
    kinds = [Kind("guess", "g : list", {"w": ["g"]}, observed, "word == g", "outcome < 2")]
    names = {"w": ["word"], "k": ["1 + count(c in 'on' for c in word)"]}
    return Sketch(lines, names, kinds, ("word[1]", "c in ['o', 'e'] : c in word"))


def _joined(*groups):
    return {kind: [n for names in groups for n in names.get(kind, ())] for kind in "bnkdsw"}


def _primed(text, kind):
    """The text, about the parameters of a later experiment."""
    return re.sub(rf"\b({'|'.join(_parameters(kind))})\b", r"\1_", text)


def _parameters(kind):
    return re.findall(r"(\w+)(?:\[2\])?(?=, \w+ :| :)", re.sub(r": [^,]+", ":", kind.signature))


class _Writer:
    """Writes a game of the modelling layer. Only a `modern` one has goals, state and decimals."""

    def __init__(self, rng, modern):
        self.rng, self.modern = rng, modern
        self.sketch = rng.choice((_number, _number, _pegs, _pools, _order, _coins, _words))(rng)
        self.finals = rng.random() < 0.5 and any(kind.hit for kind in self.sketch.kinds)
        self.state = rng.choice(("left", "dial", "used", "seen")) if self.new(0.5) else None

    def often(self, chance):
        return self.rng.random() < chance

    def new(self, chance):
        return self.modern and self.often(chance)

    def random(self, kind, *groups):
        depth = self.rng.choice((1, 2) if kind == "n" else (0, 1, 1, 2))
        return f"({random_expression(self.rng, kind, _joined(*groups), depth).text})"

    def lines(self):
        rng, sketch = self.rng, self.sketch
        lines, secret = list(sketch.lines), sketch.names
        if self.often(0.2):
            lines.append(f"CONSTRAINT {self.random('b', secret)} or {self.random('b', secret)}")
        if self.often(0.25):
            factor = rng.choice(("2", "7", "factor", self.random("k", secret)))
            lines += ["LET factor = 3", f"WEIGHT {factor} ({self.random('b', secret)})"]
        if self.new(0.3):
            factor = rng.choice(("0.1", "2.5", "0", f"(0.3 ^ {self.random('k', secret)})"))
            lines.append(f"WEIGHT {factor} {self.random('b', secret)}")
        if self.new(0.55):
            own = (
                self.random("b", secret),
                f"{self.random('k', secret)}, {self.random('w', secret)}",
            )
            lines.append(f"GOAL {rng.choice(sketch.goals + own)}")
        lines += self.declared_state()
        kinds = list(sketch.kinds)
        if self.often(0.3):
            own = {"k": ["p"]}
            kinds.append(
                Kind(
                    "ask",
                    "p : 1..3",
                    own,
                    self.random(rng.choice("bnnk"), secret, own),
                    event="0 < outcome < 2",  # `== 1` is refused where it cannot be 1
                )
            )
        for kind in rng.sample(kinds, len(kinds)):
            lines += self.experiment(kind, kinds)
        return lines + self.idle_move() + ["LIES 0;"] * self.often(0.05)

    def declared_state(self):
        declared = {
            "left": f"stock : 0..2 = {self.rng.randint(1, 2)}",
            "dial": f"dial : 1..3 = {self.rng.randint(1, 3)}",
            "used": "used : set of 1..3 = {}",
            "seen": "seen[3] : bool = false, armed : bool = false",
        }
        return [f"STATE {declared[self.state]}"] if self.state else []

    @property
    def state_names(self):
        names = {
            "left": {"n": ["stock"], "b": ["stock > 0"]},
            "dial": {"k": ["dial"], "b": ["dial == 1"]},
            "used": {"s": ["used"], "b": ["size(used) > 0"]},
            "seen": {"b": ["armed", "seen[1]"]},
        }
        return names.get(self.state, {})

    def idle_move(self):
        if not self.state or not self.often(0.9 if self.state == "dial" else 0.5):
            return []
        change = {
            "left": "stock = min(stock + 1, 2)",
            "dial": "dial = dial % 3 + 1",
            "used": "used = {}",
            "seen": "seen[m] = not seen[m] for m in 1..3 if m > 1 or armed",
        }
        cost = self.rng.choice((0, 0, 1, 0.5))
        return ["EXPERIMENT wait", "  OBSERVE 0", f"  NEXT {change[self.state]}", f"  COST {cost}"]

    def experiment(self, kind, kinds):
        clauses = [f"REQUIRE {kind.requirement}"] * bool(kind.requirement)
        if self.often(0.1):
            clauses.append(
                f"REQUIRE {self.random('b', kind.names)} or {self.random('b', kind.names)}"
            )
        if self.often(0.15):  # a flaw in the formula
            flaw = f"{self.random('b', kind.names)} and {self.random('b', self.sketch.names)}"
            kind = kind._replace(
                observed=f"if {flaw} then 0 else 0 + ({kind.observed})", event="-1 < outcome < 1"
            )
        if kind.event == "outcome" and self.often(0.3):
            clauses += [f"OUTCOME 'on' {kind.observed}", 'OUTCOME "off" otherwise']
            kind = kind._replace(event="outcome == 'on'")
        else:
            clauses.append(f"OBSERVE {kind.observed}")
        if self.finals and kind.hit:
            clauses.append(f"FINAL {self.final(kind)}")
        if self.often(0.3):
            clauses.append(self.later(kind, kind if self.often(0.75) else self.rng.choice(kinds)))
        clauses += self.cost(kind) + (self.effects(kind) if self.state and self.often(0.85) else [])
        return [f"EXPERIMENT {kind.name}({kind.signature})", *(f"  {c}" for c in clauses)]

    def final(self, kind):
        if self.state and self.often(0.4):
            return f"({kind.hit}) {self.rng.choice(('and', 'or'))} {self.state_names['b'][0]}"
        if self.often(0.2):
            return f"({kind.hit}) or {self.random('b', kind.names, self.sketch.names)}"
        return kind.hit

    def later(self, kind, target):
        """Rules about their own type are where a symmetry is most easily overlooked."""
        theirs = {k: [_primed(name, target) for name in names] for k, names in target.names.items()}
        now, then = self.value(kind.names), self.value(theirs)
        one, other = self.rng.choices((1, 2, 3), k=2)
        rule = self.rng.choice(
            (
                f"not ({now} == {one} and {then} == {other})",
                f"not ({now} == {one} and {then} == {other})",
                f"({kind.event}) or {then} != {now}",
                f"({kind.event}) -> {then} >= {now}",
                f"{then} != {now} % 3 + 1",
                f"{self.random('b', kind.names, theirs)} or {self.random('b', theirs)}",
            )
        )
        names = ", ".join(f"{name}_" for name in _parameters(target))
        return f"LATER {target.name}({names}) : {rule}"

    def value(self, names):
        """A number from 1 to 3 that the parameters give."""
        if "k" in names:
            return self.rng.choice(names["k"])
        return f"max({names['s'][0]} else 1)" if "s" in names else f"(1 + ('o' in {names['w'][0]}))"

    def cost(self, kind):
        if self.new(0.45):
            known = kind.names, self.state_names
            costs = (
                "0",
                "0.25",
                "1.5",
                kind.event,
                f"1 + 2 * ({kind.event})",
                self.random("k", *known),
            )
            more = (f"abs({self.random('d', *known)})", f"1 + ({self.value(kind.names)} == 1)")
            return [f"COST {self.rng.choice(costs + more)}"]
        return [f"COST {self.rng.randint(2, 3)}"] * self.often(0.15)

    def effects(self, kind):
        value = self.value(kind.names)
        choices = {
            "left": [["REQUIRE stock > 0", f"NEXT stock = stock - ({kind.event})"]],
            "dial": [
                [f"REQUIRE dial {self.rng.choice(('==', '!=', '<='))} {value}"],
                [f"REQUIRE dial != {value}", f"NEXT dial = {value}"],
                [f"NEXT dial = {self.random('k', kind.names, self.state_names)}"],
            ],
            "used": [
                [f"REQUIRE {value} not in used", f"NEXT used = used + {{{value}}}"],
                [f"REQUIRE {value} not in used", f"NEXT used = {{{value}}} if {kind.event}"],
            ],
            "seen": [
                [f"REQUIRE not seen[{value}]", f"NEXT seen[{value}] = {kind.event}"],
                [f"NEXT armed = armed or ({kind.event})"],
            ],
        }
        return self.rng.choice(choices[self.state])


def _core(rng, modern):
    """The core layer, in the spellings of the thesis and of the released tool."""
    count = rng.randint(3, 4)
    variables = [f"x{i}" for i in range(1, count + 1)]
    listed, quote = ", ".join(variables), rng.choice(("{}", "'{}'"))

    def formula(*names):
        return (
            f"({random_expression(rng, 'b', {'b': names}, rng.randint(1, 2), {'b': LOGIC}).text})"
        )

    counter = rng.choice(("Exactly-1", "Exactly-1", "Exactly-2", "AtMost-1"))
    lines = [
        f"VARIABLES {listed}",
        "Variable y",
        f"{rng.choice(('CONSTRAINT', 'Restriction'))} {counter}({listed})",
        f"ALPHABET {', '.join(quote.format(i) for i in range(1, count + 1))}",
        f"MAPPING {quote.format('X')} {listed}",
    ]
    lines += ["CONSTRAINT !y"] * (rng.random() < 0.5)
    lines += [f"WEIGHT {rng.randint(2, 5)} {formula(*variables)}"] * (rng.random() < 0.25)
    lines += [f"GOAL {rng.choice(('y', listed, formula(*variables, 'y')))}"] * modern
    other = rng.choice(("OUTCOME", "OUTCOMEX"))
    for name, arity in (("one", 1), ("many", rng.randint(2, 3))):
        applied = [rng.choice(("X${}", "X(${})")).format(i) for i in range(1, arity + 1)]
        plain = (f"Or({', '.join(applied)})", f"{applied[0]} <-> y")
        told = rng.choice((*plain, formula(*applied, "y"), formula(*applied, "x1")))
        told = plain[0] if arity == 1 and rng.random() < 0.8 else told
        lines.append(f"EXPERIMENT '{name}' {arity}")
        for demand in ("DISTINCT", "SORTED") if arity > 1 else ():
            places = ", ".join(map(str, range(rng.choice((1, arity - 1)), arity + 1)))
            lines += [f"  PARAMS{rng.choice('_-')}{demand} {places}"] * (rng.random() < 0.7)
        lines += [f"  OUTCOME 'yes' {told}", f"  {other} 'no' !({told})"]
        lines += [f"  COST {rng.randint(1 - modern, 3)}"] * (rng.random() < 0.3)
    lines += ["EXPERIMENT 'sign' 0", "  OUTCOME 'up' y", f"  {other} 'down' !y"]
    return lines + ["  LATER sign : false"] * (rng.random() < 0.1)


def draft(rng, modern):
    lines = _core(rng, modern) if rng.random() < 0.2 else _Writer(rng, modern).lines()
    return "\n".join(lines) + "\n"


def random_text(seed, modern=False):
    """A game that has a secret of positive weight, and an experiment of each type."""
    rng = Random(f"text {seed} {modern}")
    while not playable(text := draft(rng, modern)):
        pass
    return text


def parsed(text):
    """Random expressions draw warnings that are meant for people."""
    with warnings.catch_warnings(action="ignore", category=cobra.InputWarning):
        return cobra.parse(text)


def playable(text):
    try:
        game = parsed(text)
    except cobra.InputError as error:
        if re.search("no secret|never be played|every secret the weight 0", error.cause):
            return False
        raise
    kinds = {experiment.type for experiment in brute_force.experiments(game)}
    weights = (brute_force.weight(game, secret) for secret in brute_force.secrets(game))
    return len(kinds) == len(game.types) and any(weights)
