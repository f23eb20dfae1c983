"""Finds the command, runs it, and turns errors into messages and exit statuses."""

from __future__ import annotations

import argparse
import gc
import io
import os
import sys
from collections.abc import Sequence
from contextlib import redirect_stderr, redirect_stdout, suppress
from importlib import import_module
from typing import Any

import cobra
from cobra import system
from cobra.cli import options
from cobra.cli.session import say, session
from cobra.cli.streams import Stream
from cobra.errors import GameError, InputError, InternalError, SeveralValuesError, TimeUpError
from cobra.language.text import quoted, suggestion

# Each is a module of this package, with `configure(parser)` and `run(arguments) -> status`.
# Those that can sweep have `compute(arguments, game) -> result` too.
COMMANDS = {
    "analyze": "compare strategies in the worst and the average case",
    "solve": "find an optimal strategy, and prove that none is better",
    "design": "find a shortest fixed list of experiments that identifies every secret",
    "verify": "re-check a saved result on the game's plain formulas",
    "check": "count secrets and experiments; check that the game is well-formed and solvable",
    "play": "get advice for a game on the table, or play against the computer",
    "explain": "say what is known after some outcomes, as a short formula",
    "expand": "print the game in the core layer of the language",
    "games": "list the game library",
}


_ORIGINAL = (
    "The original COBRA's command line works too: cobra -m MODE [-e NAME] [-o NAME] GAME; see "
    "`cobra -m overview --help`. A GAME that ends in .py is a script: opening it executes the file."
)


_ABOUT = ("-h", "--help", "--version")
# As if killed by SIGPIPE, like other programs whose reader has gone.
READER_GONE = 141


def _is_original(words: Sequence[str]) -> bool:
    """The original has no commands: it takes options, and then a file."""
    first = words[0]
    if first in COMMANDS or first in _ABOUT:
        return False
    if first.startswith("-"):
        return words[-1] in COMMANDS or COMMANDS.keys().isdisjoint(words)
    from cobra.language.library import library_files

    if "." in first or os.path.isfile(first) or first in library_files():
        return True
    hint = suggestion(first, COMMANDS)
    raise InputError(f"unknown command {quoted(first)}{hint}\nThere are: {', '.join(COMMANDS)}")


def _parser(words: Sequence[str]) -> argparse.ArgumentParser:
    if _is_original(words):
        from cobra.cli import original

        description = "The command line of the original COBRA tool."
        parser = argparse.ArgumentParser(prog="cobra", description=description, allow_abbrev=False)
        original.configure(parser)
        options.add_jobs(parser)
        parser.set_defaults(run=original.run, typed=words)
        return parser
    parser = argparse.ArgumentParser(
        prog="cobra",
        description="Analyze code-breaking games.",
        epilog=_ORIGINAL,
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"cobra {cobra.__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, summary in COMMANDS.items():
        description = f"{summary[0].upper()}{summary[1:]}."
        own = commands.add_parser(name, help=summary, description=description, allow_abbrev=False)
        if words[0] == name:
            command = import_module(f"cobra.cli.{name}")
            command.configure(own)
            options.add_jobs(own)
            own.set_defaults(run=command.run, compute=vars(command).get("compute"), typed=words)
    return parser


def main(words: Sequence[str]) -> int:
    """Exit status: 0 done, 1 a negative finding, 2 bad input or lost output, 3 an internal error,
    130 interrupted."""
    results: Any = Stream(sys.stdout)
    messages: Any = Stream(sys.stderr, essential=False)
    with redirect_stdout(results), redirect_stderr(messages):
        try:
            status = _status(list(words) or ["--help"])
        except BrokenPipeError:
            status = READER_GONE
        except OSError as error:
            status = 2 if results.failure else _complain(str(error), 2)
        except BaseException as error:
            if not _is_interruption(error):
                raise
            status = _complain("interrupted", 130)
        with suppress(OSError):
            results.flush()
        messages.flush()
        failure = results.failure or messages.failure
        if system.is_broken_pipe(failure):
            return READER_GONE
        if failure is not None:
            cause = (failure.strerror or str(failure)).lower()
            return _complain(f"cannot write the output: {cause}", 2)
    return status


def _is_interruption(error: BaseException | None) -> bool:
    """Python and its libraries pass Ctrl-C on as another error, above all during an import."""
    while error is not None and not isinstance(error, KeyboardInterrupt):
        error = error.__cause__ or error.__context__
    return error is not None


def _status(words: Sequence[str]) -> int:
    try:
        arguments = _parser(words).parse_args(words)
    except SystemExit as stop:
        return int(stop.code or 0)
    except InputError as error:
        return _complain(str(error), 2)
    # This brings in the whole model, which `--version` and `--help` do without.
    from cobra.report.documents import finding_document, print_json

    seconds, as_json = getattr(arguments, "time_limit", None), getattr(arguments, "json", False)
    if seconds is not None and not seconds >= 0:
        return _complain(f"the time limit cannot be {seconds}", 2)
    try:
        with session(seconds):
            return _run(arguments)
    except TimeUpError as late:
        if as_json:
            print_json(
                {"proved": False, "lower_bound": 0, "upper_bound": None, "phase": late.phase}
            )
        return _complain(f"the time ran out before there was any result, at: {late.phase}", 0)
    except GameError as finding:
        if as_json:
            print_json(finding_document(finding))
        return _complain(str(finding), 1)
    except InputError as error:
        return _complain(str(error), 2)
    except InternalError as error:
        return _complain(str(error), 3)
    except MemoryError:
        return _complain("there is not enough memory for a game of this size", 2)


def _run(arguments: argparse.Namespace) -> int:
    try:
        return int(arguments.run(arguments))
    except SeveralValuesError:
        if getattr(arguments, "compute", None) is None:
            raise
    from cobra.cli import sweep

    return sweep.run(arguments)


def _complain(message: str, status: int) -> int:
    say(message)
    return status


def run() -> None:
    """The `cobra` program."""
    # Nothing here uses BLAS, whose threads take longer to start than a small game takes to solve.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(200_000)
    sys.set_int_max_str_digits(0)
    for name in ("stdin", "stdout", "stderr"):
        if getattr(sys, name) is None:  # closed by the shell, as with `>&-`
            setattr(sys, name, io.StringIO())
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # Windows would write a file or a pipe in a code page that lacks most letters.
            is_legacy = system.WINDOWS and not os.environ.get("PYTHONIOENCODING")
            stream.reconfigure(encoding="utf-8" if is_legacy else None, errors="backslashreplace")
    status = main(sys.argv[1:])
    # Freeing every term and table one by one would only delay the exit.
    os._exit(status)
