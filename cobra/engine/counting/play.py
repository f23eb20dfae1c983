"""Turns the steps of a search, which only count, into questions about real secrets."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from cobra.engine.counting.search import PLAIN, Step
from cobra.engine.counting.splits import even_split
from cobra.engine.counting.volume import Counts, character, spheres
from cobra.model.runs import Run

# For each answer, how many secrets with each number of lies left it is true of.
Parts = list[list[int]]


def even_parts(counts: Counts, answers: int) -> Parts:
    """Greedy play: each class in turn, the heaviest first, evens out the answers' volumes."""
    sizes = spheres(character(counts, answers) - 1, len(counts) - 1, answers)
    rooms, parts = [0] * answers, [[0] * len(counts) for _ in range(answers)]
    for lies in reversed(range(len(counts))):
        for answer, share in enumerate(even_split(counts[lies], sizes[lies], rooms)):
            parts[answer][lies] = share
            rooms[answer] -= share * sizes[lies]
    return parts


def shortest_parts(count: int, answers: int) -> list[int]:
    """Without lies: sizes that give the least total, as well as the least worst case.

    Every secret is then found at the last level of the tree or at the one before, and all but one
    of the questions at the last level use every answer.
    """
    if count <= answers:
        return [1] * count + [0] * (answers - count)
    least = answers ** (character((count,), answers) - 2)
    full, rest = divmod(count - answers * least, answers - 1)
    sizes = [least + (answers - 1) * share for share in even_split(full, 1, [0] * answers)]
    sizes[-1] += rest
    return sizes


def step_parts(counts: Counts, questions: int, step: Step, answers: int) -> Parts:
    """The step's question for a state that it wins.

    The secrets take the places of the step's, those with the most lies left first, so none has
    more lies than its place allows for. Those with none left then go where there is most room.
    """
    if len(counts) == 1:
        return [[size] for size in shortest_parts(counts[0], answers)]
    parts = [[0] * len(counts) for _ in range(answers)]
    vacant = [(0, 1)] if step is PLAIN else _places(step)
    for lies in range(len(counts) - 1, 0, -1):
        count = counts[lies]
        while count:
            answer, places = vacant.pop()
            taken = min(count, places)
            parts[answer][lies] += taken
            count -= taken
            vacant += [(answer, places - taken)] * (places > taken)
    sizes = spheres(questions - 1, len(counts) - 1, answers)
    rooms = [-sum(n * size for n, size in zip(part, sizes, strict=True)) for part in parts]
    for part, share in zip(parts, even_split(counts[0], 1, rooms), strict=True):
        part[0] = share
    return parts


def _places(step: Step) -> list[tuple[int, int]]:
    """Answers with how many places they have, those for the most lies last."""
    answers = range(len(step.parts) - 1, -1, -1)
    return [(a, step.parts[a][lies]) for lies in range(1, len(step.counts)) for a in answers]


def assigned(left: Iterable[Run], parts: Sequence[Sequence[int]]) -> list[Run]:
    """Runs of secrets with their answers. The last answer takes the first secrets of each class."""
    wanted = [list(part) for part in parts]
    runs = []
    for start, stop, lies in left:
        for answer in reversed(range(len(parts))):
            taken = min(stop - start, wanted[answer][lies])
            if taken:
                runs.append(Run(start, start + taken, answer))
                wanted[answer][lies] -= taken
                start += taken
    return runs
