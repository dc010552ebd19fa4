"""Takes a tree apart link by link, while keeping every cluster large enough."""

from collections.abc import Iterable

import numpy as np

from dpc_fast._arrays.forest import subtree_sums
from dpc_fast._arrays.types import Bools, Floats, Ints
from dpc_fast._inputs.weights import fixed_point
from dpc_fast._stages.problem import Graph


def row_weights(graph: Graph) -> Floats:
    """Return each row's weight, rounded so that sums are exact."""
    whole, unit = fixed_point(graph.weights)
    return np.ones(len(graph.rho)) if whole is None else whole * unit


class Splitter:
    """A *head* is a row whose link is removed. Its piece is a cluster if it is large enough."""

    def __init__(self, parent: Ints, roots: Ints, weights: Floats, least: float) -> None:
        self.parent, self.least = parent, least
        self.size = subtree_sums(parent, weights)  # What lies under a lower head is taken off.
        self.heads = set(roots.tolist())
        self.n_clusters = int(np.sum(self.size[roots] >= least))

    def split(self, rows: Ints, forced: Bools | None = None, until: int | None = None) -> None:
        """Remove the rows' links in turn. Unless forced, both sides must be large enough."""
        forced = np.zeros(len(rows), bool) if forced is None else forced
        hopeful = forced | (self.size[rows] >= self.least)
        for row, is_forced in zip(rows[hopeful], forced[hopeful], strict=True):
            if self.n_clusters == until:
                return
            if row in self.heads:
                continue
            above = list(self._path_to_head(row))
            whole, piece = self.size[above[-1]], self.size[row]
            large = int(piece >= self.least) + int(whole - piece >= self.least)
            if is_forced or large == 2:
                self.heads.add(int(row))
                self.size[above] -= piece
                self.n_clusters += large - int(whole >= self.least)

    def _path_to_head(self, row: int) -> Iterable[int]:
        while row not in self.heads:
            yield (row := int(self.parent[row]))

    def heads_in_order(self) -> Ints:
        return np.array(sorted(self.heads))
