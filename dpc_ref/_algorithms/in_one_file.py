"""Ex-DPC in one file, to read in a sitting and to copy. It needs only the standard library.

The algorithm is that of Amagata and Hara, "Fast Density-Peaks Clustering: Multicore-based
Parallelization Approach" (SIGMOD 2021), section 3. A point's density, rho, is the number of points
within `d_cut`. Its *dependent point* is the nearest denser one, at the distance delta. Points with
a large delta are the centers, and every other point has the label of its dependent point.

>>> ex_dpc([(0, 0), (1, 0), (2, 0), (9, 0), (10, 0)], d_cut=1.5, rho_min=0, delta_min=5)
[0, 0, 0, 1, 1]
"""

import math
import random
from collections.abc import Sequence
from dataclasses import dataclass

Point = Sequence[float]


@dataclass
class Node:
    """A kd-tree. Along `axis`, the points in `low` are below `point`, and the others are not."""

    point: Point
    rank: int  # in density order
    axis: int = 0
    low: "Node | None" = None
    high: "Node | None" = None


def squared_distance(a: Point, b: Point) -> float:
    total = 0.0
    for x, y in zip(a, b, strict=True):
        total += (x - y) * (x - y)
    return total


def insert(node: Node, point: Point, rank: int) -> None:
    """Go down to an empty place. The tree is never rebalanced, so sorted points make it slow."""
    while True:
        side = "low" if point[node.axis] < node.point[node.axis] else "high"
        if getattr(node, side) is None:
            return setattr(node, side, Node(point, rank, (node.axis + 1) % len(point)))
        node = getattr(node, side)


def count_within(tree: Node, query: Point, radius: float) -> int:
    count, pending = 0, list[Node | None]([tree])
    while pending:
        if node := pending.pop():
            count += math.sqrt(squared_distance(query, node.point)) < radius
            gap = query[node.axis] - node.point[node.axis]
            near, far = (node.low, node.high) if gap < 0 else (node.high, node.low)
            # The far side matters only if the query's ball crosses the split.
            pending += [near, far] if math.sqrt(gap * gap) < radius else [near]
    return count


def nearest(tree: Node, query: Point) -> tuple[float, int]:
    """Return the squared distance and the rank of the nearest point. The lower rank wins a tie."""
    best = math.inf, 0
    pending: list[tuple[float, Node | None]] = [(0.0, tree)]  # with the least that each can hold
    while pending:
        least, node = pending.pop()
        if node and least <= best[0]:
            best = min(best, (squared_distance(query, node.point), node.rank))
            gap = query[node.axis] - node.point[node.axis]
            near, far = (node.low, node.high) if gap < 0 else (node.high, node.low)
            pending += [(gap * gap, far), (least, near)]
    return best


def ex_dpc(points: Sequence[Point], d_cut: float, rho_min: float, delta_min: float) -> list[int]:
    """Return each point's cluster, from 0, or -1 for noise."""
    # Step 1: the densities, by one range search each. A shuffled tree is balanced well enough.
    first, *others = random.sample(points, len(points))
    tree = Node(first, 0)
    for point in others:
        insert(tree, point, 0)
    rho = [count_within(tree, point, d_cut) for point in points]

    # Step 2: sort by density. Coordinates break the ties, so the order of the rows cannot matter.
    order = sorted(range(len(points)), key=lambda row: (-rho[row], tuple(points[row])))

    # Step 3: grow a new tree in that order. At a point's turn, it holds just the denser points.
    tree = Node(points[order[0]], 0)
    dependent, delta = {order[0]: order[0]}, {order[0]: math.inf}
    for rank, row in enumerate(order[1:], start=1):
        squared, nearest_rank = nearest(tree, points[row])
        dependent[row], delta[row] = order[nearest_rank], math.sqrt(squared)
        insert(tree, points[row], rank)

    # Step 4: the labels. A dependent point comes earlier in the order, so it has its label already.
    labels, n_clusters = [-1] * len(points), 0
    for row in order:
        if rho[row] < rho_min:
            break
        if delta[row] >= delta_min:
            labels[row], n_clusters = n_clusters, n_clusters + 1
        else:
            labels[row] = labels[dependent[row]]
    return labels
