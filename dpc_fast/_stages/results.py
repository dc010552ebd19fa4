"""From a search's arrays, by slot or by distinct point, to a `Solution` by row."""

import numpy as np

from dpc_fast._arrays.types import Array, Floats, Ints
from dpc_fast._stages.distinct import Distinct
from dpc_fast._stages.problem import Problem, Solution


def by_row(
    problem: Problem, rows: Ints, totals: Floats, distance: Floats, nearest: Ints
) -> tuple[Array, Floats, Ints]:
    """Turn results by slot into rho, delta and dependent; `rows` has the row in each slot."""

    def scatter(values: Array) -> Array:
        spread = np.empty(len(problem.data.values), values.dtype)
        spread[rows] = values
        return spread

    rho = scatter(problem.to_rho(totals))
    dependent = scatter(rows.take(nearest))
    dependent[rows[nearest < 0]] = -1
    return rho, scatter(distance), dependent


def with_copies(
    problem: Problem, distinct: Distinct, rows: Ints, totals: Floats, squared: Floats, nearest: Ints
) -> Solution:
    """`by_row` for an exact search of the distinct points, whose copies get their results too."""
    distance = problem.options.metric.distance(squared)
    rho, delta, dependent = by_row(problem, rows, totals, distance, nearest)
    delta[rows[nearest < 0]] = np.inf  # On a sphere, converted distances are all finite.
    copies, originals = distinct.copies, distinct.rows[distinct.originals]
    rho[copies], delta[copies] = rho[originals], 0
    # Distinct points can be so close that their squared distance underflows to a tie at zero.
    dependent[copies] = np.where(delta[originals] == 0, dependent[originals], originals)
    return Solution(rho, delta, dependent)
