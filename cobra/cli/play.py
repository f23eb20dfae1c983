"""`cobra play`."""

from __future__ import annotations

import argparse
from fractions import Fraction
from random import Random

import cobra
from cobra.cli import options, scoring
from cobra.cli.playing.console import Console
from cobra.cli.playing.line import Line, Stops
from cobra.cli.playing.solo import Solo
from cobra.cli.playing.typed import parse_secret
from cobra.cli.playing.wordlists import WordLists
from cobra.errors import InputError
from cobra.language.compiler import More
from cobra.language.load import load_game
from cobra.strategies.catalogue import ALIASES, player
from cobra.strategies.play.opening import computer
from cobra.strategies.task import stopping

ONE_PLAYER = ("codebreaker", "codemaker")
TWO_PLAYERS = ("first", "second")
# Where the computer plays both sides of an uncertain game, these end a play that would not.
CONFIDENCE, MOST_MOVES = Fraction(99, 100), 2_000


def configure(parser: argparse.ArgumentParser) -> None:
    parser.epilog = (
        "By default it advises on a game that you play elsewhere. Moves are read from the terminal "
        "or from a pipe; type `help` for what they look like."
    )
    parser.add_argument(
        "--as",
        dest="role",
        choices=("adviser", *ONE_PLAYER, *TWO_PLAYERS, "spectator"),
        metavar="ROLE",
        help="play against the computer as codebreaker or codemaker, or as first or second in a "
        "game of two players; a spectator watches the computer play both sides",
    )
    codemaker = parser.add_mutually_exclusive_group()
    codemaker.add_argument(
        "--secret", help="the computer answers for this secret; without --as, it also plays"
    )
    codemaker.add_argument(
        "--codemaker",
        choices=("most-models", "fewest-fixed", "random"),
        help="how the computer answers (default: for a random secret); without --as, it also plays",
    )
    parser.add_argument(
        "-s",
        "--strategy",
        metavar="NAME",
        help="chooses the experiments: any that `analyze` knows (default: max-models)",
    )
    parser.add_argument(
        "--top", type=options.positive, default=5, metavar="N", help="suggestions to show (5)"
    )
    parser.add_argument("--seed", type=int, help="makes the computer's luck repeatable")
    parser.add_argument("--json", action="store_true", help="print a line of JSON for each event")
    scoring.add(parser.add_argument_group("plays that may stop early"), greedy=True)
    options.add_game(parser)
    options.add_computing(parser)


def run(arguments: argparse.Namespace) -> int:
    # What was played before joins the history, where it can be blamed, corrected and undone.
    game = options.open_game(argparse.Namespace(**{**vars(arguments), "after": []}))
    answered = arguments.secret is not None or arguments.codemaker is not None
    role = arguments.role or ("spectator" if answered else "adviser")
    _refuse_misfits(arguments, game, role, answered)
    seed = arguments.seed
    if seed is None and (
        arguments.secret is not None or arguments.codemaker not in (None, "random")
    ):
        seed = 0
    console = Console(arguments.json)
    play = _solo if game.contest is None else _contest
    with options.computing(arguments) as how:
        status = play(arguments, game, role, console, Random(seed), how)
    return status or (2 if console.rejected else 0)


def _refuse_misfits(
    arguments: argparse.Namespace, game: cobra.Game, role: str, answered: bool
) -> None:
    roles = ONE_PLAYER if game.contest is None else TWO_PLAYERS
    if role not in (*roles, "adviser", "spectator"):
        raise InputError(f"in {game.name} you play as {' or '.join(roles)}, not as {role}")
    if answered and role in ("adviser", "codemaker"):
        raise InputError(f"as {role} you give the answers: leave out --secret and --codemaker")
    if game.contest is None:
        return
    scoring.refuse(arguments, "in a game of two players")
    misfits = {
        "--after": arguments.after,
        "--strategy": arguments.strategy,
        "an adversarial --codemaker": arguments.codemaker not in (None, "random"),
        "--secret": arguments.secret is not None and game.contest.kind == "bluff",
    }
    for name, given in misfits.items():
        if given:
            raise InputError(f"{name} does not apply to {game.name}, a {game.contest.kind}")


def _stops(arguments: argparse.Namespace, game: cobra.Game, role: str) -> Stops:
    given, confidence, depth = scoring.given(arguments), arguments.confidence, arguments.max_depth
    is_planned = any(value is not None for value in given.values()) and confidence is None
    strategy = arguments.strategy
    if is_planned and strategy and strategy.startswith("optimal-"):
        given["objective"], strategy = strategy.removeprefix("optimal-"), None
    task = stopping(game, **given)
    if arguments.penalty is not None and (strategy or confidence is not None):
        raise InputError("--penalty plays the best strategy: leave out --strategy and --confidence")
    if role == "spectator" and game.is_uncertain and depth is None:
        depth = MOST_MOVES
        has_chance = game.has_odds and game.has_chances and not game.has_lasting_draws
        if has_chance and confidence is None and not (game.must_finish or is_planned):
            confidence = CONFIDENCE
    return Stops(task if is_planned and not strategy else None, confidence, depth)


def _solo(
    arguments: argparse.Namespace,
    game: cobra.Game,
    role: str,
    console: Console,
    random: Random,
    how: cobra.Options,
) -> int:
    def reopen(more: More) -> cobra.Game:
        longer = load_game(arguments.game, options.parameters(arguments), more)
        return cobra.vary(longer, until=arguments.until, lies=arguments.lies)

    lists, history = WordLists(game, reopen).after(arguments.after)
    game = lists.game
    secret = None if arguments.secret is None else parse_secret(game, arguments.secret)
    name = arguments.strategy and player(arguments.strategy).name
    stops = _stops(arguments, game, role)
    line = Line(lists, history, ALIASES.get(name, name), arguments.seed or 0, how, stops)
    solo = Solo(console, line, role, arguments.top, how)
    if role in ("codebreaker", "spectator") and not line.contradicted:
        if secret is None and arguments.codemaker in (None, "random"):
            secret = line.position.draw(random)
        solo.secret = secret
        solo.answerer = computer(game, history, secret or arguments.codemaker, random)
    return solo.run()


def _contest(
    arguments: argparse.Namespace,
    game: cobra.Game,
    role: str,
    console: Console,
    random: Random,
    how: cobra.Options,
) -> int:
    from cobra.api.contest import solve_contest

    secret = None if arguments.secret is None else parse_secret(game, arguments.secret)
    solution = solve_contest(game, options=how)
    if solution.bluff is not None:
        from cobra.cli.playing.bluff import BluffTurns

        return BluffTurns(console, solution.bluff, role, how).play(random)
    from cobra.cli.playing.race import RaceTurns
    from cobra.strategies.play.racing import Racing

    assert solution.race is not None
    return RaceTurns(console, Racing(solution.race), role, arguments.top, how).play(secret, random)
