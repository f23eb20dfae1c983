"""Play against a liar, and play by counting where any subset may be asked."""

from __future__ import annotations

from collections.abc import Sequence
from random import Random

from cobra.engine.interface import Options
from cobra.engine.lies.counted import CountedLies
from cobra.engine.lies.listed import ListedLies
from cobra.model.experiment import Experiment, Reading
from cobra.model.game import Game, Secret
from cobra.model.objective import WORST
from cobra.model.runs import Run
from cobra.strategies.greedy import rank
from cobra.strategies.liar.counted import evenly
from cobra.strategies.optimal.driver import optimise
from cobra.strategies.play.codemakers import Parts
from cobra.strategies.play.listed import best_moves, draw_from
from cobra.strategies.play.situation import Leftover, Prospects, Situation
from cobra.strategies.scores import Ranking
from cobra.strategies.task import Limits, Task

# If no winning question is found in this time, the greedy one is suggested.
SEARCH_SECONDS = 5


class LyingSituation(Situation):
    def __init__(self, game: Game, now: CountedLies | ListedLies, ranking: Ranking) -> None:
        self.game, self.count, self.over = game, now.count, now.over
        self._now, self._ranking = now, ranking

    def after(self, experiment: Experiment, reading: Reading) -> LyingSituation | None:
        left = self._now.after(experiment, reading)
        if left is None:
            return None
        return LyingSituation(self.game.after(experiment, reading), left, self._ranking)

    def names(self, most: int) -> list[str]:
        return [
            name + (f" ({lies} {'lie' if lies == 1 else 'lies'})" if lies else "")
            for name, lies in self._now.remaining(most)
        ]

    def draw(self, random: Random) -> Secret:
        now = self._now
        if isinstance(now, ListedLies):
            return draw_from(now.table.engine.secrets, now.members, random)

        def drawn(runs: Sequence[Run]) -> Run:
            weights = [now.subsets.weight(self.game, [run]) for run in runs]
            greatest = max(weights)
            return random.choices(runs, [weight / greatest for weight in weights])[0]

        run = drawn(now.left)
        while self.game.is_weighted and run.stop - run.start > 1:
            middle = (run.start + run.stop) // 2
            run = drawn([run._replace(stop=middle), run._replace(start=middle)])
        return (random.randrange(run.start, run.stop),)

    def ranked(self, most: int) -> list[Experiment]:
        if isinstance(self._now, ListedLies):
            moves = best_moves(self._now, self._ranking, most)
            if self.game.is_weighted:
                # The worst case is the measure, so weights only break ties.
                found, tied = rank(self._now, self._ranking, prefer=True)
                row = tied[self._now.expected_loads()[tied].argmin()]
                moves = list(dict.fromkeys([found.batch[int(found.ids[row])], *moves]))
            return moves[:most]
        solution = optimise(self.game, Task(WORST), Limits(SEARCH_SECONDS), Options())
        if solution.interrupted:
            raise KeyboardInterrupt
        trees = [solution.strategy, evenly(self._now)]
        return list(dict.fromkeys(tree.experiment for tree in trees if tree))[:most]

    def parts(self, experiment: Experiment) -> Parts:
        """A model is a secret with a way to tell the lies left to it: Berlekamp's volume."""
        parts = []
        for reading, left in self._now.split(experiment):
            models = self._now.volume(left)
            parts.append((reading, Leftover(models, models, left.over, left.unfixed())))
        return parts

    def figures(self, experiment: Experiment) -> Prospects:
        parts = [left for _, left in self._now.split(experiment)]
        return {
            "outcomes": len(parts),
            "largest": max(part.count for part in parts),
            "volume": max(map(self._now.volume, parts)) / self._now.volume(),
        }
