"""The report on a design: its experiments, and the table that turns outcomes into the secret."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from cobra.errors import GameError, InputError
from cobra.model.experiment import Experiment
from cobra.model.numbers import exact, written
from cobra.report.blocks import Block, Charts, Report, Row, TableBlock, Tabs, TreeBlock
from cobra.report.describing import Describer
from cobra.report.text import counted
from cobra.report.tree import TreeNode, add_up
from cobra.strategies.design.costs import cost_of
from cobra.strategies.design.suspects import Suspects, refined

if TYPE_CHECKING:
    from cobra import Design
    from cobra.engine.arrays import Array

PAGE_NODES = 300_000


class DesignReport(Report):
    def __init__(self, design: Design) -> None:
        self.design = design
        self.game, self.title = design.game, design.game.name
        self.subtitle = f"{counted(design.secrets, 'secret')}, a non-adaptive design"

    def facts(self) -> list[tuple[str, str]]:
        design, game = self.design, self.design.game
        ends = game.goal is not None or game.until_inseparable
        aim = "always ends the play" if ends else "identifies every secret"
        shown = {
            "length": design.length,
            "cost": None if design.cost == design.length else written(design.cost or 0),
            "lies": game.lies or None,
            aim: "yes" if design.identifies else "no",
        }
        if design.lower_bound is not None:
            unproved = f"not proved; the least is at least {written(design.lower_bound)}"
            shown["optimal"] = "proved" if design.proved else unproved
        return [(name, str(value)) for name, value in shown.items() if value is not None]

    @property
    def _experiments(self) -> tuple[Experiment, ...]:
        if self.design.experiments is None:
            raise GameError("there is no design to write")
        return self.design.experiments

    @cached_property
    def _suspects(self) -> Suspects:
        return Suspects(self.design.game)

    @cached_property
    def _outcomes(self) -> list[tuple[list[str], Array]]:
        """For each experiment, the names of its outcomes, and which of them each secret gives."""
        columns = []
        for experiment in self._experiments:
            labels = self._suspects.labels(experiment)
            firsts = np.unique(labels, return_index=True)[1]
            readings = self._suspects.observed(experiment)[:, firsts].T.tolist()
            columns.append(([experiment.type.outcome_name(tuple(r)) for r in readings], labels))
        return columns

    def _lookup(self) -> Iterator[list[str]]:
        """Sorted by outcomes, as one looks them up."""
        keys = [labels for _, labels in reversed(self._outcomes)]
        for suspect in np.lexsort(keys).tolist() if keys else range(self.design.secrets):
            outcomes = [names[labels[suspect]] for names, labels in self._outcomes]
            yield [self._suspects.describe(suspect), *outcomes]

    def rows(self) -> Iterator[Row]:
        yield ["secret", *map(str, self._experiments)]
        yield from self._lookup()

    def blocks(self, brief: bool) -> list[Block]:
        design = self.design
        if design.experiments is None:
            return []
        classes, rows, groups = np.zeros(design.secrets, np.int64), [], []
        for place, experiment in enumerate(design.experiments):
            names, labels = self._outcomes[place]
            classes = refined(classes, labels)
            sizes = np.bincount(classes)
            groups.append(len(sizes))
            figures = (len(names), len(sizes), sizes.max(), (sizes == 1).sum())
            rows.append([str(place + 1), str(experiment), *(f"{figure:,}" for figure in figures)])
        header = ["", "experiment", "outcomes", "groups so far", "largest group", "identified"]
        truth = " The figures are for true answers." * bool(design.game.lies)
        note = "Secrets are in one group while they have given the same outcomes." + truth
        blocks: list[Block] = [TableBlock("Experiments", header, rows, left=2, note=note)]
        if design.confused:
            confused = [[" or ".join(f"[{s}]" for s in group)] for group in design.confused]
            blocks.append(
                TableBlock("Not told apart", ["secrets"], confused, note="The first few.")
            )
        if brief or not groups:
            return blocks
        steps = [row[0] for row in rows]
        note = "How many groups there are after each experiment."
        blocks.append(Charts("Groups told apart", note, steps, [("", groups)]))
        note, lies = "The outcome of each experiment, for each secret.", design.game.lies
        header = ["secret", *steps]
        blocks.append(TableBlock("Decoding table", header, self._lookup(), note=note, lies=lies))
        if not lies:
            tree = TreeBlock(self.trees(None, PAGE_NODES)[0][1])
            blocks.append(Tabs("Decision tree", "", [("", [tree])]))
        return blocks

    def trees(self, depth: int | None, most: int) -> list[tuple[str, TreeNode]]:
        """The experiments are played in order, until the goal is known."""
        if self.design.game.lies:
            raise InputError("a design that allows for lies has no tree; write it as HTML or CSV")
        experiments, describer = self._experiments, Describer(self._suspects.secrets)
        costs = [exact(cost_of([e]), self.design.game.cost_scale) for e in experiments]
        nodes = [(TreeNode(), 0, list(range(self.design.secrets)))]
        for node, step, members in nodes:
            if len(members) > 1 and step < len(experiments) and describer.answer(members) is None:
                node.experiment = experiments[step]
            describer.describe(node, members)
            if node.experiment and step != depth and len(nodes) < most:
                names, labels = self._outcomes[step]
                parts = defaultdict(list)
                for member, label in zip(members, labels[members].tolist(), strict=True):
                    parts[label].append(member)
                for label in sorted(parts):
                    node.children.append(TreeNode(names[label], costs[step]))
                    nodes.append((node.children[-1], step + 1, parts[label]))
        for node, _, _ in reversed(nodes):
            add_up(node)
        return [("", nodes[0][0])]
