"""Takes a tree apart link by link, while keeping every cluster large enough.

It is ours. Time: O(n) for each link that it tries, since it weighs all the pieces again. That is
O(k n) for k clusters if every try succeeds, and O(n^2) at worst.
"""

from collections.abc import Container, Iterable

from dpc_ref._cut.labels import propagate_labels


def piece_sizes(parent: list[int], heads: list[int], weights: list[float]) -> list[float]:
    """A *head* is a row whose link is removed. Return the weight under each."""
    sizes = [0.0] * len(heads)
    for row, piece in propagate_labels(dict(enumerate(parent)), heads).items():
        sizes[piece] += weights[row]
    return sizes


def split(
    parent: list[int],
    heads: list[int],
    rows: Iterable[int],
    weights: list[float],
    least: float,
    k: int | None,
    forced: Container[int] = (),
) -> list[int]:
    """Make heads of the `rows` that add a large piece, or are forced, until `k` are large."""

    def count_large(heads: list[int]) -> int:
        return sum(size >= least for size in piece_sizes(parent, heads, weights))

    found = count_large(heads)
    for row in rows:
        if found == k:
            break
        if row not in heads and ((after := count_large([*heads, row])) > found or row in forced):
            heads, found = [*heads, row], after
    if k is not None and found < k:
        raise ValueError(
            f"n_clusters={k} is more than the {found} that can be had; "
            f"{'ask for fewer, or ' * (found > 0)}lower or leave out rho_min and min_cluster_size"
        )
    return heads
