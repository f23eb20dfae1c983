"""Questions about the secrets that fit some knowledge, answered by an incremental SAT solver."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice, tee

from cobra.engine.sat.binary import Number
from cobra.engine.sat.counting import BUDGET, count_models
from cobra.engine.sat.encoder import Encoder
from cobra.engine.sat.enumeration import combinations, possible_values
from cobra.engine.sat.models import Models
from cobra.engine.sat.probe import Probe
from cobra.model import build
from cobra.model.experiment import Experiment, ExperimentType, Reading
from cobra.model.formula import Formula
from cobra.model.game import Game, Secret

# More secrets than this are counted without being kept.
MOST_LISTED = 1 << 16
# With more than this, the counter first gets a little time to show that there are too many.
FEW = 1 << 10
# For more secrets than this, a circuit made for the one experiment repays its making.
MOST_PROBED_BY_TYPE = 1 << 9
# How many variables may pile up, beyond twice those in use, before the solver starts afresh.
SLACK = 1 << 10

Partition = dict[Reading, tuple[int, int]]


@dataclass
class _Listing:
    """The models of the knowledge that was last partitioned: the next call often shares it."""

    known: tuple[int, ...]
    secrets: list[Secret]
    weights: list[int]
    assumptions: dict[ExperimentType, list[list[int]]] = field(default_factory=dict)
    # The experiment that was last probed, and its reading for each secret.
    experiment: Experiment | None = None
    readings: list[Reading] = field(default_factory=list)


class SatSolver:
    """Knowledge is a sequence `known` of what `literals` returned, in any order.

    Those numbers stay valid for the life of the `SatSolver`. They are not the SAT solver's own
    variables, so the clauses of branches that an analysis has left can be thrown away.
    """

    def __init__(self, game: Game) -> None:
        self.game = game
        self._facts: list[tuple[Experiment, Reading]] = []
        self._fact_numbers: dict[tuple[Experiment, Reading], int] = {}
        self._probes: dict[ExperimentType, Probe] = {}
        self._listing: _Listing | None = None
        self._too_many: tuple[int, ...] | None = None
        self._start_afresh(())

    def literals(self, experiment: Experiment, reading: Reading) -> tuple[int, ...]:
        """Assumptions which say that the experiment had this outcome."""
        fact = (experiment, reading)
        if fact not in self._fact_numbers:
            self._facts.append(fact)
            self._fact_numbers[fact] = len(self._facts)
        return (self._fact_numbers[fact],)

    def formula(self, known: Sequence[int]) -> Formula:
        """The knowledge as one formula over the secret."""
        return build.all_of((self.game.constraint, *map(self._fact, known)))

    def satisfiable(self, known: Sequence[int]) -> bool:
        return self.model(known) is not None

    def model(self, known: Sequence[int]) -> Secret | None:
        assumptions = self._assume(known)
        if not self._encoder.circuit.solve(assumptions):
            return None
        model = self._encoder.circuit.model()
        return tuple(number.read(model) for number in self._fields)

    def models(self, known: Sequence[int]) -> Iterator[Secret]:
        """Every secret that fits, once and in no particular order."""
        assumptions = self._assume(known)
        return combinations(self._encoder.circuit, self._fields, assumptions)

    def count(self, known: Sequence[int]) -> int:
        listing = self._list(known)
        if listing:
            return len(listing.secrets)
        count = Models(self.formula(known), self.game.field_sizes).count
        return sum(1 for _ in self.models(known)) if count is None else count

    def fixed(self, known: Sequence[int]) -> int:
        """How many propositional variables have the same value in every secret that fits."""
        part = self._listed_part(known)
        if part is None:
            assumptions = self._assume(known)
            possible = possible_values(self._encoder.circuit, self._fields, assumptions)
        else:
            possible = [{secret[i] for secret in part} for i in range(len(self._fields))]
        return self.game.variable_count - sum(
            1 if boolean else len(values)
            for values, boolean in zip(possible, self.game.boolean_fields, strict=True)
            if len(values) > 1
        )

    def readings(self, experiment: Experiment, known: Sequence[int]) -> list[Reading]:
        """The outcomes that are possible, in order."""
        if self._listing and self._listing.known == tuple(known):
            return sorted(set(self._probe_listing(self._listing, experiment)))
        assumptions = self._assume(known)
        observed = [self._encoder.number(t) for t in experiment.apply(experiment.type.observed)]
        return sorted(combinations(self._encoder.circuit, observed, assumptions))

    def partition(self, experiment: Experiment, known: Sequence[int]) -> Partition:
        """The number and the weight of the secrets for each possible outcome, in order."""
        listing = self._list(known)
        if not listing:
            return self._count_parts(experiment, known) or self._stream_parts(experiment, known)
        parts: dict[Reading, list[int]] = {}
        readings = self._probe_listing(listing, experiment)
        for reading, weight in zip(readings, listing.weights, strict=True):
            parts.setdefault(reading, []).append(weight)
        return {reading: (len(parts[reading]), sum(parts[reading])) for reading in sorted(parts)}

    def _start_afresh(self, known: Sequence[int]) -> None:
        self._encoder = encoder = Encoder()
        self._fields: list[Number] = [
            encoder.number(build.field(i, size)) for i, size in enumerate(self.game.field_sizes)
        ]
        encoder.require(self.game.constraint)
        self._assumptions = {fact: encoder.literal(self._fact(fact)) for fact in known}
        self._most_variables = 2 * encoder.circuit.variables + SLACK

    def _fact(self, number: int) -> Formula:
        experiment, reading = self._facts[number - 1]
        return experiment.apply([experiment.type.outcome(reading).formula])[0]

    def _assume(self, known: Sequence[int]) -> list[int]:
        if self._encoder.circuit.variables > self._most_variables:
            self._start_afresh(known)
        for fact in known:
            if fact not in self._assumptions:
                self._assumptions[fact] = self._encoder.literal(self._fact(fact))
        return [self._assumptions[fact] for fact in known]

    def _weight(self, secret: Secret) -> int:
        return int(self.game.weight_of(secret))

    def _count_parts(self, experiment: Experiment, known: Sequence[int]) -> Partition | None:
        """A partition by the model counter, unless there are weights or it gives up."""
        if self.game.is_weighted:
            return None
        parts = {}
        for reading in self.readings(experiment, known):
            formula = self.formula([*known, *self.literals(experiment, reading)])
            count = Models(formula, self.game.field_sizes).count
            if count is None:
                return None
            parts[reading] = (count, count)
        return parts

    def _stream_parts(self, experiment: Experiment, known: Sequence[int]) -> Partition:
        """A partition by one pass over the secrets, none of which is kept."""
        probe = Probe(experiment.apply(experiment.type.observed))
        secrets, probed = tee(self.models(known))
        readings = probe.readings((), map(probe.assumptions, probed))
        parts: Partition = {}
        for secret, reading in zip(secrets, readings, strict=True):
            count, weight = parts.get(reading, (0, 0))
            parts[reading] = (count + 1, weight + self._weight(secret))
        return dict(sorted(parts.items()))

    def _list(self, known: Sequence[int]) -> _Listing | None:
        key = tuple(known)
        if key == self._too_many:
            return None
        if self._listing is None or self._listing.known != key:
            secrets = self._models_if_listable(known)
            if secrets is None:
                self._too_many = key
                return None
            self._listing = _Listing(key, secrets, [self._weight(secret) for secret in secrets])
        return self._listing

    def _models_if_listable(self, known: Sequence[int]) -> list[Secret] | None:
        models = islice(self.models(known), MOST_LISTED + 1)
        secrets = list(islice(models, FEW))
        if len(secrets) == FEW:
            count = count_models(self.formula(known), self.game.field_sizes, BUDGET // 10)
            if count is not None and count > MOST_LISTED:
                return None
        secrets += models
        return secrets if len(secrets) <= MOST_LISTED else None

    def _listed_part(self, known: Sequence[int]) -> list[Secret] | None:
        """The secrets that fit, if the knowledge is that of the listing and one fact more."""
        listing = self._listing
        if listing is None or not known or listing.known != tuple(known[:-1]):
            return None
        experiment, reading = self._facts[known[-1] - 1]
        readings = self._probe_listing(listing, experiment)
        return [s for s, own in zip(listing.secrets, readings, strict=True) if own == reading]

    def _probe_listing(self, listing: _Listing, experiment: Experiment) -> list[Reading]:
        if listing.experiment != experiment:
            kind = experiment.type
            assumptions: Iterable[list[int]]
            if len(listing.secrets) > MOST_PROBED_BY_TYPE:
                probe = Probe(experiment.apply(kind.observed))
                assumptions = map(probe.assumptions, listing.secrets)
            else:
                probe = self._probes[kind] = self._probes.get(kind) or Probe(kind.observed)
                if kind not in listing.assumptions:
                    listing.assumptions[kind] = list(map(probe.assumptions, listing.secrets))
                assumptions = listing.assumptions[kind]
            listing.readings = list(probe.readings(experiment.params, assumptions))
            listing.experiment = experiment
        return listing.readings
