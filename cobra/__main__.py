import os
import sys

# `python -m` puts the working folder first, where a user's queue.py would replace Python's.
if not sys.flags.safe_path and sys.path[0] == os.getcwd():
    del sys.path[0]

from cobra.cli.main import run

run()
