"""Checks delta and dependent against every way of breaking ties at once.

They are right if some order of the points, by rho descending, makes each point's delta the distance
to a nearest point before it. The rho is the claimed one, so a fault in it is not reported twice.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice

from dpc_ref._extensions.neighbours import RangeSearch
from dpc_ref._inputs.problem import Problem
from dpc_ref._oracle import findings
from dpc_ref._oracle.findings import MOST_SHOWN, Findings

Fault = tuple[str, str | None]  # a disagreement, and its cause if that shows by itself


@dataclass(frozen=True)
class Demands:
    """What a point's delta implies about its place in the order."""

    before_all: list[int]  # Equally dense points that are nearer than delta must come after it.
    after_any: list[int]  # One of the points at distance delta must come before it.


@dataclass(frozen=True)
class Claim:
    """Somebody's decision graph, and the means to check it."""

    rho: list[float]
    delta: list[float]
    dependent: list[int] | None
    problem: Problem
    search: RangeSearch
    tolerance: float

    @cached_property
    def least_margin(self) -> float:
        """Formulas that subtract dot products leave an error even where the distance is 0."""
        largest = max((delta for delta in self.delta if 0 < delta < math.inf), default=0)
        return self.tolerance * min(self.problem.d_cut, largest)


def check_dependents(claim: Claim) -> Findings:
    faults = list(islice(_faults(claim), MOST_SHOWN))
    causes = list(dict.fromkeys(cause for _, cause in faults if cause))
    if any(cause is None for _, cause in faults):
        for mistakes, repaired in _repairs(claim):
            if all(cause for _, cause in _faults(repaired)):
                causes += mistakes
                break
    return Findings([disagreement for disagreement, _ in faults], causes)


def _repairs(claim: Claim) -> Iterator[tuple[list[str], Claim]]:
    """Undo the usual mistakes. They were the cause if no unexplained fault remains."""
    roots = [math.sqrt(delta) if delta > 0 else delta for delta in claim.delta]
    yield [findings.SQUARED_DELTA], replace(claim, delta=roots)
    if claim.dependent is not None:
        from_zero = replace(claim, dependent=[row - 1 for row in claim.dependent])
        yield [findings.COUNTED_FROM_ONE], from_zero
        yield [findings.SQUARED_DELTA, findings.COUNTED_FROM_ONE], replace(from_zero, delta=roots)


def _faults(claim: Claim) -> Iterator[Fault]:
    first = _first_point(claim)
    if claim.delta[first] != math.inf:
        text = f"row {first}: delta is {claim.delta[first]:.12g}, but the densest point's is inf"
        yield text, findings.FINITE_DELTA
    if claim.dependent is not None and _names_another(claim.dependent, first):
        text = f"row {first}: dependent is {claim.dependent[first]}, but the densest point has none"
        yield text, None

    demands = {}
    for row in claim.problem.rows:
        if row != first:
            outcome = _check_row(claim, row, first)
            if isinstance(outcome, Demands):
                demands[row] = outcome
            else:
                yield outcome
    if circle := find_circle(demands):
        text = (
            f"row {circle[0]}: rows {', '.join(map(str, circle))} all have rho "
            f"{claim.rho[circle[0]]:.12g}, and no order of them fits their deltas and dependents"
        )
        yield text, findings.UNBROKEN_TIES


def _first_point(claim: Claim) -> int:
    """Work out which of the densest points the claim puts first, even if its delta is finite."""
    highest = max(claim.rho)
    densest = [row for row in claim.problem.rows if claim.rho[row] == highest]

    def looks_first(row: int) -> tuple[bool, bool, float]:
        leads = claim.dependent is not None and not _names_another(claim.dependent, row)
        _, at_delta = _rivals(claim, row)
        return leads, not at_delta, claim.delta[row]

    infinite = [row for row in densest if claim.delta[row] == math.inf]
    return infinite[0] if infinite else max(densest, key=looks_first)


