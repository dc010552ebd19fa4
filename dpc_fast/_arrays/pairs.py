"""All pairs of points by float32 matrix products, for data that no tree can prune.

*One pass.* The product gives each pair a `lower` bound on its squared distance, and `lower` plus
the two points' slack is an upper bound. Each pair is multiplied once. That pass counts the pairs
within `d_cut`, and lists for each point the few others of least `lower`. A list answers "which is
nearest?" if its last entry is beyond the answer, since all that it left out are farther still.
Only the other points take a second look at everything.

For example, let the slack of a pair be 0.2 and a list hold the lower bounds 1.0, 1.1, 1.5. The
nearest is at most 1.2 away, so it is one of the first two, and the definition picks between them.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from dpc_fast._arrays.best import Best, Neighbours
from dpc_fast._arrays.distance import product_error, quiet_products, squared_distances_of_rows
from dpc_fast._arrays.sorting import high_half, low_half, pack, sort_rows
from dpc_fast._arrays.types import Floats, Ints

TILE = 512  # points a side: the product then stays in the cache while it is searched
HUGE = 1e37  # beyond every lower bound, yet finite in float32
NOBODY = int(np.float32(np.inf).view(np.int32)) << 32  # an entry of a list is (lower, id), packed


class Lifted(NamedTuple):
    """Points as float32 rows [x, |x|^2 - slack / 2, 1], where x is centered and scaled."""

    points: Floats  # (n, d) as they are
    rows: Floats
    slack: Floats  # (n,) all zero where float32 is exact
    scale: float  # of squared distances; a power of two
    is_exact: bool


def slack_of(squared_norms: Floats, d: int) -> Floats:
    """Twice a bound on a point's part in the error of a pair.

    (|a| + |b|)^2 is at most 2|a|^2 + 2|b|^2. The constant covers underflow.
    """
    return 4 * product_error(d, np.float32) * squared_norms + 1e-15


def lift_rows(part: slice, origin: Floats, lifted: Lifted) -> None:
    d = len(origin)
    moved = lifted.rows[part, :d]
    np.multiply(lifted.points[part] - origin, lifted.scale**0.5, out=moved, casting="same_kind")
    norms = np.einsum("ij,ij->i", moved, moved, dtype=np.float64)
    lifted.slack[part] = 0 if lifted.is_exact else slack_of(norms, d)
    lifted.rows[part, d], lifted.rows[part, d + 1] = norms - lifted.slack[part] / 2, 1


def lower_bounds(
    lifted: Lifted, ours: slice | Ints, theirs: slice
) -> Iterator[tuple[slice, Floats]]:
    queries = as_queries(lifted, ours)
    for start in range(theirs.start, theirs.stop, TILE):
        tile = slice(start, min(start + TILE, theirs.stop))
        yield tile, product(queries, lifted.rows[tile])


@quiet_products
def product(queries: Floats, rows: Floats) -> Floats:
    return queries @ rows.T


def as_queries(lifted: Lifted, ours: slice | Ints) -> Floats:
    """Return [-2x, 1, |x|^2 - slack / 2], whose product with a lifted row is the lower bound."""
    rows = lifted.rows[ours]
    queries = -2 * rows
    queries[:, -2], queries[:, -1] = rows[:, -1], rows[:, -2]
    return queries


def exact_squared(lifted: Lifted, ours: Ints, theirs: Ints, lower: Floats) -> Floats:
    """*Small integers:* float32 handles them exactly, so their many ties cost nothing."""
    if lifted.is_exact:
        return lower.astype(np.float64) / lifted.scale
    return squared_distances_of_rows(lifted.points, ours, theirs)


def rounded_up(bound: Floats | float) -> Floats:
    rounded: Floats = np.nextafter(np.minimum(bound, HUGE).astype(np.float32), np.float32(np.inf))
    return rounded


class Findings(NamedTuple):
    """What a task adds to the densities and to the lists."""

    counted: Ints
    weight: Floats
    listed: Ints
    entries: Ints  # (listed, width)


def first_floors(part: slice, lifted: Lifted, width: int, floor: Floats) -> None:
    """A list's *floor* is the most that can enter it. A point's own tile gives the first."""
    lower = product(as_queries(lifted, part), lifted.rows[part])
    full = len(lower) > width
    floor[part] = np.maximum(np.partition(lower, width, axis=1)[:, width], 0) if full else np.inf


def scan_pairs(
    task: tuple[slice, slice],
    lifted: Lifted,
    weights: Floats,
    limit: float,
    width: int,
    floor: Floats,
) -> Findings:
    """Look at each pair of a point in one stretch and a later point in another."""
    first, second, lower = _pairs_of_interest(*task, lifted, limit, floor)
    a, b = _pairs_within(first, second, lower, lifted, limit)
    gained = np.bincount(np.append(a, b), weights.take(np.append(b, a))).astype(np.float64)
    counted = np.flatnonzero(gained)

    owner, other, lower = np.append(first, second), np.append(second, first), np.tile(lower, 2)
    enters = np.flatnonzero(lower <= floor.take(owner))
    entries = _as_entries(lower.take(enters), other.take(enters))
    return Findings(counted, gained.take(counted), *_by_owner(owner.take(enters), entries, width))


def _pairs_of_interest(
    ours: slice, theirs: slice, lifted: Lifted, limit: float, floor: Floats
) -> tuple[Ints, Ints, Floats]:
    """Return the pairs that may be within the limit or may enter a list, and their lower bounds."""
    our_bound, hits = np.maximum(floor[ours], rounded_up(limit * lifted.scale))[:, None], []
    for tile, lower in lower_bounds(lifted, ours, theirs):
        wanted = lower <= our_bound
        wanted |= lower <= floor[tile]
        flat = np.flatnonzero(wanted)
        row, column = np.divmod(flat, lower.shape[1])
        hits.append((row + ours.start, column + tile.start, lower.take(flat)))
    first, second, lower = map(np.concatenate, zip(*hits, strict=True))
    later = second > first if theirs.start < ours.stop else slice(None)
    return first[later], second[later], lower[later]


def _pairs_within(
    first: Ints, second: Ints, lower: Floats, lifted: Lifted, limit: float
) -> tuple[Ints, Ints]:
    scaled_limit = limit * lifted.scale
    maybe = np.flatnonzero(lower <= rounded_up(scaled_limit))
    a, b, lower = first.take(maybe), second.take(maybe), lower.take(maybe)
    is_within = lower + lifted.slack.take(a) + lifted.slack.take(b) < scaled_limit
    doubt = np.flatnonzero(~is_within)
    is_within[doubt] = exact_squared(lifted, a[doubt], b[doubt], lower[doubt]) < limit
    return a[is_within], b[is_within]


def gather_findings(found: Findings, totals: Floats, lists: Ints, floor: Floats) -> None:
    totals[found.counted] += found.weight
    merged = np.sort(np.hstack([lists.take(found.listed, axis=0), found.entries]), axis=1)
    lists[found.listed] = merged = merged[:, : lists.shape[1]]
    floor[found.listed] = np.minimum(floor.take(found.listed), _lower_of(merged[:, -1]))


def nearest_from_lists(
    part: slice, lifted: Lifted, lists: Ints, floor: Floats, rank: Ints | None, found: Neighbours
) -> None:
    """Find each point's nearest others, or given `rank` its nearest of a lower rank.

    No point that a list left out has a lower bound below that list's `floor`.
    """
    k, n = found.ids.shape
    ours = np.arange(part.start, part.stop)
    best = Best(len(ours), np.arange(n) if rank is None else rank, k)

    def offer(query: Ints, other: Ints, lower: Floats) -> None:
        best.offer(query, other, exact_squared(lifted, ours.take(query), other, lower))

    other, lower = low_half(lists[part]), _lower_of(lists[part])
    upper = lower + lifted.slack[part, None] + lifted.slack.take(other)
    if rank is not None:
        upper[rank.take(other) >= rank[part, None]] = np.inf
    bound = np.partition(upper, k - 1, axis=1)[:, k - 1]
    is_settled = floor[part] > bound
    query, column = np.nonzero((lower <= bound[:, None]) & (upper < np.inf) & is_settled[:, None])
    offer(query, other[query, column], lower[query, column])

    unsettled = np.flatnonzero(~is_settled)
    for start in range(0, len(unsettled), TILE):
        batch = unsettled[start : start + TILE]
        for row, other, lower in _second_look(lifted, ours[batch], bound[batch], rank):
            offer(batch.take(row), other, lower)

    found.ids[:, part], found.squared[:, part] = best.settle()


def _second_look(
    lifted: Lifted, ours: Ints, bound: Floats, rank: Ints | None
) -> Iterator[tuple[Ints, Ints, Floats]]:
    """Yield (position in `ours`, point, lower bound) for all that may be within the bound."""
    for tile, lower in lower_bounds(lifted, ours, slice(0, len(lifted.rows))):
        if rank is None:
            np.putmask(lower, ours[:, None] == np.arange(tile.start, tile.stop), np.inf)
        else:
            np.putmask(lower, rank[ours, None] <= rank[tile], np.inf)
            least = lower.argmin(axis=1)
            slack = lifted.slack[ours] + lifted.slack[tile].take(least)
            bound = np.minimum(bound, lower[np.arange(len(ours)), least] + slack)
        flat = np.flatnonzero(lower <= rounded_up(bound)[:, None])
        row, column = np.divmod(flat, lower.shape[1])
        yield row, column + tile.start, lower.take(flat)


def _by_owner(owner: Ints, entries: Ints, width: int) -> tuple[Ints, Ints]:
    """Return the distinct owners, and a row of the `width` least entries for each."""
    if not len(owner):
        return owner, np.empty((0, 1), np.int64)
    order, _ = sort_rows([owner, entries], len(owner))
    owner = owner.take(order)
    starts = np.flatnonzero(np.diff(owner, prepend=-1))
    counts = np.diff(starts, append=len(owner))
    place = np.arange(len(owner)) - starts.repeat(counts)
    # What does not fit lands in one more column, which is dropped.
    table = np.full((len(starts), min(width, counts.max()) + 1), NOBODY, np.int64)
    table[np.arange(len(starts)).repeat(counts), np.minimum(place, width)] = entries.take(order)
    return owner.take(starts), table[:, :-1]


def _as_entries(lower: Floats, ids: Ints) -> Ints:
    """The bits of a positive float are in its order. `abs` turns -0.0 into 0.0."""
    return pack(np.abs(np.maximum(lower, 0)).view(np.int32), ids)


def _lower_of(entries: Ints) -> Floats:
    return high_half(entries).astype(np.int32).view(np.float32)
