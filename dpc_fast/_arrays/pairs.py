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

from dpc_fast._arrays.best import Best
from dpc_fast._arrays.distance import squared_distances_of_rows
from dpc_fast._arrays.neighbours import Neighbours
from dpc_fast._arrays.sorting import sort_rows
from dpc_fast._arrays.types import Floats, Ints

TILE = 512  # points a side: the product then stays in the cache while it is searched
NOBODY = int(np.float32(np.inf).view(np.int32)) << 32  # an entry of a list is `lower << 32 | id`


class Lifted(NamedTuple):
    """Points as float32 rows [x, |x|^2 - slack / 2, 1], where x is centered and scaled."""

    points: Floats  # (n, d) as they are
    rows: Floats
    slack: Floats  # (n,) all zero where float32 is exact
    scale: float  # of squared distances; a power of two


class Findings(NamedTuple):
    """What a task adds to the densities and to the lists."""

    counted: Ints
    weight: Floats
    listed: Ints
    entries: Ints  # (listed, width)


def slack_of(squared_norms: Floats, d: int) -> Floats:
    """Twice a bound on a point's part in the error of a pair.

    With u = 2**-24, rounding a and b moves |a - b|^2 by 2u(|a| + |b|)^2, rounding the norms adds u,
    and the d + 2 terms of the product add (d + 2)u, in any order. (|a| + |b|)^2 is at most
    2|a|^2 + 2|b|^2. The rest covers second-order terms, underflow and the definition's own error.
    """
    return 4.1 * (d + 8) * 2.0**-24 * squared_norms + 1e-15


def lift_rows(part: slice, origin: Floats, is_exact: bool, lifted: Lifted) -> None:
    d = len(origin)
    moved = lifted.rows[part, :d]
    np.multiply(lifted.points[part] - origin, lifted.scale**0.5, out=moved, casting="same_kind")
    norms = np.einsum("ij,ij->i", moved, moved, dtype=np.float64)
    lifted.slack[part] = 0 if is_exact else slack_of(norms, d)
    lifted.rows[part, d], lifted.rows[part, d + 1] = norms - lifted.slack[part] / 2, 1


def first_bounds(part: slice, lifted: Lifted, width: int, bound: Floats) -> None:
    """The nearest few of a point's own tile bound what can enter its list."""
    lower = _as_queries(lifted, part) @ lifted.rows[part].T
    full = len(lower) > width
    bound[part] = np.maximum(np.partition(lower, width, axis=1)[:, width], 0) if full else np.inf


def scan_pairs(
    task: tuple[slice, slice],
    lifted: Lifted,
    weights: Floats,
    limit: float,
    width: int,
    bound: Floats,
) -> Findings:
    """Look at each pair of a point in one stretch and a later point in another."""
    ours, theirs = task
    scaled_limit = min(limit * lifted.scale, 1e37)
    within = np.nextafter(np.float32(scaled_limit), np.float32(np.inf))
    our_reach, hits = np.maximum(bound[ours], within)[:, None], []
    for tile, lower in _tiles(lifted, ours, theirs):
        near = lower <= our_reach
        near |= lower <= bound[tile]
        flat = np.flatnonzero(near)
        row, column = np.divmod(flat, lower.shape[1])
        hits.append((row + ours.start, column + tile.start, lower.take(flat)))
    first, second, lower = map(np.concatenate, zip(*hits, strict=True))
    if theirs.start < ours.stop:
        later = np.flatnonzero(second > first)
        first, second, lower = first.take(later), second.take(later), lower.take(later)

    close = np.flatnonzero(lower <= within)
    a, b = first.take(close), second.take(close)
    is_within = lower.take(close) + lifted.slack.take(a) + lifted.slack.take(b) < scaled_limit
    doubt = np.flatnonzero(~is_within)
    is_within[doubt] = _squared(lifted, a[doubt], b[doubt], lower[close[doubt]]) < limit
    a, b = a[is_within], b[is_within]
    gained = np.bincount(np.append(a, b), weights.take(np.append(b, a)))
    counted = np.flatnonzero(gained)

    owner, other, lower = np.append(first, second), np.append(second, first), np.tile(lower, 2)
    enters = np.flatnonzero(lower <= bound.take(owner))
    entries = np.maximum(lower.take(enters), 0).view(np.int32).astype(np.int64) << 32
    entries = entries & (2**63 - 1) | other.take(enters)  # The mask turns -0.0 into 0.0.
    return Findings(
        counted,
        gained.take(counted).astype(np.float64),
        *_by_owner(owner.take(enters), entries, width),
    )


