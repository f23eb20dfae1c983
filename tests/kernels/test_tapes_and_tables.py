"""The kernels against their plain twin, `evaluate`, with every instruction set."""

from itertools import product
from random import Random

import numpy as np
import pytest

import cobra
from cobra import watch
from cobra.engine.arrays import ColumnIndex, count_assignments, list_assignments
from cobra.engine.batch import list_experiments
from cobra.engine.secrets import Secrets, list_secrets
from cobra.engine.start import table_start
from cobra.engine.table import labels
from cobra.engine.table.pairs import PairTape
from cobra.engine.tape import evaluate_columns
from cobra.engine.workers import Workers
from cobra.errors import TimeUpError
from cobra.kernels.base import vectors
from cobra.kernels.tables.table import Table
from cobra.model import build
from cobra.model.evaluate import evaluate
from cobra.strategies.scores import RANKINGS
from tests.support import brute_force
from tests.support.random_games import random_formula, random_game, random_term

SIZES = (3, 2, 7, 2, 9)
LEAVES = [build.field(number, size) for number, size in enumerate(SIZES)]
EVERYTHING = list(product(*map(range, SIZES)))


@pytest.fixture(params=vectors.supported())
def instruction_set(request):
    before = vectors.current()
    vectors.choose(request.param)
    yield
    vectors.choose(before)


def test_tapes_compute_what_terms_mean(instruction_set):
    columns = np.array(EVERYTHING, np.uint8).T.copy()
    for seed in range(40):
        rng = Random(seed)
        roots = [random_term(rng, LEAVES, 3), random_formula(rng, LEAVES, 3)][seed % 2 :]
        values = evaluate_columns(roots, columns)
        for lane in range(seed % 13, len(EVERYTHING), 13):
            assert tuple(values[:, lane]) == evaluate(roots, EVERYTHING[lane]), seed


def test_listing_finds_exactly_the_models_in_order():
    for seed in range(40):
        rng = Random(seed)
        rivals = [build.negate(build.equal(*rng.sample(LEAVES, 2))) for _ in range(seed % 4 * 2)]
        formula = build.all_of([random_formula(rng, LEAVES, 3)] * (seed % 5 > 0) + rivals)
        models = [row for row in EVERYTHING if evaluate([formula], row)[0]]
        assert list(map(tuple, list_assignments(formula, SIZES, 1000).T)) == models, seed
        assert count_assignments(formula, SIZES, len(models)) == len(models)
        assert not models or count_assignments(formula, SIZES, len(models) - 1) is None


@pytest.mark.parametrize("sizes", [(4, 5, 3), (200,) * 4, (200,) * 12, (70_000,) * 5])
def test_finding_columns(sizes):
    rng = np.random.default_rng(0)
    rows = np.unique(rng.integers(0, sizes, (30, len(sizes))), axis=0)
    found = ColumnIndex(rows[1:][::-1].T, sizes).find(rows.T)
    assert found.tolist() == [-1, *range(len(rows) - 1)[::-1]]


def test_experiments_are_listed_in_the_games_order():
    for seed in range(60):
        game = random_game(seed)
        batch = list_experiments(game.types)
        assert [batch[number] for number in range(len(batch))] == brute_force.experiments(game)


def assert_cells(game, step=1):
    engine = table_start(game, cobra.Options(symmetry=False, jobs=2)).engine
    batch, rows = engine.whole.batch, engine.fill(engine.whole, engine.everyone)
    for secret, number in list(product(range(len(engine.secrets)), range(len(batch))))[::step]:
        experiment, label = batch[number], rows[secret, number]
        reading = experiment.reading(engine.secrets[secret])
        assert engine.labels.reading(game.types.index(experiment.type), label) == reading
        assert (label < engine.labels.finals) == experiment.type.is_final(reading)
    return engine


def test_tables_of_bytes_of_every_length(instruction_set):
    random = np.random.default_rng(0)
    for size in (3, 16, 17, 63, 64, 65, 127, 128, 129, 256):
        entries = random.integers(256, size=size)
        table = build.select(build.field(0, size), list(map(build.const, entries)))
        places = random.integers(size, size=(1, 700)).astype(np.uint8)
        assert (evaluate_columns([table], places) == entries[places]).all(), size


def test_every_cell_of_a_table(instruction_set):
    for seed in range(30):
        assert_cells(random_game(seed), 3)


def test_pair_tapes_compute_what_terms_mean_in_strips_of_every_length(instruction_set):
    secrets = Secrets(random_game(0), np.array([[0, 2, 1], [1, 0, 1], [6, 3, 0]], np.uint8))
    leaves = [*LEAVES[:3], *(build.param(slot, size) for slot, size in enumerate(SIZES))]
    for seed in range(40):
        rng = Random(seed)
        chosen = build.select(leaves[3], rng.sample([*leaves[:3], build.TRUE], 3))
        term = random_term(rng, [*leaves, chosen], 3)
        root = build.equal(term, build.const(rng.randint(term.lo, term.hi))) if seed % 2 else term
        params = rng.sample(EVERYTHING, rng.choice([1, 17, 65, 300, 600]))
        program = PairTape(root, secrets).over(np.array(params, np.uint8).T)
        table = Table([program], [1], 3, 1000, 0)
        rows = table.blank(3, len(params))
        table.write(np.arange(3, dtype=np.int32), np.arange(len(params), dtype=np.int32), rows)
        for row, lane in product(range(3), range(len(params) - 1, -1, -29)):
            assert rows[row, lane] == evaluate([root], secrets[row], params[lane])[0], seed


