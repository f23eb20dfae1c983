"""A bluff: advice for both players, or play against the computer."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import partial
from random import Random
from typing import NamedTuple, TypeVar

from cobra.cli.playing.console import Console
from cobra.cli.playing.turns import PLAYERS, Turns
from cobra.cli.playing.typed import parse_secret
from cobra.engine.interface import Options
from cobra.errors import InputError
from cobra.language.data.letters import fold
from cobra.language.symbols import atoms
from cobra.language.text import quoted, suggestion
from cobra.model.contest import Bluff
from cobra.model.evaluate import evaluate
from cobra.model.game import Secret
from cobra.report import play as report
from cobra.strategies.bluff.strategy import NOISE, BluffRound, BluffStrategy, Kept
from cobra.strategies.play.dice import Dice, pick

Choice = TypeVar("Choice")
_CALLS = {
    **dict.fromkeys(("challenge", "c", "liar"), True),
    **dict.fromkeys(("accept", "a"), False),
}


class BluffState(NamedTuple):
    roller: int
    # A round's luck is fixed before it starts, so `undo` cannot roll again.
    seed: float
    last_roll: Secret | None = None
    last_claim: str | None = None


class BluffTurns(Turns[BluffState]):
    moves = (
        ("keep> 3 3", "the values to keep; or `none`, or `all`"),
        ("roll> 2 3 3 5 6", "the roll on the table, or `hidden` while you cannot see it"),
        ("claim> CLAIM", "a claim above the last one, or enough of its beginning"),
        ("call> accept", "see the roll, and play on from it (`a`)"),
        ("call> challenge", "win if the claim is false, and lose if it is true (`c`)"),
    )

    def __init__(self, console: Console, strategy: BluffStrategy, role: str, options: Options):
        super().__init__(console, strategy.game, role)
        assert isinstance(self.game.contest, Bluff)
        self._strategy, self._rules = strategy, self.game.contest
        self._dice = Dice(self.game, self._rules, options)

    def play(self, random: Random) -> int:
        return self.run(BluffState(0, random.random()), self._strategy.round().value)

    def step(self, state: BluffState) -> BluffState | int:
        roller, seed, last, _ = state
        caller, describe = 1 - roller, self._strategy.describe
        round_, luck = self._strategy.round(last, state.last_claim), Random(seed)
        rolling, following = Random(luck.random()), luck.random()
        self.console.say("", f"Round {self.move}. To roll: {self.name(roller)}")
        kept = self._keep(round_, roller, luck)
        roll = self._roll(state, kept, rolling)
        claim = self._claim(round_, roller, roll, kept, luck)
        shown = None
        if last is not None and self._rules.reroll == "shown":
            shown = describe(last, kept) if kept else "none"
        self.console.tell(
            "claim",
            f"Claim: {claim}" + (f" (kept: {shown})" if shown else ""),
            move=self.move,
            player=PLAYERS[roller],
            kept=shown,
            claim=claim,
        )
        chance = round_.challenges(kept)[claim]
        calls = {True: chance, False: 1 - chance}
        words = {True: "challenge", False: "accept"}
        challenged = self._choose(caller, "call", calls, words.__getitem__, _read_call, luck)
        if roll is None:
            roll = self.ask("the roll was", partial(self._read_roll, last, kept))
        formula = self._rules.claims[self._strategy.claims.index(claim)].formula
        true = bool(evaluate([formula], roll)[0])
        verb = "Challenged" if challenged else "Accepted"
        self.console.tell(
            "move",
            f"{verb}. The roll is {describe(roll)}, so the claim is {str(true).lower()}.",
            move=self.move,
            player=PLAYERS[roller],
            roll=describe(roll),
            claim=claim,
            true=true,
            challenged=challenged,
        )
        if challenged:
            return roller if true else caller
        if claim == self._strategy.claims[-1]:
            self.console.say("No claim is higher.")
            return roller
        return BluffState(caller, following, roll, claim)

    def _choose(
        self,
        player: int,
        what: str,
        mix: Mapping[Choice, Fraction | float],
        show: Callable[[Choice], str],
        read: Callable[[str], Choice],
        luck: Random,
    ) -> Choice:
        """The computer follows the optimal mix; a person may see it."""
        drawn = pick(mix, luck)
        if not self.is_human(player):
            return drawn

        def advise() -> None:
            shares = {show(choice): share for choice, share in mix.items() if share > NOISE}
            self.console.tell(
                "advice",
                report.mix_line(f"{what} ({self.name(player)})", shares, show(drawn)),
                move=self.move,
                player=PLAYERS[player],
                decision=what,
                mix={name: float(share) for name, share in shares.items()},
                drawn=show(drawn),
            )

        if self.advising:
            advise()
        return self.ask("accept or challenge" if what == "call" else what, read, hint=advise)

    def _keep(self, round_: BluffRound, roller: int, luck: Random) -> Kept:
        last = round_.last_roll
        if last is None or self._rules.reroll not in ("shown", "hidden"):
            return ()

        def show(kept: Kept) -> str:
            return self._strategy.describe(last, kept) if kept else "none"

        return self._choose(
            roller, "keep", round_.keeps(), show, partial(self._read_kept, last), luck
        )

    def _roll(self, state: BluffState, kept: Kept, luck: Random) -> Secret | None:
        if self.advising:
            read = partial(self._read_roll, state.last_roll, kept)
            return self.ask("roll, or `hidden`", lambda t: None if fold(t) == "hidden" else read(t))
        roll = self._dice.roll(state.last_roll, kept, luck)
        if self.is_human(state.roller):
            text = self._strategy.describe(roll)
            self.console.tell("roll", f"You roll {text}", move=self.move, roll=text)
        return roll

    def _claim(
        self, round_: BluffRound, roller: int, roll: Secret | None, kept: Kept, luck: Random
    ) -> str:
        read = partial(_read_claim, list(round_.challenges(kept)))
        if roll is None:
            return self.ask("claim", read)
        return self._choose(roller, "claim", round_.claims(roll, kept), str, read, luck)

    def _read_roll(self, last: Secret | None, kept: Kept, text: str) -> Secret:
        roll = parse_secret(self.game, text)
        if not self._dice.can_come(roll, last, kept):
            raise InputError(f"the roll {self._strategy.describe(roll)} cannot come in this round")
        return roll

    def _read_kept(self, last: Secret, text: str) -> Kept:
        """Values in any order, or in their places with `_` for the rest."""
        fields = range(len(last))
        if fold(text) in ("none", "nothing", "hidden", "all"):
            return tuple(fields) if fold(text) == "all" else ()
        own = [atoms(fold(self._strategy.describe(last, [field]))) for field in fields]
        values = ["".join(word for word in words if word != "_") for words in own]
        words = atoms(fold(text))
        if len(words) == 1 and words[0] not in values:
            words = list(words[0])
        kept: list[int] = []
        for place, word in enumerate(words):
            free = [field for field in fields if values[field] == word and field not in kept]
            if word != "_" and not free:
                raise InputError(
                    f"the last roll, {self._strategy.describe(last)}, has no {quoted(word)} "
                    "left to keep; type values, `none` or `all`"
                )
            kept += [place] if place in free and len(words) == len(last) else free[:1]
        return tuple(sorted(kept))


def _read_claim(claims: list[str], text: str) -> str:
    typed = fold(text.strip("\"'"))
    fitting = [claim for claim in claims if fold(claim) == typed]
    if not fitting and not typed.isdecimal():
        fitting = [claim for claim in claims if fold(claim).startswith(typed)]
    if len(fitting) != 1:
        listed = ", ".join(claims if len(claims) <= 10 else [*claims[:3], "...", claims[-1]])
        hint = "" if typed.isdecimal() else suggestion(text, claims)
        raise InputError(f"{quoted(text)} is not one of the claims that are left: {listed}{hint}")
    return fitting[0]


def _read_call(text: str) -> bool:
    if fold(text) not in _CALLS:
        raise InputError(f"type `accept` or `challenge`, not {quoted(text)}")
    return _CALLS[fold(text)]
