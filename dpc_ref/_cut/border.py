"""The border linkage: undo the last joins of the tree, and give each piece a center.

It is ours. Time: O(n log n), and O(n) for each join that it tries to undo (see `splitting.py`).
"""

from dpc_ref._cut.centers import Graph
from dpc_ref._cut.labels import NOISE, propagate_labels
from dpc_ref._cut.splitting import piece_sizes, split
from dpc_ref._structures.solution import BorderTree


def cut_border(
    graph: Graph, tree: BorderTree, k: int | None, rho_min: float, least: int | None
) -> tuple[list[int], list[int]]:
    """Return the labels and the centers. Without `k`, the count with the most votes is taken."""
    rows, rank = range(len(graph.rho)), graph.order.rank
    # Under S-Approx-DPC, a row that is not a pick goes wherever its pick does.
    stand_in = [row if row in rank else graph.dependent[row] for row in rows]
    support, lightest = tree.support, least or 0
    if asks_for_coarser(graph, tree, lightest):
        support, lightest = support[: max(1, int(sum(graph.weights) // lightest))], 0
    clustered = [
        row
        for row in rows
        if graph.rho[row] >= rho_min and tree.component[stand_in[row]] >= lightest
    ]
    weights = [0.0] * len(rows)
    for row in clustered:
        weights[stand_in[row]] += 1 if least is None else graph.weights[row]
    order = tree.order if k else tree.order[: support.index(max(support)) + 1]
    heads = split(tree.parent, order[:1], order, weights, least or 1, k)
    if sum(weights) < (least or 1):
        clustered = []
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


def asks_for_coarser(graph: Graph, tree: BorderTree, least: int) -> bool:
    """Whether no automatic cluster has the least size, and most of the weight would be noise."""
    pairs = zip(graph.weights, tree.component, strict=True)
    if 2 * sum(weight for weight, component in pairs if component < least) <= sum(graph.weights):
        return False
    heads = tree.order[: tree.support.index(max(tree.support)) + 1]
    return max(piece_sizes(tree.parent, heads, graph.weights)) < least


def border_centers(graph: Graph, tree: BorderTree, rho_min: float, least: int | None) -> list[int]:
    """Automatic centers for the paper's rule: the first row of each cluster, and of any noise."""
    labels, _ = cut_border(graph, tree, None, rho_min, least)
    centers, seen = [], {NOISE}
    for row in graph.order.rows:
        dependent = graph.dependent[row]
        leads_out = dependent < 0 or labels[row] == NOISE != labels[dependent]
        if graph.rho[row] >= rho_min and (labels[row] not in seen or leads_out):
            centers.append(row)
            seen.add(labels[row])
    return centers