def gather_findings(found: Findings, totals: Floats, lists: Ints, bound: Floats) -> None:
    totals[found.counted] += found.weight
    merged = np.sort(np.hstack([lists.take(found.listed, axis=0), found.entries]), axis=1)
    lists[found.listed] = merged = merged[:, : lists.shape[1]]
    bound[found.listed] = np.minimum(bound.take(found.listed), _lower_of(merged[:, -1]))


def nearest_from_lists(
    part: slice, lifted: Lifted, lists: Ints, floor: Floats, rank: Ints | None, found: Neighbours
) -> None:
    """Find each point's nearest others, or given `rank` its nearest of a lower rank.

    No point that a list left out has a lower bound below that list's `floor`.
    """
    k, n = found.ids.shape
    ours = np.arange(part.start, part.stop)
    best = Best(len(ours), k, np.arange(n) if rank is None else rank)

    def offer(query: Ints, other: Ints, lower: Floats) -> None:
        best.add(query, other, _squared(lifted, ours.take(query), other, lower))

    other, lower = lists[part] & 0xFFFFFFFF, _lower_of(lists[part])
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

    query, other, squared = best.settle()
    found.ids[:, part], found.squared[:, part] = -1, np.inf
    answered = ours.take(query[::k])
    found.ids[:, answered], found.squared[:, answered] = (
        other.reshape(-1, k).T,
        squared.reshape(-1, k).T,
    )


def _second_look(
    lifted: Lifted, ours: Ints, bound: Floats, rank: Ints | None
) -> Iterator[tuple[Ints, Ints, Floats]]:
    """Yield (position in `ours`, point, lower bound) for all that may be within the bound."""
    for tile, lower in _tiles(lifted, ours, slice(0, len(lifted.rows))):
        if rank is None:
            np.putmask(lower, ours[:, None] == np.arange(tile.start, tile.stop), np.inf)
        else:
            np.putmask(lower, rank[ours, None] <= rank[tile], np.inf)
            least = lower.argmin(axis=1)
            slack = lifted.slack[ours] + lifted.slack[tile].take(least)
            bound = np.minimum(bound, lower[np.arange(len(ours)), least] + slack)
        reach = np.nextafter(np.minimum(bound, 1e38).astype(np.float32), np.float32(np.inf))
        flat = np.flatnonzero(lower <= reach[:, None])
        row, column = np.divmod(flat, lower.shape[1])
        yield row, column + tile.start, lower.take(flat)


def _as_queries(lifted: Lifted, ours: slice | Ints) -> Floats:
    """Return [-2x, 1, |x|^2 - slack / 2], whose product with a lifted row is the lower bound."""
    rows = lifted.rows[ours]
    queries = -2 * rows
    queries[:, -2:] = rows[:, :-3:-1]
    return queries


def _tiles(lifted: Lifted, ours: slice | Ints, theirs: slice) -> Iterator[tuple[slice, Floats]]:
    queries = _as_queries(lifted, ours)
    for start in range(theirs.start, theirs.stop, TILE):
        tile = slice(start, min(start + TILE, theirs.stop))
        yield tile, queries @ lifted.rows[tile].T


def _squared(lifted: Lifted, ours: Ints, theirs: Ints, lower: Floats) -> Floats:
    """*Small integers:* float32 handles them exactly, so their many ties cost nothing."""
    if not lifted.slack[0]:
        return lower.astype(np.float64) / lifted.scale
    return squared_distances_of_rows(lifted.points, ours, theirs)


def _by_owner(owner: Ints, entries: Ints, width: int) -> tuple[Ints, Ints]:
    """Return the distinct owners, and a row of the `width` least entries for each."""
    if not len(owner):
        return owner, np.empty((0, 1), np.int64)
    order, _ = sort_rows([owner, entries], len(owner))
    owner = owner.take(order)
    starts = np.flatnonzero(np.diff(owner, prepend=-1))
    counts = np.diff(starts, append=len(owner))
    place = np.arange(len(owner)) - starts.repeat(counts)
    table = np.full((len(starts), min(width, counts.max()) + 1), NOBODY)
    table[np.arange(len(starts)).repeat(counts), np.minimum(place, width)] = entries.take(order)
    return owner.take(starts), table[:, :-1]


def _lower_of(entries: Ints) -> Floats:
    return (entries >> 32).astype(np.int32).view(np.float32)
