"""A play that leaves the game's word lists. The game is read again, with longer lists."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from math import prod

import numpy as np

from cobra.cli.playing.typed import parse_history
from cobra.engine.arrays import list_assignments
from cobra.engine.tape import evaluate_columns
from cobra.errors import InputError
from cobra.language.compiler import More
from cobra.language.data.letters import Spelling, is_turkish, letters_of
from cobra.language.notation import parse_experiment, parse_outcome
from cobra.language.symbols import atoms, symbols_of
from cobra.model.declaration import Declaration
from cobra.model.game import Game
from cobra.strategies.play.conflicts import all_but, facts_of
from cobra.strategies.play.listed import in_game
from cobra.strategies.play.situation import Answer, History

# Unlisted answers are looked for among no more secrets than this.
MOST_TRIED = 2**22


def _is_word_list(declaration: Declaration) -> bool:
    domain = declaration.domain
    return declaration.kind == "value" and all(isinstance(word, str) for word in domain)


def _lengths(declaration: Declaration) -> set[int]:
    return {len(letters_of(str(word))) for word in declaration.domain}


def _guessed_lists(game: Game) -> list[Declaration]:
    return [d for kind in game.types for d in kind.parameters if _is_word_list(d)]


class WordLists:
    """A game, and the words that were added to it."""

    def __init__(
        self, game: Game, reopen: Callable[[More], Game], more: More | None = None
    ) -> None:
        self.game, self._reopen, self._more = game, reopen, more or {}

    @property
    def has_words(self) -> bool:
        return bool(_guessed_lists(self.game))

    def _adding(self, words: More) -> WordLists | None:
        """None if there is nothing to add, or the rules cannot take it."""
        if not any(words.values()):
            return None
        more = {**self._more}
        more |= {name: [*more.get(name, ()), *own] for name, own in words.items()}
        try:
            longer = self._reopen(more)
        except InputError:
            return None
        # A table has no lists to lengthen.
        return None if longer == self.game else WordLists(longer, self._reopen, more)

    def with_guess(self, text: str) -> WordLists | None:
        """If the text is an experiment but for words off the list, and the rules can score it."""
        words = atoms(text)
        for kind in self.game.types:
            named = len(words) > 1 and words[0].casefold() == kind.name.casefold()
            slots = [d for d in kind.parameters for _ in range(d.cells)]
            if len(words) - named != len(slots):
                continue
            strays: dict[str, list[str]] = {}
            for declaration, word in zip(slots, words[named:], strict=True):
                if _is_word_list(declaration) and (stray := _stray(declaration, word)):
                    strays.setdefault(declaration.name, []).append(stray)
            longer = self._adding(strays)
            if longer is not None and _is_scored(longer.game, text):
                return longer
        return None

    def with_guesses_as_answers(self) -> WordLists | None:
        """Every word that may be guessed may be the secret too, and all are as likely."""
        guesses = dict.fromkeys(str(w) for d in _guessed_lists(self.game) for w in d.domain)
        words = {}
        for declaration in filter(_is_word_list, self.game.unknowns):
            listed, lengths = set(declaration.domain), _lengths(declaration)
            # Lists that share no word hold different things, such as faults and tests.
            if not listed.isdisjoint(guesses):
                unlisted = (word for word in guesses if word not in listed)
                words[declaration.name] = [w for w in unlisted if len(letters_of(w)) in lengths]
        return self._adding(words)

    def after(self, texts: Sequence[str]) -> tuple[WordLists, list[Answer]]:
        """Reads `EXPERIMENT=OUTCOME` for each move, and lengthens the lists where one needs it."""
        lists = self
        for text in texts:
            lists = lists.with_guess(text.rpartition("=")[0]) or lists
        return lists, parse_history(lists.game, texts)

    def carried(self, history: History) -> tuple[list[Answer], Game]:
        """A history from a game with shorter lists as one of this game, and the game after it."""
        game, carried = self.game, list[Answer]()
        for old, reading in history:
            experiment = in_game(game, old)
            name = old.type.outcome_name(reading)
            carried.append((experiment, parse_outcome(experiment, name, game.start)))
            game = game.after(*carried[-1])
        return carried, game

    def fitting(self, history: History) -> list[str]:
        """The secrets that fit a history; none if there are too many to try."""
        game = self.game
        if prod(game.field_sizes) > MOST_TRIED:
            return []
        secrets = list_assignments(game.constraint, game.field_sizes, MOST_TRIED)
        if secrets is None:
            return []
        learnt = all_but(game.lies, facts_of(game, self.carried(history)[0]))
        fits = np.flatnonzero(evaluate_columns([learnt], secrets)[0])
        return [game.describe(secret) for secret in secrets[:, fits].T.tolist()]


def _stray(declaration: Declaration, typed: str) -> str | None:
    """The word as the list would spell it, if it is not there but is as long as some that are."""
    listed = "".join(map(str, declaration.domain))
    word = Spelling(turkish=is_turkish(listed)).of(typed)
    word = word.upper() if listed.isupper() else word
    is_new = symbols_of(declaration.domain).find(typed) is None
    has_signs = not word.isalnum() and listed.isalnum() and word.isascii()
    fits = len(letters_of(word)) in _lengths(declaration) and not has_signs
    return word if is_new and fits else None


def _is_scored(game: Game, text: str) -> bool:
    """Rules that compare a word only as a whole say the same of a new one for every secret."""
    try:
        experiment = parse_experiment(game, text)
    except InputError:
        return False
    return any(term.reads for term in experiment.apply(experiment.type.tabled))
