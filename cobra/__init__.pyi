# The public API. `__init__.py` reads this list too.

from cobra.api.analysis import Analysis as Analysis
from cobra.api.analysis import Result as Result
from cobra.api.analysis import analyze as analyze
from cobra.api.building import build_game as build_game
from cobra.api.contest import ContestSolution as ContestSolution
from cobra.api.contest import solve_contest as solve_contest
from cobra.api.design import Decoding as Decoding
from cobra.api.design import Design as Design
from cobra.api.design import check_design as check_design
from cobra.api.design import decode as decode
from cobra.api.design import design as design
from cobra.api.estimate import Estimate as Estimate
from cobra.api.estimate import estimate as estimate
from cobra.api.games import load as load
from cobra.api.games import parse as parse
from cobra.api.games import vary as vary
from cobra.api.liar import character as character
from cobra.api.liar import questions_needed as questions_needed
from cobra.api.liar import weight as weight
from cobra.api.overview import Overview as Overview
from cobra.api.overview import check as check
from cobra.api.prediction import predict as predict
from cobra.api.proofs import prove as prove
from cobra.api.proofs import verify_file as verify_file
from cobra.api.solution import solve as solve
from cobra.engine.interface import Options as Options
from cobra.errors import CobraError as CobraError
from cobra.errors import GameError as GameError
from cobra.errors import IllFormedError as IllFormedError
from cobra.errors import InputError as InputError
from cobra.errors import InputWarning as InputWarning
from cobra.errors import LimitError as LimitError
from cobra.errors import UnsolvableError as UnsolvableError
from cobra.language.expand import expand as expand
from cobra.language.library import library as library
from cobra.model.experiment import Experiment as Experiment
from cobra.model.game import Game as Game
from cobra.model.strategy import Figures as Figures
from cobra.model.strategy import Strategy as Strategy
from cobra.report.rendering import render as render
from cobra.storage.strategy import load_strategy as load_strategy
from cobra.strategies.solution import Solution as Solution
from cobra.verify.verdict import Verdict as Verdict

__version__: str
