"""Is there one order of the points that meets what each of them asks?"""

from collections import defaultdict
from dataclasses import dataclass


@dataclass(frozen=True)
class Demands:
    """What a point's delta implies about its place in the order."""

    before_all: list[int]  # Equally dense points that are nearer than delta must come after it.
    after_any: list[int]  # One of the points at distance delta must come before it.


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
