"""Seeded races and bluffs, and their solution from the whole game tree, with nothing merged."""

import random
from collections import defaultdict
from fractions import Fraction
from functools import cache
from itertools import combinations, product
from math import prod

import highspy

import cobra
from cobra.model.evaluate import evaluate
from cobra.model.experiment import Experiment


def weighted_secrets(game):
    everything = product(*map(range, game.field_sizes))
    secrets = [s for s in everything if evaluate([game.constraint], s)[0]]
    return {secret: prod(evaluate([f.choice for f in game.factors], secret)) for secret in secrets}


def random_race(seed):
    rng = random.Random(seed)
    return cobra.vary(cobra.parse(race_text(rng)), until=rng.choice(("final", "final", "known")))


def race_text(rng):
    """Up to seven secrets with a few tabulated experiments; some have weights or finals."""
    n, tests = rng.randint(3, 7), rng.randint(2, 4)
    rows = [[rng.randint(1, rng.choice((2, 3))) for _ in range(n)] for _ in range(tests)]
    # One question about each secret keeps every pair separable.
    rows += [[int(x == named) for x in range(n)] for named in range(1, n)]
    lines = [f"SECRET x : 1..{n}", f"LET table = {rows}"]
    if rng.random() < 0.4:
        lines.append(f"WEIGHT ({[rng.randint(1, 4) for _ in range(n)]}[x]) true")
    lines.append(f"EXPERIMENT test(t : 1..{len(rows)}) OBSERVE table[t][x]")
    if rng.random() < 0.4:
        lines.append("FINAL table[t][x] == 1")
    lines += ["RACE", f"FIRST x <= {rng.randint(2, n)}", f"SECOND x >= {rng.randint(1, n - 1)}"]
    return "\n".join(lines)


class RaceTree:
    """Plain expectimax on pairs of sets."""

    def __init__(self, game):
        self.game, self.weights = game, weighted_secrets(game)
        listed = (
            Experiment(kind, params)
            for kind in game.types
            for params in product(*map(range, kind.slot_sizes))
        )
        self.readings = {e: {s: e.reading(s) for s in self.weights} for e in listed if e.allowed}
        self.start = tuple(
            frozenset(s for s in self.weights if evaluate([start], s)[0])
            for start in game.contest.starts
        )
        for name in ("share", "parts", "moves", "value", "halving"):
            setattr(self, name, cache(getattr(self, name)))

    def share(self, part, whole):
        return Fraction(*(sum(self.weights[s] for s in secrets) for secrets in (part, whole)))

    def parts(self, mine, experiment):
        """The parts in which the race goes on."""
        parts = defaultdict(set)
        for secret in mine:
            parts[self.readings[experiment][secret]].add(secret)

        def wins(reading):
            final = self.game.has_finals and experiment.type.is_final(reading)
            return len(parts[reading]) == 1 and (final or not self.game.until_final)

        return [frozenset(parts[reading]) for reading in parts if not wins(reading)]

    def options(self, mine, loses):
        """Each legal move's chance, where `loses(part)` is the other player's chance after it."""
        chances = {secret: self.share((secret,), mine) for secret in mine}
        for experiment in self.readings:
            if (parts := self.parts(mine, experiment)) != [mine]:
                chances[experiment] = 1 - sum(self.share(p, mine) * loses(p) for p in parts)
        return chances

    def moves(self, mine, theirs):
        return self.options(mine, lambda part: self.value(theirs, part))

    def value(self, mine, theirs):
        return max(self.moves(mine, theirs).values())

    def halving(self, mine, theirs, halves):
        """The mover's chance, if the mover halves or else if the other player does."""
        chances = self.options(mine, lambda part: self.halving(theirs, part, not halves))
        if not halves:
            return max(chances.values())
        if min(len(mine), len(theirs)) == 1:
            return max(chances[secret] for secret in mine)

        def sizes(experiment):
            return sorted((self.share(p, mine) for p in self.parts(mine, experiment)), reverse=True)

        asked = sorted((e for e in self.readings if e in chances), key=self.game.order)
        return chances[min(asked, key=sizes)]


def random_bluff(seed):
    return cobra.parse(bluff_text(seed))


def bluff_text(seed):
    """Two coins or one die, often loaded or lopsided, under each rule for rolling again."""
    rng = random.Random(seed)
    rule = ("all", "shown", "hidden", "condition")[seed % 4]
    if rng.random() < 0.25:
        lines, scores = ["SECRET a : 0..3", "LET b = 0"], (1, 0)
    else:
        lines, scores = ["SECRET a, b : 0..1"], rng.choice(((1, 1), (1, 1), (2, 1)))
        lines += ["CONSTRAINT a >= b"] * (rng.random() < 0.2)
    lines.append(f"LET score = {scores[0]} * a + {scores[1]} * b")
    lines += [f"WEIGHT {rng.randint(2, 5)} {rng.choice(('a == 0', 'score == 1', 'score == 0'))}"]
    claims = sorted(rng.sample(range(3), rng.randint(2, 3)))
    conditions = ("score >= last(score)", "a >= last(a)", "score != last(score)")
    rule = rng.choice(conditions) if rule == "condition" else rule
    said = [f"CLAIM y in {claims} : score >= y"]
    if rng.random() < 0.3:
        said = [f"CLAIM '{least}' : score >= {least}" for least in claims]
    return "\n".join([*lines, "BLUFF", *said, f"REROLL {rule}"])


