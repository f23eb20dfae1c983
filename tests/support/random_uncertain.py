"""Seeded games with choices, chances and moving secrets, and their optima by brute force.

A game is drawn as plain tables and then written as a file, so the oracle shares no code with COBRA.
"""

from collections import Counter, defaultdict
from fractions import Fraction
from functools import cache
from itertools import product
from math import inf
from random import Random


class Tabled:
    """The secret is `x`, the parameter `g`, the draws `d` and `e`, and the state `s`."""

    def __init__(self, seed):
        self.rng = rng = Random(f"uncertain {seed}")
        often = self._often
        self.sizes = {"x": rng.randint(2, 5), "g": rng.randint(2, 4), "d": 2, "e": 2, "s": 2}
        self.sizes |= {"outcome": rng.choice((2, 2, 3)), "d": rng.choice((2, 2, 3))}
        self.draw = rng.choice(("CHOICE", "CHOICE", "CHANCE", "CHANCE", None))
        self.lies = int(often(0.12))
        self.has_state, self.has_coin = often(0.3), often(0.15)
        # In a symmetric game, all that matters of `g` and `x` is whether they are equal.
        self.is_symmetric = often(0.25)
        if self.is_symmetric:
            self.sizes["g"], self.has_state = self.sizes["x"], False
        if often(0.15):  # a table of yes-no tests
            self.draw, self.lies, self.has_state, self.has_coin = None, 0, False, False
            self.sizes |= {"x": rng.randint(6, 14), "g": rng.randint(2, 6), "outcome": 2}
            self.is_symmetric = False
        is_plain = self.sizes["x"] > 5
        state = "s" * self.has_state
        drawn = "d" * bool(self.draw) + "e" * self.has_coin
        self.odds = self._table("gx" + "d", (0, 0, 0, 1, 3) if often(0.8) else (1, 2))
        for g, x in product(*map(self._range, "gx")):
            self.odds[1][g, x, 0] = max(1, self.odds[1][g, x, 0])
        self.coin = self._table("gx", (0, 0, 0, 1, Fraction(1, 4), Fraction(1, 10)))
        self.told = self._table("gx" + drawn + state * often(0.5), self._range("outcome"))
        while len(set(self.told[1].values())) < self.sizes["outcome"]:  # a liar can name them all
            self.sizes["outcome"] = max(2, len(set(self.told[1].values())))
            self.told = self._table(self.told[0], self._range("outcome"))
        self.moved = None
        if often(0.25) and not is_plain:
            self.moved = self._table(
                "gx" + drawn, (0, 1) if self.is_symmetric else self._range("x")
            )
            for cell, place in self.moved[1].items() if self.is_symmetric else ():
                self.moved[1][cell] = cell[place]
        self.dial = self._table(("g", "outcome", "s"), (0, 1))
        self.allowed = self._table("gs", (1, 1, 1, 0))
        self.allowed[1][0, 0] = 1
        costs = (0, 1, 1, 2, Fraction(1, 2)) if often(0.35) and not is_plain else (1,)
        self.cost = self._table(("g", "outcome"), costs)
        self.weight = self._table("x", (0, 1, 2, 7, Fraction(1, 10)) if often(0.3) else (1,))
        self.weight[1][(0,)] = 1
        self.has_final = often(0.3) and not is_plain
        self.goal = rng.choice((None, None, "value", "any"))
        some = [(0,), (1,), (2,)] + [(0, 1), (1, 2)] * (self.goal == "any")
        self.right = [rng.choice(some) if self.goal else (x,) for x in self._range("x")]

    def _often(self, chance):
        return self.rng.random() < chance

    def _range(self, name):
        return range(self.sizes[name])

    def _table(self, names, values):
        cells = product(*map(self._range, names))
        table = {cell: self.rng.choice(values) for cell in cells}
        if self.is_symmetric and "g" in names:
            flaw = self.rng.choice(list(table)) if self._often(0.05) else None
            for cell in (cell for cell in table if cell != flaw):
                head = (0, int(cell[0] != cell[1])) if "x" in names else (0,)
                table[cell] = table[head + cell[len(head) :]]
        return tuple(names), table

    def _written(self, table):
        names, cells = table
        index = "0"
        for name in names:
            index = f"({index}) * {self.sizes[name]} + {name}"
        values = (str(float(v)) if isinstance(v, Fraction) else str(v) for v in cells.values())
        return f"[{', '.join(values)}][1 + {index}]"

    @property
    def has_odds(self):
        return self.draw != "CHOICE" and not self.lies

    @property
    def text(self):
        written, last = self._written, {name: size - 1 for name, size in self.sizes.items()}
        lines = [f"SECRET x : 0..{last['x']}", f"WEIGHT ({written(self.weight)}) true"]
        if self.goal == "value":
            lines.append(f"GOAL {[own[0] for own in self.right]}[1 + x]")
        elif self.goal:
            bits = [sum(1 << answer for answer in own) for own in self.right]
            lines.append(f"GOAL i in 0..2 : floor({bits}[1 + x] / 2 ^ i) % 2 == 1")
        lines += ["STATE s : 0..1 = 0"] * self.has_state + ["LIES 1"] * self.lies
        cost = 1 if set(self.cost[1].values()) == {1} else written(self.cost)
        lines.append(f"EXPERIMENT ask(g : 0..{last['g']})")
        if self.draw:
            how = "WHERE {} > 0" if self.draw == "CHOICE" else "BY {}"
            lines.append(f"  {self.draw} d : 0..{last['d']} {how.format(written(self.odds))}")
        lines += [f"  CHANCE e = {written(self.coin)}"] * self.has_coin
        lines += [f"  OBSERVE {written(self.told)}", f"  COST {cost}"]
        lines += ["  FINAL outcome == 0"] * self.has_final
        lines += [f"  NEXT x = {written(self.moved)}"] if self.moved else []
        if self.has_state:
            lines += [f"  REQUIRE {written(self.allowed)} == 1", f"  NEXT s = {written(self.dial)}"]
        return "\n".join(lines) + "\n"


