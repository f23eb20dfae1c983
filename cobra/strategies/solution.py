"""What an exact search answers."""

from __future__ import annotations

import json
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

import cobra
from cobra import watch
from cobra.display import Displayed
from cobra.errors import GameError, InternalError, LimitError, TimeUpError
from cobra.model.experiment import Experiment
from cobra.model.game import Game
from cobra.model.numbers import Number, written
from cobra.model.strategy import Figures, Strategy
from cobra.strategies.task import Task

if TYPE_CHECKING:
    from cobra.storage.strategy import Claims

# A replay may take a tenth of the run, which counts as no shorter than the start of a command.
REPLAY_SHARE, SHORTEST_RUN = 0.1, 0.2


class RefutedError(InternalError):
    """Writing a proof showed that the search's lower bound is false."""


class ProofFile(NamedTuple):
    file: str
    # Whether it shows the strategy optimal, or that none exists; if not, only a bound.
    complete: bool
    lower_bound: Number | None
    # Whether the checker has accepted it.
    checked: bool = False
    # On the chance of success, in place of the lower bound.
    upper_bound: Number | None = None


class Found(Protocol):
    """A complete strategy, whose tree is grown only if it is asked for."""

    def figures(self) -> Figures: ...

    def strategy(self) -> Strategy | None: ...

    def first_move(self) -> Experiment | None: ...


class Grown(NamedTuple):
    """A strategy that needs no engine. Against a liar, its branches grow as they are visited."""

    known_figures: Figures
    root: Strategy | None
    # Plays against a liar meet again, so they are saved as a graph. This gives the file's keys.
    graph: Callable[[], dict[str, Any]] | None = None

    def figures(self) -> Figures:
        return self.known_figures

    def strategy(self) -> Strategy | None:
        return self.root

    def first_move(self) -> Experiment | None:
        return self.root.experiment if self.root else None


