"""Opens one method of exact search by itself, without the driver or its greedy start."""

import cobra
from cobra.engine.choice import choose_engine
from cobra.engine.opening import first_position
from cobra.strategies.optimal.branch_and_bound import BranchAndBound
from cobra.strategies.optimal.job import Job
from cobra.strategies.task import Limits, Task


def job_for(game, task=None, jobs=1, **limits):
    return Job(game, task or Task(), Limits(**limits), cobra.Options(jobs=jobs))


def general_search(game, jobs=1, **limits):
    return BranchAndBound(job_for(game, jobs=jobs, **limits))


def position_of(game, options):
    return first_position(game, choose_engine(game, options), options)
