"""A decision tree made ready to show: with the secrets that reach each node, and their cost."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from cobra.model.experiment import Experiment
from cobra.model.numbers import Number
from cobra.report.text import counted

MOST_NODES = 2_000_000


@dataclass(slots=True)
class TreeNode:
    """The point reached by `outcome`. A figure is None where it is not known."""

    outcome: str = ""
    # What that outcome cost.
    cost: Number = 0
    # None where the play is over.
    experiment: Experiment | None = None
    children: list[TreeNode] = field(default_factory=list)
    secrets: int | None = None
    # The secret, if only one remains; at the end of a play, the first few.
    secret: str | None = None
    # Where a play ends on several secrets, it names them all.
    names: Callable[[], Iterator[str]] | None = None
    # At the end of a play, what was found out, if that is not one secret.
    answer: str | None = None
    weight: int | None = None
    # What is still to pay from here: at worst, and summed over the weight.
    worst: Number | None = None
    total: Number | None = None

    @property
    def cut(self) -> bool:
        return self.experiment is not None and not self.children

    @property
    def average(self) -> float | None:
        return None if self.total is None or not self.weight else float(self.total / self.weight)

    @property
    def ending(self) -> str:
        count = "done" if self.secrets is None else counted(self.secrets, "secret")
        return self.answer or self.secret or count


def add_up(node: TreeNode) -> None:
    """Sets what is still to pay at a node, once that is set for its children."""
    if node.experiment is None:
        node.worst = node.total = 0
    elif node.children and all(child.worst is not None for child in node.children):
        node.worst = max(child.cost + (child.worst or 0) for child in node.children)
        if node.weight is not None:
            node.total = sum(c.cost * (c.weight or 0) + (c.total or 0) for c in node.children)


def paths(root: TreeNode) -> Iterator[list[TreeNode]]:
    """The way to each node, depth first. The one list is changed from step to step."""
    path, pending = [root], [iter(root.children)]
    yield path
    while pending:
        child = next(pending[-1], None)
        if child is None:
            pending.pop()
            path.pop()
        else:
            path.append(child)
            pending.append(iter(child.children))
            yield path
