"""Takes a tree apart link by link, while keeping every cluster within the sizes asked for."""

import math

import numpy as np

from dpc_fast._arrays.forest import subtree_sums
from dpc_fast._arrays.types import Bools, Floats, Ints
from dpc_fast._inputs.data import fixed_point
from dpc_fast._inputs.messages import Parameter, bad_value
from dpc_fast._inputs.options import CutOptions
from dpc_fast._stages.graph import Graph

ANY_WEIGHT = math.ulp(0)  # the least size where none is given


def row_weights(graph: Graph) -> Floats:
    """Return each row's weight, rounded so that sums are exact."""
    whole, unit = fixed_point(graph.weights)
    return np.ones(len(graph.rho)) if whole is None else whole * unit


class Splitter:
    """A *head* is a row whose link is removed. Its piece is a cluster if it is large enough."""

    def __init__(self, parent: Ints, heads: Ints, weights: Floats, least: int | None) -> None:
        self.parent, self.least = parent.copy(), least or ANY_WEIGHT
        self.parent[heads] = heads
        self.size = subtree_sums(self.parent, weights)  # What is parted later is taken off.
        self.heads = set(heads.tolist())
        self.n_clusters = int(np.sum(self.size[heads] >= self.least))
        self.total = float(self.size[heads].sum()) or 1
        self.together = float(np.square(self.size[heads] / self.total).sum())  # of all pairs

    def part(self, row: int, is_forced: bool = False, above: float = -1) -> int | None:
        """Remove a row's link if both sides are then clusters, and its piece weighs over `above`.

        Return the head that it was parted from.
        """
        path, head = [], row
        while head not in self.heads:
            path.append(head := int(self.parent[head]))
        whole, piece = self.size[head], self.size[row]
        large = int(piece >= self.least) + int(whole - piece >= self.least)
        if not path or whole <= above or not (is_forced or large == 2):
            return None
        self.heads.add(row)
        self.size[path] -= piece
        self.n_clusters += large - int(whole >= self.least)
        self.together -= 2 * (piece / self.total) * ((whole - piece) / self.total)
        return head

    def split(self, rows: Ints, forced: Bools | None = None, until: float = math.inf) -> None:
        """Part the rows in turn, until there are enough clusters."""
        forced = np.zeros(len(rows), bool) if forced is None else forced
        hopeful = forced | (self.size[rows] >= self.least)
        for row, is_forced in zip(rows[hopeful], forced[hopeful], strict=True):
            if self.n_clusters >= until:
                return
            self.part(int(row), is_forced)

    def split_the_large(self, rows: Ints, options: CutOptions) -> None:
        """Part the rows in turn wherever a cluster is above `max_cluster_size`."""
        most = options.max_cluster_size or math.inf
        large = {head for head in self.heads if self.size[head] > most}
        for row in map(int, rows[self.size[rows] >= self.least] if large else ()):
            if (head := self.part(row, above=most)) is not None:
                large.remove(head)
                large.update(each for each in (head, row) if self.size[each] > most)
                if not large:
                    break
        if large:
            raise _cannot_split(options, max(self.size[head] for head in large))
        if (allowed := options.count_range[1]) < self.n_clusters:
            raise bad_value(
                Parameter("max_cluster_size", most), f" needs {self.n_clusters} clusters, but ",
                Parameter("n_clusters", options.between or allowed), f" allows only {allowed}; "
                "raise either, or leave one out",
            )  # fmt: skip

    def heads_in_order(self) -> Ints:
        return np.array(sorted(self.heads))


def _cannot_split(options: CutOptions, size: float) -> ValueError:
    most, least = Parameter("max_cluster_size", options.max_cluster_size), options.min_cluster_size
    if least is not None and least > 1:
        return bad_value(
            most, " cannot be met together with ", Parameter("min_cluster_size", least),
            f": no split of a cluster of {size:.15g} leaves both sides that large; raise the "
            "first, or lower the second",
        )  # fmt: skip
    return bad_value(
        most, f" cannot be met: a cluster of {size:.15g} has only one point that can be a center, "
        f"as when its rows are identical; raise it to {math.ceil(size)}",
    )  # fmt: skip
