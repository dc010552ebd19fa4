"""Checks rho, and tries the usual wrong definitions to see whether one explains every row."""

import math
from collections.abc import Callable
from itertools import product

from dpc_ref._extensions.neighbours import RangeSearch
from dpc_ref._inputs.kernels import Gaussian
from dpc_ref._inputs.problem import Problem
from dpc_ref._oracle import findings
from dpc_ref._oracle.findings import MOST_SHOWN, Findings

DROPPABLE_TERM = 1e-10  # A Gaussian sum may leave out terms below this.


def check_rho(
    problem: Problem, search: RangeSearch, claimed: list[float], tolerance: float
) -> Findings:
    kernel, rows = problem.kernel, problem.rows
    fits = _comparison(problem, tolerance)

    def densities(radius: float) -> list[float]:
        return [kernel.rho(search(row, radius)) for row in rows]

    def explains(least: list[float], most: list[float], own: list[float]) -> bool:
        return all(fits(claimed[row] + own[row], least[row], most[row]) for row in rows)

    rho = densities(kernel.range)
    wrong = [row for row in rows if not fits(claimed[row], rho[row], rho[row])]
    if not wrong:
        return Findings([], [])
    disagreements = [
        f"row {row}: rho is {claimed[row]:.12g}, but should be {rho[row]:.12g}"
        for row in wrong[:MOST_SHOWN]
    ]

    inclusive = densities(math.nextafter(kernel.range, math.inf))
    inner, outer = (densities(kernel.range * (1 + sign * tolerance)) for sign in (-1, 1))
    boundaries = [
        ([], rho, rho),
        ([findings.INCLUSIVE_CUTOFF], inclusive, inclusive),
        ([findings.ROUNDING_AT_CUTOFF], inner, outer),
    ]
    own_terms = [
        ([], [0.0] * len(rows)),
        ([findings.SELF_NOT_COUNTED], [kernel.rho([(0.0, row)]) for row in rows]),
    ]
    for (boundary_cause, least, most), (own_cause, own) in product(boundaries, own_terms):
        if explains(least, most, own):
            return Findings(disagreements, own_cause + boundary_cause)
    return Findings(disagreements, [])


def _comparison(problem: Problem, tolerance: float) -> Callable[[float, float, float], bool]:
    """Return a test of whether a claimed rho can stand for a true one from `least` to `most`."""
    kernel = problem.kernel
    slack = len(problem.rows) * kernel.unit if kernel.weighted else 0.0  # from fixed point
    if isinstance(kernel, Gaussian):
        slack += DROPPABLE_TERM * sum(kernel.whole) * kernel.unit
    elif not kernel.weighted:
        # A count is exact, but the paper breaks ties by adding a random fraction to it.
        return lambda claimed, least, most: least <= claimed < most + 1
    return lambda claimed, least, most: (
        least * (1 - tolerance) - slack <= claimed <= most * (1 + tolerance) + slack
    )