def _read(table, **values):
    names, cells = table
    return cells[tuple(values[name] for name in names)]


class Oracle:
    """A position is the weight of each secret with its lies, the state, and whether it is over."""

    def __init__(self, game, objective, penalty=None, consistent=False):
        self.game, self.objective, self.consistent = game, objective, consistent and game.has_final
        self.price = 1 if objective == "success" else penalty
        self.must_finish = game.has_final and not game.lies
        self.moves, self.within = cache(self._moves), cache(self._within)
        weights = {(x, 0): weight for (x,), weight in game.weight[1].items()}
        self.start = self._position(weights, 0, False)

    def _position(self, weights, state, is_final):
        is_known = set.intersection(*(set(self.game.right[x]) for x, _ in weights))
        kept = dict.fromkeys(weights, 1) if self.objective == "worst" else weights
        return frozenset(kept.items()), state, bool(is_known) and is_final >= self.must_finish

    def _draws(self, g, x):
        game = self.game
        odds = (
            [_read(game.odds, g=g, x=x, d=d) for d in range(game.sizes["d"])] if game.draw else [1]
        )
        heads = _read(game.coin, g=g, x=x) if game.has_coin else 0
        for (d, odd), (e, coin) in product(enumerate(odds), enumerate((1 - heads, heads))):
            if odd and coin:
                yield {"g": g, "x": x, "d": d, "e": e}, Fraction(odd, sum(odds)) * coin

    def branches(self, position, g):
        """For each outcome, its cost and the next position; None if the move is not allowed."""
        game, (weights, s, _), parts = self.game, position, defaultdict(Counter)
        if game.has_state and not _read(game.allowed, g=g, s=s):
            return None
        for (x, lies), weight in weights:
            for values, chance in self._draws(g, x):
                truth = _read(game.told, s=s, **values)
                after = _read(game.moved, **values) if game.moved else x
                for said in range(game.sizes["outcome"]) if lies < game.lies else [truth]:
                    parts[said][after, lies + (said != truth)] += weight * chance
        return {
            said: (
                _read(game.cost, g=g, outcome=said),
                self._position(
                    part, game.has_state and _read(game.dial, g=g, s=s, outcome=said), said == 0
                ),
            )
            for said, part in parts.items()
        }

    def _moves(self, position):
        moves = (self.branches(position, g) for g in range(self.game.sizes["g"]))
        return [move for move in moves if move and (0 in move or not self.consistent)]

    def stop(self, position):
        weights, _, is_over = position
        if is_over or self.price is None:
            return 0 if is_over else inf
        right = self.game.right
        named = max(sum(w for (x, _), w in weights if a in right[x]) for a in range(len(right) + 2))
        return self.price * (sum(w for _, w in weights) - named * (not self.must_finish))

    def _cost(self, move, value):
        if self.objective == "worst":
            return max(cost + value(after) for cost, after in move.values())
        paid = sum(cost * sum(w for _, w in after[0]) for cost, after in move.values())
        return paid * (self.objective == "average") + sum(value(a) for _, a in move.values())

    def _within(self, position, depth):
        moves = [] if position[2] or depth == 0 else self.moves(position)
        costs = (self._cost(move, lambda after: self.within(after, depth - 1)) for move in moves)
        return min([self.stop(position), *costs])

    def _unlimited(self, starts):
        """Lists all positions, and improves their values until none changes."""
        values, pending = {start: self.stop(start) for start in starts}, list(starts)
        for position in pending:
            for move in [] if position[2] else self.moves(position):
                for after in {after for _, after in move.values()} - values.keys():
                    values[after] = self.stop(after)
                    pending.append(after)
        before = None
        while values != before:
            before = dict(values)
            for position in (position for position in reversed(pending) if not position[2]):
                costs = (self._cost(move, values.get) for move in self.moves(position))
                values[position] = min([values[position], *costs])
        return values.get

    def ends_almost_surely(self, first=None):
        """Whether some strategy ends with probability 1. Weights only say what is possible here."""

        def support(position):
            return frozenset((hidden, 1) for hidden, _ in position[0]), *position[1:]

        def options(position):
            if position != "first":
                moves = range(self.game.sizes["g"])
                own = {g: self.branches(position, g) for g in moves}
                return {g: m for g, m in own.items() if m and (0 in m or not self.consistent)}
            return {first: move} if (move := self.branches(start, first)) else {}

        start = support(self.start)
        pending, steps = [start if first is None or start[2] else "first"], defaultdict(list)
        for place in pending:
            weights, state, is_over = start if place == "first" else place
            for g, move in () if is_over else options(place).items():
                parts = {said: support(after) for said, (_, after) in move.items()}
                pending += set(parts.values()) - set(pending)
                for hidden in weights:
                    for said, (_, alone) in self.branches(({hidden}, state, False), g).items():
                        later = {(parts[said], then) for then in support(alone)[0]}
                        steps[place, hidden].append((set(parts.values()), later))
        safe = set(pending)
        while True:
            ends = {(p, hidden) for p in pending if p != "first" and p[2] for hidden in p[0]}
            for _ in steps:
                more = {a for a in steps if any(r <= safe and to & ends for r, to in steps[a])}
                if more <= ends:
                    break
                ends |= more
            kept = {
                p for p in safe if all((p, h) in ends for h in (start if p == "first" else p)[0])
            }
            if kept == safe:
                return pending[0] in safe
            safe = kept

    def optimum(self, max_depth=None, first=None):
        """The total, the worst case or the chance of failure; `inf` if there is no strategy."""
        start, whole = self.start, sum(self.game.weight[1].values())
        if first is None or start[2]:
            is_limited = max_depth is not None
            best = self.within(start, max_depth) if is_limited else self._unlimited([start])(start)
        elif (move := self.branches(start, first)) is None or max_depth == 0:
            return inf
        elif max_depth is None:
            best = self._cost(move, self._unlimited([after for _, after in move.values()]))
        else:
            best = self._cost(move, lambda after: self.within(after, max_depth - 1))
        return Fraction(best) / whole if self.objective == "success" else best
