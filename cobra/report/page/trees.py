"""A decision tree as the data that the page's script reads."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cache
from itertools import islice

from cobra.model.numbers import to_json
from cobra.report.page.outcomes import OutcomeLabels, question_text
from cobra.report.text import printable
from cobra.report.tree import TreeNode


def tree_data(root: TreeNode, most_names: int) -> dict[str, object]:
    """The nodes as columns of numbers, breadth first. The script makes elements of those opened."""
    nodes, outcomes, labels = [root], [""], OutcomeLabels()
    for node in nodes:
        if node.experiment is not None:
            nodes += node.children
            outcomes += [labels.of(node.experiment.type, own.outcome) for own in node.children]
    texts: dict[object, int] = {}
    worded = cache(question_text)

    def numbered(items: Iterable[object]) -> list[int]:
        return [-1 if item is None else texts.setdefault(item, len(texts)) for item in items]

    names, is_whole = {}, root.worst is not None
    for number, node in enumerate(nodes):
        if node.names is not None:
            names[number] = numbered(islice(node.names(), most_names))
            most_names -= len(names[number])
            is_whole &= len(names[number]) == node.secrets
    return {
        "outcome": numbered(outcomes),
        "experiment": numbered(node.experiment and worded(node.experiment) for node in nodes),
        "secret": numbered(node.secret for node in nodes),
        "answer": numbered(node.answer for node in nodes),
        "children": [len(node.children) for node in nodes],
        "secrets": [node.secrets for node in nodes],
        "worst": [to_json(node.worst) for node in nodes],
        "average": [node.average and round(node.average, 2) for node in nodes],
        "names": names,
        "namesAll": is_whole,
        "legend": labels.legend,
        "texts": [printable(str(text)) for text in texts],
    }
