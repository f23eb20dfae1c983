"""Asks a SAT solver what an experiment would tell of one secret."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from cobra.engine.sat.encoder import Encoder
from cobra.model.experiment import Reading
from cobra.model.formula import Op, Term, walk
from cobra.model.game import Secret


class Probe:
    """The circuit of some observed terms, with the secret and the parameters as assumptions.

    One circuit serves every experiment of a type, and no clause is ever added to it. It is kept
    apart from the knowledge because a solver assigns all of its variables in every call.
    """

    def __init__(self, observed: Sequence[Term]) -> None:
        encoder = Encoder()
        self._circuit = encoder.circuit
        self._observed = [encoder.number(term) for term in observed]
        terms = walk(observed)
        self._fields = [(t.data[0], encoder.number(t)) for t in terms if t.op is Op.FIELD]
        self._slots = [(t.data[0], encoder.number(t)) for t in terms if t.op is Op.PARAM]

    def assumptions(self, secret: Secret) -> list[int]:
        return [lit for field, number in self._fields for lit in number.pin(secret[field])]

    def readings(self, params: Sequence[int], secrets: Iterable[list[int]]) -> Iterator[Reading]:
        """The reading for each secret, given by its `assumptions`."""
        asked = [lit for slot, number in self._slots for lit in number.pin(params[slot])]
        for secret in secrets:
            self._circuit.solve(asked + secret)
            model = self._circuit.model()
            yield tuple([number.read(model) for number in self._observed])
