"""The kernel against plain Python."""

from random import Random

import numpy as np
import pytest

from cobra.kernels.contests import liar

LABELS = 4


def packed(lies):
    return np.array([secret << 8 | left for secret, left in lies.items()], np.uint32).tobytes()


@pytest.mark.parametrize("seed", range(40))
def test_each_function_has_a_plain_twin(seed):
    rng = Random(seed)
    wider = {secret: rng.randint(0, 2) for secret in sorted(rng.sample(range(999), 7))}
    lies = {secret: wider[secret] for secret in sorted(rng.sample(list(wider), rng.randint(2, 5)))}
    table = np.array([[rng.randrange(LABELS) for _ in wider] for _ in range(60)], np.uint16)
    kinds, finals = np.array(sorted(rng.randrange(2) for _ in table), np.int32), rng.randrange(2)
    state, ids = packed(lies), np.arange(len(table), dtype=np.int32)
    assert liar.counts(state, 2) == tuple(list(lies.values()).count(i) for i in range(3))

    own = table[:, [list(wider).index(secret) for secret in lies]].tolist()
    firsts = {}
    for number, row in enumerate(own):
        if len(set(row)) > 1:
            firsts.setdefault((kinds[number], *((row.index(x), x < finals) for x in row)), number)
    rows, kept, parts = liar.sift(state, packed(wider), table, ids, kinds, LABELS, finals)
    assert kept.tolist() == list(firsts.values())
    assert rows.tolist() == [own[number] for number in kept]
    assert parts == max(len(set(row)) for row in own)

    for label, after in liar.outcomes(state, rows[0]):
        left = {s: n - int(x != label) for (s, n), x in zip(lies.items(), rows[0], strict=True)}
        assert after == packed({s: n for s, n in left.items() if n >= 0})
        assert after == liar.told(state, rows[0], label)

    gains, room = np.array([1.0, 3.0, 7.0]), rng.randint(3, 12)
    each = gains[list(lies.values())]
    loads = np.array([[each[row == label].sum() for label in range(LABELS)] for row in rows])
    assert (liar.loads(state, rows, gains, LABELS) == loads).all()
    fitting = [place for place in range(len(rows)) if loads[place].max() <= room]
    found = liar.promising(state, rows, np.array([[*gains, room], [*gains, 0]]), LABELS)
    assert found.tolist() == sorted(fitting, key=lambda place: (loads[place] ** 2).sum())
