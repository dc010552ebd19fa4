"""Runs the exact algorithm under other schedules than its own, or for more workers than exist."""

import heapq
from enum import Enum
from itertools import pairwise
from unittest.mock import patch

import numpy as np

import dpc_fast
from dpc_fast._parallel import Workers, recording, schedule
from dpc_ref._structures.lpt import lpt

STAGES = ("density", "dependent")


class Rule(Enum):
    LPT = "LPT"
    FIXED_LPT = "LPT fixed in advance"
    EQUAL_COUNT = "Equal count"


def measured_loads(points, d_cut, count, rule):
    """Return {stage: each worker's busy seconds} from a run on a real pool."""
    with patch("dpc_fast._parallel.workers.FORCE_POOL", True):
        runs = _run(points, d_cut, count, rule, Workers)
    return {
        stage: np.bincount(np.unique(run.worker, return_inverse=True)[1], run.measured, count)
        for stage, (_, run) in runs.items()
    }


def simulated_loads(points, d_cut, count):
    """Return {rule: {stage: each worker's busy seconds}}, from tasks timed in this process."""
    by_cost = _run(points, d_cut, count, Rule.LPT, _WithoutPool)
    by_count = _run(points, d_cut, count, Rule.EQUAL_COUNT, _WithoutPool)
    return {
        rule: {
            stage: simulate(plan(rule, tasks, run.estimates, count), run.measured, count)
            for stage, (tasks, run) in (by_count if rule is Rule.EQUAL_COUNT else by_cost).items()
        }
        for rule in Rule
    }


def plan(rule, tasks, estimates, count):
    """List the tasks that a free worker takes at each turn. Measured times play no part."""
    if rule is Rule.LPT:
        return schedule.turns(estimates)
    if rule is Rule.FIXED_LPT:
        return lpt(range(len(tasks)), estimates.__getitem__, count)
    share = np.searchsorted(_share_edges(tasks, count), [task.start for task in tasks], "right") - 1
    return [np.flatnonzero(share == worker).tolist() for worker in range(count)]


def simulate(turns, measured, count):
    """Give each turn to the worker that is free first, and return each worker's busy seconds."""
    loads = [0.0] * count
    for turn in turns:
        heapq.heapreplace(loads, loads[0] + measured[turn].sum())
    return np.array(loads)


def split_between_shares(tasks, count):
    """Cut stretches again so that none crosses from one equal share into the next.

    A share stays several tasks, because a search's memory grows with the length of a task.
    """
    edges = sorted({*(task.start for task in tasks), *_share_edges(tasks, count)})
    return [slice(start, stop) for start, stop in pairwise(edges)]


def _share_edges(tasks, count):
    start, stop = tasks[0].start, tasks[-1].stop
    return [start + (stop - start) * worker // count for worker in range(count + 1)]


class _WithoutPool(Workers):
    """Has tasks cut for `n_jobs` workers, however few the cores, and runs them all itself."""

    def __init__(self, n_jobs, progress):
        super().__init__(1, progress)
        self.count = n_jobs

    def count_for(self, seconds):
        return self.count

    def expect(self, seconds):
        pass


def _run(points, d_cut, count, rule, base):
    """Return {stage: (its tasks, its record)}."""
    runs = {}

    class Scheduled(base):
        def run(self, stage, function, tasks, seconds, **arrays):
            if stage not in STAGES:
                return super().run(stage, function, tasks, seconds, **arrays)
            if stage in runs:
                raise RuntimeError(f"the {stage} stage ran twice; this experiment expects one run")
            if rule is Rule.EQUAL_COUNT:
                tasks = split_between_shares(tasks, count)
                seconds = np.full(len(tasks), seconds.mean())
            turns = plan(rule, tasks, seconds, count)
            with patch.object(schedule, "turns", return_value=turns), recording() as records:
                super().run(stage, function, tasks, seconds, **arrays)
            runs[stage] = tasks, records[0]

    with patch("dpc_fast._api.Workers", Scheduled):
        dpc_fast.decision_graph(points, d_cut, n_jobs=count)
    return runs
