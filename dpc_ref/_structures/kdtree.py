"""The kd-tree (section 3), with a point in each node: range search, neighbours and insertion.

Ex-DPC inserts points in density order, which may well be sorted order, and would turn a plain
kd-tree into a list. So we add to the paper: any subtree that grows lopsided is rebuilt, as in a
scapegoat tree. The depth stays under 2.5 log2(n) + 1, so recursing over it is safe.

    build           O(n log^2 n), since every level sorts
    insert          O(log n) to descend; O(log^3 n) on average with the rebuilding
    range_search    O(n) at worst; about log n + k to find k points, on even data in few dimensions
    k_nearest       likewise, in nodes visited; each visit updates a list of k

The paper takes a range search to cost O(n^(1 - 1/d) + k). This tree does not guarantee that: it
splits the widest axis and not each in turn, and insertion keeps it only roughly balanced.

Pruning needs no allowance for rounding. A point beyond a splitting plane has a gap along that axis
at least as large as the plane's, and rounding never makes a larger square or sum come out smaller.
"""

import math
from bisect import insort
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

from dpc_ref._inputs.distance import Neighbour, Point, squared_distance

LOPSIDED = 0.75  # No child may hold more than this share of its parent's subtree.


@dataclass(slots=True)
class Node:
    """Along `axis`, the points in `low` are not above `point`, and those in `high` not below."""

    row: int
    point: Point
    axis: int = 0
    size: int = 1
    low: "Node | None" = None
    high: "Node | None" = None


class KdTree:
    """An index of some rows of `points`."""

    def __init__(self, points: list[Point], rows: Iterable[int] = ()) -> None:
        self.points = points
        self.root = self._build(list(rows))

    def range_search(self, query: Point, radius: float) -> list[Neighbour]:
        """Return the points strictly closer to `query` than `radius`."""
        found = []
        pending = [self.root]
        while pending:
            node = pending.pop()
            while node is not None:
                squared = squared_distance(query, node.point)
                if math.sqrt(squared) < radius:
                    found.append((squared, node.row))
                gap = query[node.axis] - node.point[node.axis]
                node, far_side = (node.low, node.high) if gap < 0 else (node.high, node.low)
                if math.sqrt(gap * gap) < radius:
                    pending.append(far_side)
        return found

    def nearest(self, query: Point, rank: Mapping[int, int]) -> Neighbour:
        """Return the nearest point of a non-empty tree; among equals, the one of lowest rank."""
        return self.k_nearest(query, 1, rank)[0]

    def k_nearest(self, query: Point, k: int, rank: Mapping[int, int]) -> list[Neighbour]:
        """Return the `k` nearest points, the nearest first; among equals, the lowest ranks."""
        best: list[tuple[float, int, int]] = []
        pending = [(0.0, self.root)]  # subtrees, each with the least squared distance it can hold
        while pending:
            bound, node = pending.pop()
            if len(best) == k and bound > best[-1][0]:  # One that only ties may have a lower rank.
                continue
            while node is not None:
                insort(best, (squared_distance(query, node.point), rank[node.row], node.row))
                del best[k:]
                gap = query[node.axis] - node.point[node.axis]
                node, far_side = (node.low, node.high) if gap < 0 else (node.high, node.low)
                pending.append((max(bound, gap * gap), far_side))
        return [(squared, row) for squared, _, row in best]

    def insert(self, row: int) -> None:
        self.root = self._insert(self.root, row)

    def _insert(self, node: Node | None, row: int) -> Node | None:
        """Return the subtree `node` with `row` added."""
        point = self.points[row]
        if node is None:
            return Node(row, point)
        if node.size == 1:  # A leaf has had nothing to split until now.
            node.axis = self._widest_axis([node.row, row])
        goes_low = point[node.axis] < node.point[node.axis]
        child = node.low if goes_low else node.high
        node.size += 1
        if child is not None and child.size + 1 > LOPSIDED * node.size:
            return self._build([*rows_under(node), row])
        if goes_low:
            node.low = self._insert(child, row)
        else:
            node.high = self._insert(child, row)
        return node

    def _build(self, rows: list[int]) -> Node | None:
        """Split at the median by position, not by value, so that duplicates are halved too."""
        if not rows:
            return None
        axis = self._widest_axis(rows)
        rows.sort(key=lambda row: self.points[row][axis])
        half = len(rows) // 2
        low, high = self._build(rows[:half]), self._build(rows[half + 1 :])
        return Node(rows[half], self.points[rows[half]], axis, len(rows), low, high)

    def _widest_axis(self, rows: list[int]) -> int:
        columns = zip(*[self.points[row] for row in rows], strict=True)
        spans = [max(column) - min(column) for column in columns]
        return spans.index(max(spans))


def rows_under(node: Node | None) -> Iterator[int]:
    if node is not None:
        yield from rows_under(node.low)
        yield node.row
        yield from rows_under(node.high)
