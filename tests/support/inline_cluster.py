"""A cluster of one worker that does each unit at once, in this process."""

import threading
from concurrent.futures import Future


class InlineCluster:
    """Stands in for a connection and its Dask client."""

    failure = awaited = None
    release = "inline"

    def __init__(self, _address, _jobs):
        self.client, self.ready, self.threads = self, threading.Event(), {"worker": 1}
        self.ready.set()

    def check(self):
        pass

    close = check

    def cancel(self, futures):
        pass

    def run(self, function, *arguments):
        return {"worker": function(*arguments)}

    def submit(self, function, *arguments, workers=None, **_):
        if workers is None:
            return function(*arguments)
        future = Future()
        future.set_result(function(*arguments))
        return future
