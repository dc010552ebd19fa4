"""The searches over all pairs, and the choice between them and a tree."""

import numpy as np

from dpc_fast._arrays import pairs
from dpc_fast._arrays.best import Neighbours
from dpc_fast._arrays.distance import estimate_table
from dpc_fast._arrays.pairs import TILE, Lifted, lift_rows, slack_of
from dpc_fast._arrays.tree import gaps_to_boxes
from dpc_fast._arrays.types import Array, Floats, Ints
from dpc_fast._parallel import Workers
from dpc_fast._parallel.shared import merge_result
from dpc_fast._stages import costs
from dpc_fast._stages.costs import even_tasks, warn_of_a_long_pass
from dpc_fast._stages.indexes import build_tree

FEWEST_DIMENSIONS = 9  # With fewer, or with fewer points, a tree is always good enough.
FEWEST_POINTS = 256
PROBES = 32
SAMPLE_SHARE, LEAST_SAMPLE = 16, 768  # A tree of one point in 16 shows how the whole would prune.
MOST_VISITED = 0.25  # of its leaves. A tree's pair costs several times a plain product's.
MOST_SLACK = 0.05  # of the squared radius; with more, too many pairs would be in doubt
MOST_OUTLIERS = 0.02  # of the points may have more
SCALABLE = 1e280  # A squared distance within this factor of 1 can be scaled to 1 in float64.
WIDEST = 1e30  # times the usual squared distance: a norm must fit in float32 with room to spare
TASK_TILES = 8
SPARE = 7  # entries of a list beyond those wanted, so that it seldom ends in a near tie


