import gc
import signal
from contextlib import ExitStack

import pytest

from cobra.system import WINDOWS
from tests.support import tunings

# Brute force makes millions of tuples, which the collector would go through again and again.
gc.set_threshold(200_000)
# A background job ignores Ctrl-C, and so would the commands that the tests start and interrupt.
signal.signal(signal.SIGINT, signal.default_int_handler)


def pytest_runtest_setup(item):
    if WINDOWS and item.get_closest_marker("posix"):
        pytest.skip("not for Windows")


@pytest.fixture
def tune():
    """Sets values of `cobra.tuning` until the test ends."""
    with ExitStack() as stack:
        yield lambda **values: stack.enter_context(tunings.tuned(**values))


@pytest.fixture
def as_if_large(tune):
    tune(**tunings.AS_IF_LARGE)


@pytest.fixture
def by_classes(tune):
    tune(always_by_classes=True)


@pytest.fixture
def eager_search(tune):
    tune(**tunings.EAGER_SEARCH)