@pytest.mark.parametrize(
    "observed",
    [
        "[x < g + i for i in 1..12]",
        "[x < g + i for i in 1..70]",
        "x * g * 100000, x - g",
        "[abs(x * i - g) for i in 1..5]",
    ],
    ids=["two bytes", "hashed bytes", "hashed words", "many hashed"],
)
def test_only_the_outcomes_that_occur_are_limited(observed, instruction_set):
    text = f"SECRET x : 1..40\nEXPERIMENT e(g : 1..40)\n  OBSERVE {observed}"
    game = cobra.parse(text)
    engine = assert_cells(game, 53)
    seen = {e.reading((x,)) for e in brute_force.experiments(game) for x in range(0, 40, 13)}
    assert seen <= set(map(tuple, engine.labels.readings[0].tolist()))
    assert engine.labels.count == len(np.unique(engine.store()[:, :40]))


@pytest.mark.parametrize(
    "clauses",
    ["OBSERVE x < g, x > g", 'OUTCOME "<" x < g\nOUTCOME ">" x > g\nOUTCOME "=" x == g'],
)
def test_blocks_of_experiments_with_one_outcome(clauses):
    game = cobra.parse(f"SECRET x : 510..515\nEXPERIMENT e(g : 1..1100)\n{clauses}\nFINAL x == g")
    assert assert_cells(game).labels.count == 3


def test_too_many_outcomes_are_refused(monkeypatch):
    monkeypatch.setattr(labels, "MOST_OUTCOMES", 100)
    game = cobra.parse("SECRET x : 1..40\nEXPERIMENT e(g : 1..40)\n  OBSERVE x * 99999, g")
    with pytest.raises(cobra.LimitError, match="'e' has more outcomes than the limit of 100"):
        table_start(game, cobra.Options())


def test_a_long_survey_of_many_outcomes_labels_them_all(monkeypatch, tmp_path):
    monkeypatch.setattr(labels, "SURVEYED_CELLS", 0)
    assert assert_cells(word_game(tmp_path, 7, "abcdef", 200), 997).labels.count == 3**7


def test_a_large_table_of_few_codes_is_not_surveyed(monkeypatch):
    monkeypatch.setattr(labels, "UNSURVEYED_CELLS", 0)
    game = cobra.parse(
        "SECRET x : 1..9 EXPERIMENT guess(g : 1..9) OBSERVE max(-1, min(1, x - g)) FINAL x == g"
    )
    assert assert_cells(game, 1).labels.count == 6
    assert cobra.solve(game).upper_bound == brute_force.optimum(game)


def test_listing_and_the_survey_keep_the_deadline():
    game = cobra.load("sorting", {"n": 11})
    with watch.watching(0), pytest.raises(TimeUpError, match="counting"):
        count_assignments(game.constraint, game.field_sizes, 2**30)
    game = cobra.load("mastermind", {"colors": 7})
    secrets, batch = list_secrets(game), list_experiments(game.types)
    with watch.watching(0), pytest.raises(TimeUpError, match="finding the outcomes"):
        labels.Labels(secrets, batch, batch.ids, Workers(1))


def word_game(tmp_path, length, letters, count):
    rng = Random(length)
    words = {"".join(rng.choices(letters, k=length)) for _ in range(count)}
    (tmp_path / "words.txt").write_text("\n".join(sorted(words)))
    return cobra.load("wordle", {"answers": str(tmp_path / "words.txt")})


@pytest.mark.parametrize("outcomes", ["few", "some", "many", "wide"])
def test_compiled_scores_on_sets_large_enough_for_every_vector_loop(
    outcomes, instruction_set, tmp_path
):
    game = {
        "few": lambda: cobra.load("mastermind", {"pegs": 3, "colors": 7}),
        "some": lambda: cobra.load("mastermind", {"pegs": 5, "colors": 3}),
        "many": lambda: word_game(tmp_path, 5, "abcde", 200),
        "wide": lambda: word_game(tmp_path, 7, "abcdef", 200),
    }[outcomes]()
    for name in ("max-models", "exp-models", "ent-models", "parts"):
        compiled, plain = cobra.analyze(game, [name, RANKINGS[name].score]).results
        assert compiled.figures == plain.figures, name


def test_exact_search_with_every_instruction_set(instruction_set):
    # As mmstrat finds them.
    assert cobra.solve(cobra.load("mastermind", {"pegs": 3, "colors": 6})).upper_bound == 854
    assert cobra.solve(cobra.load("mastermind", {"pegs": 5, "colors": 3})).upper_bound == 816


@pytest.mark.parametrize("length", [5, 7])
def test_exact_search_on_many_outcomes_equals_brute_force(length, tmp_path, instruction_set):
    game = word_game(tmp_path, length, "ab" if length == 5 else "abcdef", 60 if length == 7 else 18)
    assert table_start(game, cobra.Options()).engine.whole.table.wide == (length == 7)
    assert cobra.solve(game).upper_bound == brute_force.optimum(game)