@dataclass(frozen=True)
class Solution(Displayed):
    """The best strategy found. Bounds are on the total, the worst case or the chance of success.

    If `proved` with no `upper_bound`, no strategy meets the task.
    """

    game: Game = field(repr=False)
    task: Task
    _: KW_ONLY
    proved: bool
    lower_bound: Number | None = None
    upper_bound: Number | None = None
    figures: Figures | None = None
    found: Found | None = field(default=None, repr=False, compare=False)
    # With `for_proof`, each method's solver as it ended.
    solvers: Mapping[str, object] = field(default_factory=dict, repr=False, compare=False)
    # Whether Ctrl-C stopped the search.
    interrupted: bool = False
    # If time ran out before there was a strategy: what was being done.
    phase: str | None = None
    # What cut the search short, other than the time or Ctrl-C: a full disk, or a lack of memory.
    failure: str | None = None
    # What `prove` wrote.
    proof: ProofFile | None = None
    # The method that settled the game, and why each of some others did not apply.
    method: str | None = field(default=None, compare=False)
    declined: Mapping[str, str] = field(default_factory=dict, repr=False, compare=False)
    # Counts of the search: its positions, its hits in the cache, and what each shortcut saved.
    stats: Mapping[str, int] = field(default_factory=dict, repr=False, compare=False)
    # What the methods have to say: a name and a text each.
    facts: tuple[tuple[str, str], ...] = field(default=(), repr=False, compare=False)

    @cached_property
    def strategy(self) -> Strategy | None:
        """The decision tree; None if there is none, or if the game is over before it starts."""
        return self.found.strategy() if self.found else None

    def predict(self, rows: Any) -> Any:
        """For each row of a frame, the likeliest answer, and its probability."""
        return cobra.predict(self, rows)

    def __getstate__(self) -> dict[str, object]:
        """The engine that would grow the tree stays behind."""
        found = self.found and Grown(self.found.figures(), self.strategy, self._graph)
        return vars(self) | {"found": found, "solvers": {}}

    @property
    def _graph(self) -> Callable[[], dict[str, Any]] | None:
        return self.found.graph if isinstance(self.found, Grown) else None

    @property
    def _claims(self) -> Claims:
        from cobra.storage.strategy import Claims

        return Claims(self.task.max_depth, self.task.consistent, self.task.first)

    def replay(self) -> None:
        """Play every secret by the plain rules. Raises InternalError unless the figures agree."""
        from cobra.verify.replay import InvalidError, replay

        try:
            if self.task.needs_beliefs(self.game):
                from cobra.verify.uncertain import replay_beliefs

                scoring = self.task.objective, self.task.penalty
                figures = replay_beliefs(self.game, self.strategy, self._claims, *scoring)
            elif self._graph is not None:
                from cobra.verify.liar import replay_graph

                # As `verify` would read it from a file.
                record = json.loads(json.dumps(self._graph()))
                figures = replay_graph(self.game, record, self._claims)
            else:
                figures = replay(self.game, self.strategy, self._claims)
        except InvalidError as error:
            raise InternalError(f"the strategy that was found breaks the rules: {error}") from None
        _, reached = self.task.objective.shown(self.lower_bound or 0, self.upper_bound or 0)
        if figures != self.figures or self.task.objective.value(figures) != reached:
            raise InternalError(f"the search gave {self.figures}, but a replay finds {figures}")

    def replay_if_cheap(self, run_seconds: float) -> None:
        figures, allowed = self.figures, REPLAY_SHARE * max(run_seconds, SHORTEST_RUN)
        if figures is None:
            return
        if self._graph is not None or self.task.needs_beliefs(self.game):
            # Its time cannot be told beforehand, so it is tried.
            with suppress(TimeUpError, LimitError), watch.watching(allowed / 2):
                self.replay()
            return
        slots = max((len(kind.slot_sizes) for kind in self.game.types), default=0)
        # In microseconds, as measured on the library's games.
        if figures.secrets * (70 + 0.4 * slots) + 1000 * len(figures.histogram) <= 1e6 * allowed:
            self.replay()

    def notes(self) -> list[tuple[str, str]]:
        """Further lines for people: a name and a text each."""
        first = self.found and self.found.first_move()
        notes = [*self.facts] + [("first", str(first))] * bool(first)
        if self.phase is not None:
            notes += [("phase", self.phase), ("lower bound", written(self.lower_bound or 0))]
        notes += [("evidence", evidence)] if (evidence := self._evidence()) else []
        notes += [("method", self.method)] if self.method and self.stats else []
        notes += [(name, f"{count:,}") for name, count in self.stats.items()]
        return notes + [(f"not {name}", reason) for name, reason in self.declined.items()]

    def _evidence(self) -> str:
        proof, said = self.proof, ["proved by search"] if self.proved else []
        if proof is not None:
            what = "" if proof.complete else f" for at least {written(proof.lower_bound or 0)}"
            if proof.upper_bound is not None and not proof.complete:
                what = f" for at most {float(proof.upper_bound):.6g}"
            if proof.checked and proof.complete:
                said = []
            said.append(f"proof {'checked' if proof.checked else 'written'}{what}, in {proof.file}")
        return "; ".join(said)

    def save(self, path: str | Path, setting: Mapping[str, Any] | None = None) -> None:
        """Write the strategy for `verify`. `setting` records how the game was opened."""
        from cobra.storage.document import write_document

        kind, body = self.record()
        write_document(path, kind, self.game, setting or {}, body)

    def record(self) -> tuple[str, dict[str, Any]]:
        """The kind of its saved file, and the keys of that kind."""
        from cobra.storage import liar, strategy, uncertain

        figures, task = self.figures, vars(self.task)
        if figures is None:
            raise GameError("there is no strategy to save")
        shown = {"proved": self.proved, "lower_bound": self.lower_bound}
        if self.task.needs_beliefs(self.game):
            body = uncertain.uncertain_body(self.strategy, figures, task | shown)
            return strategy.GRAPH_KIND, body
        if self._graph is not None:
            notes = {"objective": self.task.objective, **shown}
            return liar.KIND, liar.liar_body(figures, self._claims, notes, self._graph())
        given = {key: value for key, value in task.items() if key != "penalty"}
        return strategy.KIND, strategy.strategy_body(self.strategy, figures, given | shown)
