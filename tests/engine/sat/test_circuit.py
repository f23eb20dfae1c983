"""A long call of the SAT solver keeps to the deadline, and Ctrl-C leaves no trace."""

import os
import signal
import subprocess
from itertools import combinations

import pytest

from cobra import watch
from cobra.engine.sat import circuit as module
from cobra.engine.sat.circuit import Circuit
from cobra.errors import LibraryError, TimeUpError

both_solvers = pytest.mark.parametrize("hard", [False, True], ids=["minisat", "cadical"])


def pigeonhole(holes, hard):
    """A circuit, and an assumption that seats one pigeon too many. Refuting it is exponential."""
    circuit = Circuit(hard)
    crowded = circuit.fresh()
    seats = [[circuit.fresh() for _ in range(holes)] for _ in range(holes + 1)]
    for own in seats:
        circuit.add([-crowded, *own])
    for one, other in combinations(seats, 2):
        for a, b in zip(one, other, strict=True):
            circuit.add([-a, -b])
    return circuit, crowded


@pytest.mark.posix
@both_solvers
def test_ctrl_c_is_heard_twice_and_the_solver_survives(hard):
    circuit, crowded = pigeonhole(20, hard)
    for _ in range(2):
        with pytest.raises(KeyboardInterrupt):
            sender = subprocess.Popen(["sh", "-c", f"sleep 0.1; kill -INT {os.getpid()}"])
            circuit.solve([crowded])
        sender.wait()
        assert signal.SIGINT not in signal.pthread_sigmask(signal.SIG_BLOCK, [])
        assert circuit.solve([-crowded])


@both_solvers
def test_the_deadline_stops_it(hard):
    circuit, crowded = pigeonhole(20, hard)
    with pytest.raises(TimeUpError, match="SAT"), watch.watching(0):
        circuit.solve([crowded])


@both_solvers
def test_running_out_of_conflicts_is_no_verdict(hard, monkeypatch):
    monkeypatch.setattr(module, "SLICE", 10)
    circuit, crowded = pigeonhole(6, hard)
    assert circuit.attempt([crowded], 15) is None
    assert circuit.solve([crowded]) is False
    with pytest.raises(LibraryError):
        circuit.model()
