"""One Dask worker against two, on a running scheduler. The client is timed as a whole process."""

from contextlib import ExitStack

from distributed import Client

from cobra.strategies.optimal.connection import local_scheduler, local_worker
from tests.benchmarks import timing

PROBLEMS = {
    "Mastermind 4×10": ("solve mastermind -p colors=10", 55632),
}


def seconds(workers):
    with local_scheduler() as address, ExitStack() as stack:
        for _ in range(workers):
            stack.enter_context(local_worker(address))
        with Client(address) as client:
            client.wait_for_workers(workers, timeout=60)
        for arguments, total in PROBLEMS.values():
            run = timing.cobra(f"{arguments} --cluster {address}", patience=12)
            assert (run.json["total"], run.json["proved"]) == (total, True)
            yield run.seconds


if __name__ == "__main__":
    timing.print_header("Problem", "One worker", "Two workers", "Ratio")
    for title, one, two in zip(PROBLEMS, list(seconds(1)), list(seconds(2)), strict=True):
        timing.print_row(title, f"{one:.2f} s", f"{two:.2f} s", f"{one / two:.2f}×")
