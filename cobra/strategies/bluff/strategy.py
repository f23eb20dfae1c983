"""A solved bluff: both players' mixed strategies, for any round."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

from cobra import watch
from cobra.errors import InputError
from cobra.model.declaration import spans
from cobra.model.game import Secret
from cobra.strategies.bluff.hands import START
from cobra.strategies.bluff.round import Chance, Mix, RoundPlan
from cobra.strategies.bluff.solving import Menu, Rounds
from cobra.strategies.contest import TextTable, chance_text

# The fields of the last roll that are kept.
Kept = tuple[int, ...]
# In floats, a probability below this is only noise, and is left out of tables.
NOISE = 1e-9


class HandPlay(NamedTuple):
    """What the roller claims with some rolls, which no later play tells apart."""

    example: Secret
    # The highest claim that is true, if any is.
    truth: str | None
    chance: Chance
    claims: dict[str, Chance]


class BluffStrategy:
    def __init__(self, rounds: Rounds) -> None:
        self._rounds, self._hands, self._rolls = rounds, rounds.hands, rounds.hands.rolls
        self.game = self._rolls.game
        self._rule = self._rolls.bluff.reroll
        # The names of the claims, from the lowest.
        self.claims = [claim.name for claim in self._rolls.bluff.claims]
        self.exact = rounds.values.exact is not None

    def round(self, last_roll: Secret | None = None, last_claim: str | None = None) -> BluffRound:
        """The first round, or the one after `last_claim` was accepted and `last_roll` shown."""
        if last_roll is None and last_claim is None:
            return BluffRound(self, None, 0)
        if last_roll is None or last_claim is None:
            raise InputError("a later round needs both the last roll and the last claim")
        if last_claim == self.claims[-1]:
            raise InputError(f"no round follows '{last_claim}': whoever accepts it has lost")
        return BluffRound(self, tuple(last_roll), self._claim(last_claim) + 1)

    def rounds(self) -> Iterator[BluffRound]:
        """The rounds that optimal play reaches, each for one of the last rolls that lead to it."""
        pending, seen = [self.round()], set()
        for round_ in pending:
            yield round_
            for play in round_.hands():
                position = self._position(play.example)
                for claim in play.claims:
                    accepted = 1 - round_.challenges()[claim] > NOISE
                    if accepted and (position, claim) not in seen:
                        seen.add((position, claim))
                        pending.append(self.round(play.example, claim))

    def _claim(self, name: str) -> int:
        if name not in self._claim_numbers:
            raise InputError(f"there is no claim '{name}'")
        return self._claim_numbers[name]

    @cached_property
    def _claim_numbers(self) -> dict[str, int]:
        return {name: number for number, name in enumerate(self.claims)}

    @cached_property
    def _roll_numbers(self) -> dict[object, int]:
        return {part: number for number, part in enumerate(self._rolls.parts)}

    def _roll(self, roll: Secret) -> int:
        fits = len(roll) == len(self.game.field_sizes)
        if not fits or self._rolls.part(roll) not in self._roll_numbers:
            raise InputError(f"{roll} is not a roll of this game")
        return self._roll_numbers[self._rolls.part(roll)]

    def _position(self, roll: Secret) -> int:
        return int(self._hands.position_of[self._hands.hand_of[self._roll(roll)]])

    def _number(self, chance: Any) -> Chance:
        return Fraction(chance) if self.exact else float(chance)

    def describe(self, roll: Secret, kept: Sequence[int] | None = None) -> str:
        """A roll as people write it; with `kept`, a `_` stands for each other field."""
        words = []
        for declaration, cells in spans(self.game.unknowns):
            own = declaration.words(roll[cells])
            if kept is not None:
                if declaration.kind == "set":
                    pairs = zip(declaration.cell_names(), roll[cells], strict=True)
                    own = [name if present else f"!{name}" for name, present in pairs]
                own = [
                    word if field in kept else "_" for field, word in enumerate(own, cells.start)
                ]
            words += own
        return " ".join(words)

    def tables(self, rounds: Sequence[BluffRound] | None = None) -> list[TextTable]:
        """For these rounds, by default for all that optimal play reaches."""

        def rows(part: str) -> Iterator[tuple[str, ...]]:
            for round_ in self.rounds() if rounds is None else rounds:
                last = "" if round_.last_roll is None else self.describe(round_.last_roll)
                for row in getattr(round_, part)():
                    yield round_.last_claim or "(start)", last, *row

        lead = ("after claim", "last roll")
        return [
            TextTable("Rounds", (*lead, "roller wins", "keeps"), rows("_round_rows")),
            TextTable(
                "The roller", (*lead, "rolls", "true", "chance", "claims"), rows("_roller_rows")
            ),
            TextTable("The caller", (*lead, "hears", "challenges"), rows("_caller_rows")),
        ]

    def record(self) -> dict[str, Any]:
        """The strategies for every round, as they are saved."""
        hands, rolls = self._hands, self._rolls
        rounds: list[dict[str, Any]] = []
        for position in range(len(hands.positions)):
            for floor in range(len(self.claims)):
                watch.step("saving", len(rounds), len(hands.positions) * len(self.claims))
                rounds.append(self._round_record(position, floor))
        pairs = zip(rolls.secrets, hands.hand_of, strict=True)
        return {
            "claims": self.claims,
            "interchangeable": rolls.groups,
            "rolls": [{"roll": self.game.describe(roll), "hand": hand} for roll, hand in pairs],
            "hands": [{"hand": h, "position": p} for h, p in enumerate(hands.position_of.tolist())],
            "options": [{"option": o, "gives": gives} for o, gives in enumerate(hands.options)],
            "positions": [{"position": p, "options": o} for p, o in enumerate(hands.positions)],
            "rounds": rounds,
        }

    def _round_record(self, position: int, floor: int) -> dict[str, Any]:
        def saved(chance: Any) -> str | float:
            return str(chance) if self.exact else float(chance)

        def pairs(mix: Mix) -> object:
            return next(iter(mix)) if len(mix) == 1 else [[c, saved(p)] for c, p in mix.items()]

        rounds = self._rounds
        menu = rounds.best_menu(position, floor)
        plan = rounds.plans[menu][floor]
        claims = zip(rounds.supports[menu].tolist(), plan.claims, strict=True)
        heard = [rounds.plans[other][floor].challenges for other in rounds.menus[position]]
        return {
            "position": position,
            "lowest": floor,
            "option": pairs(plan.options),
            "claim": [[hand, pairs(mix)] for hand, mix in claims],
            "challenge": [list(map(saved, challenges)) for challenges in heard],
        }


class BluffRound:
    """Probabilities are fractions if the strategy is exact, and otherwise floats."""

    def __init__(self, strategy: BluffStrategy, last_roll: Secret | None, floor: int) -> None:
        self._strategy, self._floor = strategy, floor
        self._rounds, self._hands, self._rolls = strategy._rounds, strategy._hands, strategy._rolls
        self.last_roll = last_roll
        self.last_claim = strategy.claims[floor - 1] if floor else None
        position = START if last_roll is None else strategy._position(last_roll)
        self._best = self._rounds.best_menu(position, floor)
        values = self._rounds.values
        low, high = float(values.low[position, floor]), float(values.high[position, floor])
        # The probability that the roller wins, and how far from it the truth can be.
        self.value: Chance = (low + high) / 2
        self.error_bound = (high - low) / 2 + 2**-52
        if values.exact is not None:
            self.value, self.error_bound = values.exact[position, floor], 0.0

    def keeps(self) -> dict[Kept, Chance]:
        """The roller's mix of the fields to keep. It is `()` where nothing can be kept."""
        mix = self._plan(self._best).options
        return {self._kept(option): self._strategy._number(p) for option, p in mix.items()}

    def claims(self, roll: Secret, kept: Sequence[int] | None = None) -> dict[str, Chance]:
        """The roller's mix of claims. `kept` matters if it is shown; the default is the best."""
        menu, hand = self._menu(kept), self._hands.hand_of[self._strategy._roll(roll)]
        support = self._rounds.supports[menu].tolist()
        if hand not in support:
            raise InputError(
                f"the roll [{self._strategy.describe(roll)}] cannot come in this round"
            )
        return self._named(self._plan(menu).claims[support.index(hand)])

    def challenges(self, kept: Sequence[int] | None = None) -> dict[str, Chance]:
        """For each claim that may be made, the probability that the caller challenges it."""
        return self._usual if kept is None else self._challenges(self._menu(kept))

    @cached_property
    def _usual(self) -> dict[str, Chance]:
        return self._challenges(self._best)

    def _challenges(self, menu: Menu) -> dict[str, Chance]:
        chances = map(self._strategy._number, self._plan(menu).challenges)
        return dict(zip(self._strategy.claims[self._floor :], chances, strict=True))

    def hands(self) -> Iterator[HandPlay]:
        """What optimal play may roll in this round, from the lowest."""
        strategy, hands, plan = self._strategy, self._hands, self._plan(self._best)
        chances: Mix = Counter()
        examples: dict[int, int] = {}
        for option, share in plan.options.items():
            for hand, weight in hands.options[option]:
                chances[hand] += share * Fraction(weight, hands.totals[option])
            for roll in self._rolls.throws[self._throw(option)]:
                examples.setdefault(hands.hand_of[roll], roll)
        mixes = dict(zip(self._rounds.supports[self._best].tolist(), plan.claims, strict=True))
        for hand in sorted(chances, key=lambda hand: (hands.levels[hand], hand)):
            truth = strategy.claims[hands.levels[hand] - 1] if hands.levels[hand] else None
            example, chance = self._rolls.secrets[examples[hand]], strategy._number(chances[hand])
            yield HandPlay(example, truth, chance, self._named(mixes[hand]))

    def _plan(self, menu: Menu) -> RoundPlan:
        return self._rounds.plans[menu][self._floor]

    def _named(self, mix: Mix) -> dict[str, Chance]:
        return {self._strategy.claims[c]: self._strategy._number(p) for c, p in mix.items()}

    def _menu(self, kept: Sequence[int] | None) -> Menu:
        if kept is None or self.last_roll is None or self._strategy._rule != "shown":
            return self._best
        throw = self._rolls.kept[self._rolls.part(self.last_roll, kept)]
        return (self._hands.option_of[throw],)

    def _throw(self, option: int) -> int:
        last = self.last_roll
        choices = [0] if last is None else self._rolls.choices[self._strategy._roll(last)]
        return next(throw for throw in choices if self._hands.option_of[throw] == option)

    def _kept(self, option: int) -> Kept:
        if self.last_roll is None or self._strategy._rule not in ("shown", "hidden"):
            return ()
        fields = []
        part = self._rolls.keeping[self._throw(option)]
        for group, values in zip(self._rolls.groups, part, strict=True):
            wanted = Counter(values)
            for field in group:
                wanted[self.last_roll[field]] -= 1
                fields += [field] if wanted[self.last_roll[field]] >= 0 else []
        return tuple(sorted(fields))

    def _round_rows(self) -> Iterator[tuple[str, ...]]:
        describe, last = self._strategy.describe, self.last_roll
        keeps = {describe(last, k) if last and k else "nothing": p for k, p in self.keeps().items()}
        yield chance_text(self.value), _mix_text(keeps)

    def _roller_rows(self) -> Iterator[tuple[str, ...]]:
        for example, truth, chance, claims in self.hands():
            roll = self._strategy.describe(example)
            yield roll, truth or "", chance_text(chance), _mix_text(claims)

    def _caller_rows(self) -> Iterator[tuple[str, ...]]:
        return ((claim, chance_text(chance)) for claim, chance in self.challenges().items())


def _mix_text(mix: dict[str, Chance]) -> str:
    shown = {name: chance for name, chance in mix.items() if chance > NOISE}
    if len(shown) == 1:
        return next(iter(shown))
    return ", ".join(f"{name} ({chance_text(chance)})" for name, chance in shown.items())
