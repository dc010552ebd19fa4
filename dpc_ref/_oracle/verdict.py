"""`check_graph`, and the verdict that it returns."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from dpc_ref._api import pose_problem
from dpc_ref._extensions.neighbours import range_searcher
from dpc_ref._extensions.spaces import Metric, Period
from dpc_ref._inputs import arguments as check
from dpc_ref._inputs.data import as_column
from dpc_ref._oracle.densities import check_rho
from dpc_ref._oracle.dependents import Claim, check_dependents


@dataclass(frozen=True)
class Verdict:
    """The oracle's answer. It is true if the graph is right, and prints as a report.

    Attributes:
        disagreements: the first few wrong values of rho, then of delta and dependent.
        causes: the usual mistakes that fit, each with its remedy.

    >>> verdict = check_graph([[0], [1], [2]], 1.5, rho=[1, 2, 1], delta=[1, math.inf, 1])
    >>> bool(verdict)
    False
    >>> verdict.causes
    ['the point itself is not counted in rho; add its own weight, which is usually 1']
    """

    disagreements: list[str]
    causes: list[str]

    def __bool__(self) -> bool:
        return not self.disagreements

    def __str__(self) -> str:
        if self:
            return "The graph agrees with the definitions."
        lines = ["The graph disagrees with the definitions, first at:"]
        lines += [f"  {disagreement}" for disagreement in self.disagreements]
        lines += [f"Likely cause: {cause}." for cause in self.causes]
        return "\n".join(lines)


def check_graph(
    points: Iterable[Iterable[float]],
    d_cut: float,
    rho: Iterable[float],
    delta: Iterable[float],
    dependent: Iterable[int] | None = None,
    *,
    kernel: str = "cutoff",
    metric: Metric = "euclidean",
    period: Period = None,
    weights: Iterable[float] | None = None,
    tolerance: float = 1e-6,
) -> Verdict:
    """Check the results of any exact implementation, however it breaks ties.

    Args:
        points, d_cut, kernel, metric, period, weights: as for `decision_graph`, but no kNN kernel.
        rho, delta: the values to check, one for each row.
        dependent: each row's dependent point, counted from 0. For the densest point, any negative
            number, NaN or its own row.
        tolerance: the relative error allowed in delta, and in a rho that is not a count. The
            default, 1e-6, suits float32.

    Returns:
        A `Verdict`, which is true if the results are right, and prints what is wrong if not.

    Raises:
        ValueError: for bad data or a bad argument (TypeError for one of the wrong type).

    >>> print(check_graph([[0], [1], [2]], 1.5, rho=[2, 3, 2], delta=[1, math.inf, 1]))
    The graph agrees with the definitions.
    """
    problem = pose_problem(points, d_cut, kernel, metric, weights, period=period)
    tolerance = check.not_negative("tolerance", tolerance)
    if tolerance >= 1:
        raise ValueError(f"tolerance is a relative error, so it must be below 1, not {tolerance}")
    n = len(problem.rows)
    claim = Claim(
        rho=_as_densities(rho, n),
        delta=as_column("delta", delta, n),
        dependent=None if dependent is None else _as_dependents(dependent, n),
        problem=problem,
        search=range_searcher(problem),
        tolerance=tolerance,
    )
    of_rho = check_rho(problem, claim.search, claim.rho, tolerance)
    of_delta = check_dependents(claim)
    return Verdict(of_rho.disagreements + of_delta.disagreements, of_rho.causes + of_delta.causes)


def _as_densities(data: object, n: int) -> list[float]:
    rho = as_column("rho", data, n)
    for row, value in enumerate(rho):
        if math.isnan(value):
            raise ValueError(f"rho has NaN in row {row}; give a density for every row")
    return rho


def _as_dependents(data: object, n: int) -> list[int]:
    values = [-1.0 if math.isnan(value) else value for value in as_column("dependent", data, n)]
    for row, value in enumerate(values):
        if not value.is_integer():
            raise ValueError(f"dependent has {value} in row {row}; give whole row numbers")
    return [int(value) for value in values]
