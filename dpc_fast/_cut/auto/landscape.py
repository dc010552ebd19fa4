"""The density of the sample at one scale, and how far to trust it."""

from typing import NamedTuple

import numpy as np

from dpc_fast._arrays.types import Floats, Ints
from dpc_fast._cut.auto.neighbours import Neighbours

# The root mean square distance to the points of a disc is its radius over the root of 2.
RMS_PER_RADIUS = 0.5**0.5
MOST_DIMENSIONS = 50  # The estimate diverges where all neighbours are equally far.
DIMENSION_POINTS = 2048  # enough for a standard error of about one percent


class Landscape(NamedTuple):
    height: Floats  # (m,) log density
    ends: Ints  # (m, links) the nearest neighbours, to which each point is linked
    link_height: Floats  # (m, links) log density along each link
    support: Floats  # (m,) how many independent points each height is worth


def survey(near: Neighbours, mass: Floats, k: int, links: int) -> Landscape:
    """Estimate the density from `k` neighbours, as their mass over the volume that they fill.

    A neighbourhood adapts to each cluster's spread, which the one `d_cut` of the graph cannot.
    """
    distance = near.distance[:, 1 : k + 1]
    relative = distance / distance[:, -1:]
    dimension = _dimension(relative)
    radius = distance[:, -1] * np.sqrt(np.einsum("ij,ij->i", relative, relative) / k)

    share = mass.take(near.ids[:, : k + 1])
    share *= np.linspace(1, 0, k + 1, endpoint=False)  # Tapered, so that the height is smooth.
    total = share.sum(axis=1)
    share /= total[:, None]
    log_mass = np.log(total)
    height = log_mass - dimension * np.log(radius)

    # A link is as low as its lower end, or lower if it spans a gap wider than a neighbourhood.
    ends = np.ascontiguousarray(near.ids[:, 1 : links + 1])
    gap = np.log(RMS_PER_RADIUS * near.distance[:, 1 : links + 1])
    across = np.maximum(log_mass[:, None], log_mass.take(ends)) - dimension * gap
    link_height = np.minimum(across, np.minimum(height[:, None], height.take(ends)))
    return Landscape(height, ends, link_height, 1 / np.einsum("ij,ij->i", share, share))


def evenness(near: Neighbours) -> float:
    """Return how many times less the local counts vary than among independent points, 1 to 4.

    Points that keep their distance (on a lattice, drawn with a mouse, cells in a tissue) give
    steadier densities. As in Clark and Evans's index, the sign is the room around each point: at
    random, the ball out to the nearest neighbour is a quarter of the ball out to the fourth.
    Among discs thrown without overlap, the variance falls faster than the square of that room.
    """
    m, width = near.distance.shape
    if width <= 16:  # Too few to tell.
        return 1.0
    dimension = _dimension(near.distance[:, 1:9] / near.distance[:, 8:9], skipped=1)
    room = 4 * np.mean((near.distance[:, 1] / near.distance[:, 4]) ** dimension)
    beyond_chance = room - 3 / np.sqrt(m)  # The standard error is about 1 / sqrt(m).
    return float(np.clip(beyond_chance, 1, 2)) ** 2


def _dimension(relative: Floats, skipped: int = 0) -> float:
    """Estimate the dimension in which the points lie, by maximum likelihood (Levina and Bickel).

    `relative` holds distances over the farthest. The nearest `skipped` say only that they are
    nearer than the next.
    """
    relative = relative[:: -(-len(relative) // DIMENSION_POINTS)]
    m, k = relative.shape
    logs = np.log(np.maximum(relative, np.maximum(relative[:, skipped, None], 1e-300)))
    observations = m * (k - 1 - skipped)
    return float(observations / max(-float(logs.sum()), observations / MOST_DIMENSIONS))
