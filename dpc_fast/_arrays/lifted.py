"""Points in a form whose float32 product bounds their squared distance from both sides."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from dpc_fast._arrays.distance import squared_distances_of_rows
from dpc_fast._arrays.products import product_error, quiet_products
from dpc_fast._arrays.types import Floats, Ints

TILE = 512  # points a side: the product then stays in the cache while it is searched
HUGE = 1e37  # beyond every lower bound, yet finite in float32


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
