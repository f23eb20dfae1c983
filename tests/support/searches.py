"""Opens one method of exact search by itself, without the driver or its greedy start."""

import cobra
from cobra.strategies.optimal.branch_and_bound import BranchAndBound
from cobra.strategies.optimal.job import Job
from cobra.strategies.solution import Limits, Task


def job_for(game, task=None, jobs=1, **limits):
    return Job(game, task or Task(), Limits(**limits), cobra.Options(jobs=jobs))


def general_search(game, jobs=1, **limits):
    return BranchAndBound(job_for(game, jobs=jobs, **limits))