def lift_unless_a_tree_prunes(
    points: Floats, rows: Ints, limit: float, workers: Workers
) -> Lifted | None:
    """Try a tree on a sample of `points[rows]`. If it is no help, prepare them for products.

    They are also left to the tree if float32 would leave too many of their pairs in doubt.
    """
    n, d = len(rows), points.shape[1]
    if d < FEWEST_DIMENSIONS or n < FEWEST_POINTS:
        return None
    sampled = rows[:: max(1, min(SAMPLE_SHARE, n // LEAST_SAMPLE))]
    tree = build_tree(points, sampled, workers)
    probes = np.ascontiguousarray(tree.coords[:, :: -(-len(tree.ids) // PROBES)])
    table, _ = estimate_table(tree.coords, probes)
    # The second nearest of the sample is about as far as the searches among all the points reach.
    nearby = np.sort(table, axis=0)[min(2, len(table) - 1)]
    radius = np.maximum(nearby, limit)
    probe, leaf = np.divmod(np.arange(len(radius) * tree.n_leaves), tree.n_leaves)
    visited = np.mean(gaps_to_boxes(tree, probes, probe, tree.n_leaves + leaf) <= radius[probe])
    usual_squared = float(np.median(nearby))
    if visited <= MOST_VISITED or not 1 / SCALABLE < usual_squared < SCALABLE:
        return None

    origin, is_whole = np.median(probes, axis=1), _are_whole(points)
    origin = np.rint(origin) if is_whole else origin
    with np.errstate(over="ignore"):
        norms = np.square(tree.coords - origin[:, None]).sum(axis=0)
        slack = slack_of(norms / usual_squared, d)
        # Near copies are closer than their slack. Each probe is also that close to itself.
        blurred = np.mean(table / usual_squared < slack[:, None]) - 1 / len(table)
    if np.mean(slack > MOST_SLACK) > MOST_OUTLIERS:
        return None
    if not costs.products_pay(d, float(np.mean(table < limit)), float(blurred)):
        return None
    return _lift(points, rows, origin, usual_squared, is_whole, workers)


class AllPairs:
    """Searches by id, which is a position in the `rows` that were lifted."""

    def __init__(self, lifted: Lifted, workers: Workers, k: int, memo: dict[str, Array]) -> None:
        """Lists serve `k` neighbours. They are kept in `memo`, which may hold some already."""
        self.lifted, self.workers, self.k, self.memo = lifted, workers, k, memo

    def weight_within(self, weights: Floats | None, limit: float, stage: str = "density") -> Floats:
        """Make the one pass. It also makes the lists for later searches of the nearest."""
        lifted, workers, width = self.lifted, self.workers, self.k + SPARE
        n, d = lifted.points.shape
        strips = [slice(start, min(start + TILE, n)) for start in range(0, n, TILE)]
        floor, seconds = workers.empty(n, np.float32), costs.product(d) * TILE**2
        workers.run(
            "floors", pairs.first_floors, strips, seconds, reads=(lifted, width), writes=(floor,)
        )

        step = TASK_TILES * TILE
        tasks = [
            (ours, slice(start, min(start + step, n)))
            for ours in strips
            for start in range(ours.start, n, step)
        ]
        sizes = [(a.stop - a.start) * (b.stop - b.start) for a, b in tasks]
        weights = np.ones(n) if weights is None else weights
        totals, lists = workers.share(weights.copy()), workers.empty((n, width), np.int64)
        lists[...] = pairs.NOBODY
        reads = (pairs.scan_pairs, (lifted, weights, limit, width, floor), pairs.gather_findings)
        estimates = costs.product(d) * np.array(sizes)
        warn_of_a_long_pass(estimates.sum() / workers.count, "no tree can prune these points")
        workers.run(
            stage, merge_result, tasks, estimates, reads=reads, writes=(totals, lists, floor)
        )
        self.memo.update(lists=lists, floor=floor)
        return totals

    def nearest(self, stage: str, k: int, rank: Ints | None = None) -> Neighbours:
        """Find each point's `k` nearest others, or given `rank` its nearest of a lower rank."""
        if "lists" not in self.memo or self.memo["lists"].shape[1] < k + SPARE:
            self.k = max(self.k, k)
            self.weight_within(None, 0, stage)
        workers, (n, d) = self.workers, self.lifted.points.shape
        found = Neighbours(workers.empty((k, n), np.int32), workers.empty((k, n), np.float64))
        seconds_each = costs.from_list(n, d, k, rank is not None)
        tasks, seconds = even_tasks(n, seconds_each, workers, 8 * TILE)
        reads = (self.lifted, self.memo["lists"], self.memo["floor"], rank)
        workers.run(stage, pairs.nearest_from_lists, tasks, seconds, reads=reads, writes=(found,))
        return found


def _lift(
    points: Floats,
    rows: Ints,
    origin: Floats,
    usual_squared: float,
    is_whole: bool,
    workers: Workers,
) -> Lifted | None:
    n, d = len(rows), len(origin)
    span = np.maximum(points.max(axis=0) - origin, origin - points.min(axis=0))
    farthest = float(np.square(span).sum())  # No point's squared norm is more.
    if farthest > WIDEST * usual_squared:
        return None
    workers.expect(costs.product(d) * n * n / 2)
    # The terms of a product total at most (|a| + |b|)^2, and float32 holds integers up to 2**24.
    is_exact = is_whole and 4 * farthest < 2**24
    scale = 1.0 if is_exact else 4.0 ** -round(np.log2(usual_squared) / 2)
    lifted = Lifted(
        workers.empty((n, d), np.float64),
        workers.empty((n, d + 2), np.float32),
        workers.empty(n, np.float64),
        scale,
        is_exact,
    )
    points.take(rows, axis=0, out=lifted.points, mode="clip")
    tasks, seconds = even_tasks(n, costs.LIFT_VALUE * d, workers, max(1, (1 << 17) // d))
    workers.run("lift", lift_rows, tasks, seconds, reads=(origin,), writes=(lifted,))
    return lifted


def _are_whole(points: Floats) -> bool:
    blocks = (points[start : start + TILE] for start in range(0, len(points), TILE))
    return all(np.array_equal(block, np.rint(block)) for block in blocks)