def _names_another(dependent: list[int], row: int) -> bool:
    return dependent[row] >= 0 and dependent[row] != row


def _rivals(claim: Claim, row: int) -> tuple[list[int], list[int]]:
    """Return the other points at least as dense that are nearer than delta, and those at delta."""
    delta = claim.delta[row]
    margin = max(claim.tolerance * delta, claim.least_margin) if delta < math.inf else 0
    nearer: list[int] = []
    at_delta: list[int] = []
    for squared, other in sorted(claim.search(row, math.nextafter(delta + margin, math.inf))):
        if other != row and claim.rho[other] >= claim.rho[row]:
            is_nearer = claim.problem.space.distance(squared) < delta - margin
            (nearer if is_nearer else at_delta).append(other)
    return nearer, at_delta


def _check_row(claim: Claim, row: int, first: int) -> Fault | Demands:
    """Return what is wrong with a row whatever the order of ties, or what it asks of that order."""
    rho, space = claim.rho, claim.problem.space
    said = f"row {row}: delta is {claim.delta[row]:.12g}"

    def nearest_of(others: list[int]) -> str:
        squared, other = min(space.measure(row, others))
        return f"row {other} (rho {rho[other]:.12g}), at {space.distance(squared):.12g}"

    nearer, at_delta = _rivals(claim, row)
    is_infinite = claim.delta[row] == math.inf
    if (
        rho[row] == rho[first]
        and is_infinite
        and claim.delta[first] == math.inf
        and first in nearer
    ):
        return f"{said}, but so is row {first}'s, and only one can be first", findings.UNBROKEN_TIES
    if preceding := [other for other in nearer if rho[other] > rho[row] or other == first]:
        return f"{said}, but a nearer point precedes it: {nearest_of(preceding)}", None
    if is_infinite:  # Whatever precedes it is infinitely far.
        if claim.dependent is not None and _names_another(claim.dependent, row):
            return f"{said}, so it cannot depend on row {claim.dependent[row]}", None
        return Demands(before_all=nearer, after_any=[first])
    if not at_delta:
        rivals = [other for other in claim.problem.rows if other != row and rho[other] >= rho[row]]
        return (
            f"{said}, but no point as dense (rho {rho[row]:.12g}) is at that distance; "
            f"the nearest is {nearest_of(rivals)}"
        ), None
    if claim.dependent is None:
        return Demands(before_all=nearer, after_any=at_delta)
    if claim.dependent[row] not in at_delta:
        return (
            f"row {row}: dependent is {claim.dependent[row]}, which is not a point at least as "
            f"dense at distance delta; {nearest_of(at_delta)}, is one"
        ), None
    return Demands(before_all=nearer, after_any=[claim.dependent[row]])


def find_circle(demands: dict[int, Demands]) -> list[int]:
    """Return some rows that wait for each other in a circle, or [] if there is an order.

    Rows that have no demands are taken as placed. Placing a row never holds up another, so it is
    enough to keep placing whichever row is ready.
    """
    blockers = defaultdict(set)  # By row, the unplaced rows that must come before it.
    followers = defaultdict(list)  # By row, the rows that may depend on it.
    for row, demand in demands.items():
        for other in demand.before_all:
            blockers[other].add(row)
        for other in demand.after_any:
            followers[other].append(row)

    unplaced = set(demands)
    supported = {row for row in demands if not unplaced.issuperset(demands[row].after_any)}
    pending = list(supported)
    while pending:
        row = pending.pop()
        if row in unplaced and row in supported and not blockers[row]:
            unplaced.remove(row)
            for other in demands[row].before_all:
                blockers[other].remove(row)
            supported.update(followers[row])
            pending += demands[row].before_all + followers[row]
    if not unplaced:
        return []

    # Each unplaced row waits for another, so following the waits must come round.
    step_of: dict[int, int] = {}
    row = min(unplaced)
    while row not in step_of:
        step_of[row] = len(step_of)
        row = min(blockers[row] or demands[row].after_any)
    return sorted(list(step_of)[step_of[row] :])
