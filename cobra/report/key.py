"""A decision tree as a numbered identification key, as in a field guide."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from wcwidth import wcswidth

from cobra.report.page.outcomes import question_text
from cobra.report.text import printable
from cobra.report.tree import TreeNode, paths

# The dots after a lead reach this column, or that of the longest lead of its step.
_LEAST_WIDTH = 24


def key_text(trees: Sequence[tuple[str, TreeNode]]) -> str:
    return "\n".join("".join(_key_lines(name, root)) for name, root in trees)


def _key_lines(name: str, root: TreeNode) -> Iterator[str]:
    if name:
        yield printable(name) + "\n"
    if not root.children:
        yield printable(_target(root, {})) + "\n"
    steps = [(path[-1], path[-2:][0]) for path in paths(root) if path[-1].children]
    numbers = {id(node): number for number, (node, _) in enumerate(steps, 1)}
    width = len(str(len(steps)))
    for node, parent in steps:
        origin = "" if node is root else f"  (from {numbers[id(parent)]})"
        question = printable(question_text(node.experiment)) if node.experiment else ""
        yield f"{numbers[id(node)]:>{width}}. {question}{origin}\n"
        # Outcomes that end alike share a line.
        outcomes: dict[str, list[str]] = {}
        for child in node.children:
            outcomes.setdefault(_target(child, numbers), []).append(printable(child.outcome))
        leads = [" or ".join(own) for own in outcomes.values()]
        column = min(max(_LEAST_WIDTH, *map(wcswidth, leads)), 2 * _LEAST_WIDTH)
        for lead, target in zip(leads, outcomes, strict=True):
            dots = "." * (3 + max(column - wcswidth(lead), 0))
            yield f"{' ' * (width + 4)}{lead} {dots} {printable(target)}\n"


def _target(node: TreeNode, numbers: dict[int, int]) -> str:
    if node.experiment is None:
        return node.ending
    return f"{node.experiment} (the key is cut here)" if node.cut else f"go to {numbers[id(node)]}"
