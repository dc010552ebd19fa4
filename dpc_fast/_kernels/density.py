"""Local density under the cutoff kernel: the total weight within `d_cut` of each query."""

from typing import NamedTuple

import numpy as np

from dpc_fast._kernels import range_search
from dpc_fast._kernels.distance import sum_of_squares
from dpc_fast._kernels.range_search import Frame, Groups, Settle
from dpc_fast._kernels.tree import Tree
from dpc_fast._types import Bools, Floats, Ints


class Mass(NamedTuple):
    """Weights as whole numbers, in a type that adds a tile of them exactly in any order."""

    of_slot: Floats  # 0 for a point's second copy
    of_node: Floats


def count_within(
    nodes: slice, queries: Tree, tree: Tree, mass: Mass, limit: float, totals: Floats
) -> None:
    """Write the mass within `limit` of every query under `nodes` to `totals`, by id.

    *Banded product.* One float32 matrix product gives each squared distance, less the limit, plus
    a proven bound on its error. Negative entries are within for certain and entries above twice
    the bound are not. The few in between are recomputed by the float64 definition.
    """
    groups = range_search.groups_of(queries, nodes)
    frame = range_search.frame_of(groups, limit)
    coords = np.ascontiguousarray(queries.coords[:, groups.slots])
    lifted = _lift_queries(coords, groups, frame)
    doubt = (2 * frame.band).astype(np.float32).view(np.uint32)
    found = np.zeros(lifted.shape[:2])
    enclosed = np.zeros(len(found))
    settle = add_enclosed_nodes(mass.of_node, limit, enclosed)

    for batch in range_search.candidates(tree, groups, frame, limit, settle):
        weights = mass.of_slot.take(batch.slots)
        doubtful = []
        for group, start, end in batch.tiles:
            excess = lifted[group] @ batch.lifted[:, start:end]
            # Read as unsigned integers, negative floats are huge, so one comparison finds the band.
            doubtful.append((excess.view(np.uint32) <= doubt[group]).ravel().nonzero()[0])
            within = excess < 0
            if weights.dtype == excess.dtype:
                np.copyto(excess, within)
                found[group] += excess @ weights[start:end]
            else:
                found[group] += within @ weights[start:end]
        if doubtful:
            query, candidate = _unravel(doubtful, batch.tiles, groups.size)
            slots = batch.slots.take(candidate)
            squared = sum_of_squares(coords.take(query, axis=1) - tree.coords.take(slots, axis=1))
            np.add.at(found.ravel(), query, (squared < limit) * weights.take(candidate).astype(float))
    totals[queries.ids[groups.slots]] = (found + enclosed[:, None]).ravel()


def add_enclosed_nodes(node_mass: Floats, limit: float, enclosed: Floats) -> Settle:
    """*Enclosed nodes:* a node within reach of a group's whole box is counted without a scan."""

    def settle(group: Ints, node: Ints, farthest: Floats) -> Bools:
        inside = farthest < limit
        np.add.at(enclosed, group[inside], node_mass[node[inside]])
        return inside

    return settle


def _lift_queries(coords: Floats, groups: Groups, frame: Frame) -> Floats:
    """Return (groups, size, d + 2) rows [-2q, 1, |q|^2 - limit + band], in each group's frame."""
    d = len(coords)
    local = (coords.reshape(d, -1, groups.size) - frame.origin[:, :, None]) * frame.scale[:, None]
    lifted = np.empty((d + 2, *local.shape[1:]), np.float32)
    lifted[:d] = -2 * local
    lifted[d] = 1
    lifted[d + 1] = sum_of_squares(local) + (frame.band - frame.limit)[:, None]
    return lifted.transpose(1, 2, 0)


def _unravel(
    entries: list[Ints], tiles: list[tuple[int, int, int]], group_size: int
) -> tuple[Ints, Ints]:
    """Turn flat positions within each tile into (query, candidate) pairs."""
    group, start, end = np.array(tiles).T.repeat([len(part) for part in entries], axis=1)
    row, column = np.divmod(np.concatenate(entries), end - start)
    return group * group_size + row, start + column