def throws(game, last):
    """For each set of fields that may be kept, the chance of each roll."""
    bluff, weights, fields = game.contest, weighted_secrets(game), range(len(game.field_sizes))
    keeps = [()]
    if last is not None and bluff.reroll in ("shown", "hidden"):
        keeps = [kept for n in range(len(fields) + 1) for kept in combinations(fields, n)]
    found = {}
    for kept in keeps:
        rolls = [roll for roll in weights if all(roll[f] == last[f] for f in kept)]
        rolls = [r for r in rolls if last is None or evaluate([bluff.condition], r, last)[0]]
        found[kept] = {r: Fraction(weights[r], sum(weights[o] for o in rolls)) for r in rolls}
    return found


def bluff_tree_value(game):
    """One sequence-form program for the whole tree: it knows nothing of rounds or of hands.

    Each player remembers all that they saw and did, and an accepted claim shows the roll to both.
    """
    claims, shown = game.contest.claims, game.contest.reroll == "shown"
    choices = [{}, {}]  # for each player: what is known -> (own last move, the moves now)
    payoffs = defaultdict(Fraction)  # the first player's wins, by both players' last moves
    options = cache(lambda last: throws(game, last))

    def move(lasts, player, knows, action):
        choices[player].setdefault(knows, (lasts[player], set()))[1].add((knows, action))
        return tuple((knows, action) if p == player else lasts[p] for p in (0, 1))

    def play(public, lasts, chance, last, floor):
        roller = len(public) % 2
        if floor == len(claims):
            payoffs[lasts] += chance * roller
            return
        for kept, rolls in options(last).items():
            keeping = move(lasts, roller, ("keep", public, lasts[roller]), kept)
            for (roll, p), claim in product(rolls.items(), range(floor, len(claims))):
                said = move(keeping, roller, ("claim", keeping[roller], roll), claim)
                heard = ("call", public, lasts[1 - roller], kept if shown else None, claim)
                true = evaluate([claims[claim].formula], roll)[0]
                payoffs[move(said, 1 - roller, heard, "challenge")] += chance * p * (true != roller)
                history = (*public, (kept if shown else None, roll, claim))
                play(history, move(said, 1 - roller, heard, "accept"), chance * p, roll, claim + 1)

    play((), (None, None), Fraction(1), None, 0)
    return _sequence_form_value(choices, payoffs)


def _sequence_form_value(choices, payoffs):
    solver = highspy.Highs()
    solver.silent()
    plan = {None: solver.addVariable(1, 1)}
    plan.update((m, solver.addVariable()) for _, moves in choices[0].values() for m in moves)
    for before, moves in choices[0].values():
        solver.addConstr(solver.qsum(plan[m] for m in moves) == plan[before])
    worth = {knows: solver.addVariable(0, 1) for knows in choices[1]}
    after = defaultdict(list)
    for knows, (before, _) in choices[1].items():
        after[before].append(worth[knows])
    for (first, second), chance in payoffs.items():
        after[second].append(float(chance) * plan[first])
    for knows, (_, moves) in choices[1].items():
        for second in moves:
            solver.addConstr(worth[knows] <= solver.qsum(after[second]))
    solver.maximize(solver.qsum(after[None]))
    return solver.getObjectiveValue()


def guarantees(game, roller, challenge):
    """What a strategy wins at least as first player, and concedes at most as second.

    `roller(last roll, lowest claim)` gives the mix of fields to keep and a function from a roll to
    its mix of claims; `challenge(last roll, lowest claim, kept, claim)` gives a probability.
    """
    claims, shown = game.contest.claims, game.contest.reroll == "shown"
    options = cache(lambda last: throws(game, last))
    true = cache(lambda roll, claim: evaluate([claims[claim].formula], roll)[0])

    @cache
    def least(last, floor):
        if floor == len(claims):
            return 0
        keeps, says = roller(last, floor)
        called, accepted = defaultdict(int), defaultdict(int)
        for kept, share in keeps.items():
            for roll, chance in options(last)[kept].items():
                for claim, p in says(roll).items():
                    assert claim >= floor
                    seen = (kept if shown else None, claim)
                    called[seen] += share * chance * p * true(roll, claim)
                    accepted[seen] += share * chance * p * (1 - most(roll, claim + 1))
        return sum(min(called[seen], accepted[seen]) for seen in called)

    @cache
    def most(last, floor):
        def best(kept, roll):
            calls = {c: challenge(last, floor, kept, c) for c in range(floor, len(claims))}
            wins = (
                q * true(roll, c) + (1 - q) * (1 - least(roll, c + 1)) for c, q in calls.items()
            )
            return max(wins, default=0)

        return max(
            sum(p * best(k, r) for r, p in rolls.items()) for k, rolls in options(last).items()
        )

    return least(None, 0), most(None, 0)
