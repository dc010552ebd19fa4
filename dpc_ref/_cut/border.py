"""The border linkage: undo the last joins of the tree, and give each piece a center.

It is ours. Time: O(n log n), and O(n) for each join that it tries to undo (see `splitting.py`).
"""

from dpc_ref._cut.centers import Graph
from dpc_ref._cut.labels import NOISE, propagate_labels
from dpc_ref._cut.splitting import split
from dpc_ref._structures.solution import BorderTree


def cut_border(
    graph: Graph, tree: BorderTree, k: int, rho_min: float, least: int | None
) -> tuple[list[int], list[int]]:
    """Return the labels and the centers."""
    rows, rank = range(len(graph.rho)), graph.order.rank
    # Under S-Approx-DPC, a row that is not a pick goes wherever its pick does.
    stand_in = [row if row in rank else graph.dependent[row] for row in rows]
    clustered = [
        row
        for row in rows
        if graph.rho[row] >= rho_min and tree.company[stand_in[row]] >= (least or 0)
    ]
    weights = [0.0] * len(rows)
    for row in clustered:
        weights[stand_in[row]] += 1 if least is None else graph.weights[row]
    heads = split(tree.parent, tree.order[:1], tree.order, weights, least or 1, k)
    piece = propagate_labels(dict(enumerate(tree.parent)), heads)

    # A point with no dependent point comes first, since `centers` must include it.
    looseness = [-1 if graph.dependent[row] < 0 else tree.looseness[row] for row in rows]
    center_of: dict[int, int] = {}
    eligible = (row for row in clustered if row in rank)
    for row in sorted(eligible, key=lambda row: (looseness[row], rank[row])):
        center_of.setdefault(piece[row], row)
    centers = sorted(center_of.values(), key=rank.__getitem__)

    number = {piece[center]: label for label, center in enumerate(centers)}
    labels = [NOISE] * len(rows)
    for row in clustered:
        labels[row] = number[piece[stand_in[row]]]
    return labels, centers
