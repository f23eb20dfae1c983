from dataclasses import replace
from random import Random

import pytest

import cobra
from cobra.strategies.play.conflicts import find_conflict
from tests.support import brute_force, random_games


@pytest.mark.parametrize("lies", [0, 1])
@pytest.mark.parametrize("family", [random_games.pegs, random_games.core, random_games.formulas])
def test_cores_and_corrections_agree_with_brute_force(family, lies):
    conflicts = 0
    for seed in range(12):
        game, random = replace(family(seed), lies=lies), Random(seed)
        secrets = brute_force.secrets(game)
        played = random.choices(brute_force.experiments(game), k=4 + 3 * lies)
        history = [(e, e.reading(random.choice(secrets))) for e in played]

        def fit(answers, secrets=secrets):
            return any(sum(e.reading(s) != r for e, r in answers) <= lies for s in secrets)

        conflict = find_conflict(game, history, cobra.Options())
        assert (conflict is None) == fit(history)
        if conflict is None:
            continue
        conflicts += 1
        assert not fit([history[p] for p in conflict.core])
        assert all(fit([history[p] for p in conflict.core if p != q]) for q in conflict.core)
        assert set(conflict.corrections) == {
            (p, reading)
            for p, e in enumerate(played)
            for reading in {e.reading(s) for s in secrets}
            if fit([*history[:p], (e, reading), *history[p + 1 :]])
        }
    assert conflicts >= 3
