"""The strategies that `analyze` knows by name."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import partial
from importlib import import_module
from typing import TYPE_CHECKING, NamedTuple, Protocol, cast

from cobra.engine.choice import BELIEFS, COUNTING, LIES, TABLE, Engine
from cobra.engine.interface import Knowledge, Options, Position
from cobra.engine.start import start
from cobra.errors import InputError, LimitError
from cobra.language.text import suggestion
from cobra.model.experiment import Experiment
from cobra.model.objective import OBJECTIVES
from cobra.model.strategy import Figures, Strategy
from cobra.strategies.greedy import at_random, by_ranking, greedy
from cobra.strategies.plan import Chooser, Plan
from cobra.strategies.scores import FIRST, RANKINGS, Ranking, Score
from cobra.strategies.task import DEFAULT_MEMORY, Task

if TYPE_CHECKING:
    from cobra.engine.beliefs.position import BeliefPosition
    from cobra.engine.lies.counted import CountedLies
    from cobra.engine.lies.listed import ListedLies

# Unless it is asked for, greedy play by counting is left out once its states take this memory.
UNASKED_MEMORY = 16 << 20


class Played(Protocol):
    def figures(self) -> Figures: ...

    def strategy(self) -> Strategy | None: ...


@dataclass(frozen=True)
class Context:
    root: Position
    engine: Engine
    options: Options
    # Whether ties go to a consistent experiment.
    prefer: bool
    seed: int
    # For the strategies that play from a fixed list of experiments; None to find one.
    design: Sequence[Experiment] | None = None
    # Its `first` is the experiment that the strategy must start with.
    task: Task = field(default_factory=Task)
    # Greedy play stops once an answer has this probability.
    confidence: Fraction | None = None
    name: str = ""
    # Whether nobody asked for the strategy by name, so that it may be left out if it is slow.
    optional: bool = False
    # Follows the name in the display of progress.
    note: str = ""

    @property
    def known(self) -> Knowledge:
        """For the strategies that only engines with knowledge offer."""
        assert isinstance(self.root, Knowledge)
        return self.root

    def report(self, done: int) -> None:
        # Against a liar no secret is done before the last play is.
        total = 0 if self.root.game.lies else self.root.count
        self.options.report(self.name + self.note, done, total)


class Player(NamedTuple):
    name: str
    # None leaves the strategy out of the table.
    play: Callable[[Context], Played | None]


def _greedy(name: str, ranking: Ranking, context: Context) -> Played | None:
    root, prefer = context.root, context.prefer or ranking is FIRST
    if context.engine is BELIEFS:
        from cobra.strategies.uncertain.greedy import greedy_plan

        return greedy_plan(cast("BeliefPosition", root), context.task, name, context.confidence)
    try:
        if context.engine is COUNTING:
            from cobra.strategies.liar.counted import even_play

            memory = UNASKED_MEMORY if context.optional else DEFAULT_MEMORY
            return even_play(cast("CountedLies", root), context.report, memory)
        if context.engine is LIES:
            return _followed(context, by_ranking(ranking, prefer))
        return greedy(context.known, ranking, prefer, context.report, context.task.first)
    except LimitError:
        # A score by variables can use fewer symmetries than the others.
        if context.optional and (ranking.by_variables or context.engine is COUNTING):
            return None
        raise


def _random(context: Context) -> Played:
    if context.engine is not LIES and context.known.space.listed is None:
        # Classes differ in size, so an even draw needs the experiments themselves.
        root = start(context.root.game, replace(context.options, symmetry=False))
        context = replace(context, root=root)
    return _followed(context, at_random(context.seed))


def _followed(context: Context, choose: Chooser) -> Played:
    if context.engine is not LIES:
        return Plan(context.known, choose, context.report, first=context.task.first)
    from cobra.strategies.liar.graph import play_out

    return play_out(cast("ListedLies", context.root), choose, context.report, context.task.first)


def _imported(module: str, name: str) -> Callable[[Context], Played | None]:
    return lambda context: getattr(import_module(f"cobra.strategies.{module}"), name)(context)


_PLAYS: dict[str, Callable[[Context], Played | None]] = {
    **{name: partial(_greedy, name, ranking) for name, ranking in RANKINGS.items()},
    "random": _random,
    "rollout": _imported("rollout", "rollout"),
    "design-order": _imported("design.ogeran", "design_order"),
    "design-entropy": _imported("design.ogeran", "design_entropy"),
    "design-entropy-consistent": _imported("design.ogeran", "design_entropy_consistent"),
    "consistent-entropy": _imported("design.ogeran", "consistent_entropy"),
    "two-step-entropy": _imported("design.ogeran", "two_step_entropy"),
    **{f"optimal-{name}": _imported("optimal.players", "optimal") for name in OBJECTIVES},
}
ALIASES = {
    "knuth": "max-models",
    "irving": "exp-models",
    "pair-splitting": "exp-models",
    "entropy": "ent-models",
    "kooi": "parts",
}
_BY_SIZES = ("max-models", "exp-models", "ent-models")
_BY_VOLUMES = (*_BY_SIZES, "parts", "first-consistent")
_BY_ENTROPY = ("ent-models", "max-models", "exp-models")
# What the engines offer that cannot play every strategy, and how a refusal names them.
_OFFERED = {
    LIES: ("against lies", (*_BY_VOLUMES, "random", "optimal-worst")),
    COUNTING: ("where secrets are only counted", (*_BY_SIZES, "optimal-worst", "optimal-average")),
    BELIEFS: (
        "where answers or ends are uncertain",
        (*_BY_ENTROPY, *(f"optimal-{name}" for name in OBJECTIVES)),
    ),
}


def defaults(engine: Engine, task: Task) -> Sequence[str]:
    return {
        LIES: _BY_VOLUMES,
        COUNTING: ("max-models", "optimal-worst"),
        BELIEFS: (*_BY_ENTROPY, f"optimal-{task.objective}"),
    }.get(engine, (*RANKINGS, "optimal-average", "optimal-worst"))


def player(strategy: str | Score, engine: Engine = TABLE) -> Player:
    """The strategy of this name, or the greedy one with this score."""
    name = getattr(strategy, "__name__", "score") if callable(strategy) else strategy
    own = "" if callable(strategy) else ALIASES.get(name, name)
    if not callable(strategy) and own not in _PLAYS:
        hint = suggestion(name, [*_PLAYS, *ALIASES])
        raise InputError(f"unknown strategy '{name}'{hint}\nThere are: {', '.join(_PLAYS)}")
    where, offered = _OFFERED.get(engine, ("", [own]))
    if own not in offered and (own or engine is not LIES):
        raise InputError(f"'{name}' cannot be played {where}; there are {', '.join(offered)}")
    if callable(strategy):
        return Player(name, partial(_greedy, name, Ranking(strategy)))
    return Player(name, _PLAYS[own])
