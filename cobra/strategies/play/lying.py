"""Play against a liar, and play by counting where any subset may be asked."""

from __future__ import annotations

from collections.abc import Sequence
from random import Random

from cobra.engine.counting.volume import character, volume
from cobra.engine.findings import unsolvable
from cobra.engine.interface import Options
from cobra.engine.table.knowledge import TableKnowledge
from cobra.errors import InputError
from cobra.model.experiment import Experiment, Reading
from cobra.model.game import Secret
from cobra.model.runs import Run
from cobra.strategies.liar import position as liar
from cobra.strategies.liar.board import members_of
from cobra.strategies.liar.counted import CountedPosition
from cobra.strategies.liar.listed import ListedPosition
from cobra.strategies.optimal.driver import optimise
from cobra.strategies.play.codemakers import Parts
from cobra.strategies.play.listed import draw_from
from cobra.strategies.play.position import Figures, Leftover, Position
from cobra.strategies.solution import Limits, Task

# If no winning question is found in this time, the greedy one is suggested.
SEARCH_SECONDS = 5


class LyingPosition(Position):
    count: int

    def __init__(self, inner: liar.Position) -> None:
        assert isinstance(inner, CountedPosition | ListedPosition)
        self._inner = inner
        self.game, self.count = inner.game, sum(inner.counts)
        self.over = self.count == 1

    def after(self, experiment: Experiment, reading: Reading) -> LyingPosition | None:
        try:
            return LyingPosition(self._inner.after(experiment, reading))
        except InputError:
            return None

    def names(self, most: int) -> list[str]:
        return [
            name + (f" ({lies} {'lie' if lies == 1 else 'lies'})" if lies else "")
            for name, lies in self._inner.remaining(most)
        ]

    def draw(self, random: Random) -> Secret:
        inner = self._inner
        if isinstance(inner, ListedPosition):
            return draw_from(inner.board.engine.secrets, members_of(inner.state), random)

        def drawn(runs: Sequence[Run]) -> Run:
            weights = [inner.subsets.weight(self.game, [run]) for run in runs]
            greatest = max(weights)
            return random.choices(runs, [weight / greatest for weight in weights])[0]

        run = drawn(inner.left)
        while self.game.is_weighted and run.stop - run.start > 1:
            middle = (run.start + run.stop) // 2
            run = drawn([run._replace(stop=middle), run._replace(start=middle)])
        return (random.randrange(run.start, run.stop),)

    def ranked(self, most: int) -> list[Experiment]:
        inner = self._inner
        if isinstance(inner, CountedPosition):
            solution = optimise(self.game, Task("worst"), Limits(SEARCH_SECONDS), Options())
            if solution.interrupted:
                raise KeyboardInterrupt
            trees = [solution.strategy, inner.greedy()]
            return list(dict.fromkeys(tree.experiment for tree in trees if tree))[:most]
        best = inner.suggest()
        if best is None:
            raise unsolvable(
                self.game, [inner.board.secret(n) for n in members_of(inner.state)[:2]]
            )
        others = [experiment for experiment, _ in inner.ranked(most)] if most > 1 else []
        return list(dict.fromkeys([best, *others]))[:most]

    def _following(self, experiment: Experiment) -> list[tuple[Reading, LyingPosition]]:
        """An answer that is true of no secret is left out where outcomes are not numbered."""
        inner = self._inner
        if isinstance(inner, CountedPosition):
            readings = list(inner.subsets.readings)
        else:
            kind = self.game.types.index(experiment.type)
            labels = set(inner.board.row(inner.state, experiment).tolist())
            readings = sorted(inner.board.reading(kind, label) for label in labels)
        return [(r, left) for r in readings if (left := self.after(experiment, r)) is not None]

    def parts(self, experiment: Experiment) -> Parts:
        """A model is a secret with a way to tell the lies left to it: Berlekamp's volume."""
        answers = max(self._inner.answers, 2)
        questions = character(self._inner.counts, answers)
        parts = []
        for reading, left in self._following(experiment):
            models = volume(left._inner.counts, max(questions - 1, 0), answers)
            parts.append((reading, Leftover(models, models, left.over, left._unfixed())))
        return parts

    def _unfixed(self) -> int:
        inner = self._inner
        if isinstance(inner, CountedPosition):
            return 0 if self.over else self.count
        engine = inner.board.engine
        return TableKnowledge(engine, members_of(inner.state), False, engine.whole.ids).unfixed()

    def figures(self, experiment: Experiment) -> Figures:
        following = [left for _, left in self._following(experiment)]
        answers = max(self._inner.answers, 2)
        questions = character(self._inner.counts, answers)
        left = max(volume(p._inner.counts, questions - 1, answers) for p in following)
        return {
            "outcomes": len(following),
            "largest": max(position.count for position in following),
            "volume": left / volume(self._inner.counts, questions, answers),
        }
