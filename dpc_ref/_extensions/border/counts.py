"""The numbers of clusters that the border linkage supports: the best in a range, and the likely.

Time: O(n) for each cut that has a support.
"""

from typing import NamedTuple

from dpc_ref._extensions.sizes import Splitter
from dpc_ref._structures.solution import BorderTree

MOST_LIKELY = 4  # counts that are offered
ALIKE = 0.8  # Two clusterings with this adjusted Rand index or more are not clearly different.


class Count(NamedTuple):
    n_clusters: int
    support: float
    together: float  # the share of the pairs of weight that are in one cluster


def supported_counts(splitter: Splitter, tree: BorderTree) -> list[Count]:
    """Make each cut in turn. Where noise or a size lets several give one count, keep the best."""
    counts: dict[int, Count] = {}
    for row, support in zip(tree.order, tree.support, strict=False):
        splitter.split([row])
        k, sizes = splitter.n_clusters(), splitter.sizes()
        if k not in counts or support > counts[k].support:
            total = sum(sizes) or 1
            counts[k] = Count(k, support, sum((size / total) ** 2 for size in sizes))
    return list(counts.values())


def best_between(counts: list[Count], low: int, high: int) -> int:
    """Beyond the counts that have a support, fewer is likelier."""
    inside = [each for each in counts if low <= each.n_clusters <= high]
    return max(inside, key=lambda each: each.support).n_clusters if inside else low


def likeliest(counts: list[Count], automatic: int) -> list[int]:
    """A count that beats both its neighbours is a grain of its own, so those come first."""

    def merit(i: int) -> tuple[bool, float]:
        support = counts[i].support
        return all(each.support <= support for each in counts[max(0, i - 1) : i + 2]), support

    chosen = [each for each in counts if each.n_clusters == automatic]
    for i in sorted(range(len(counts)), key=merit, reverse=True):
        is_new = all(rand_index(counts[i], other) < ALIKE for other in chosen)
        if is_new and counts[i].n_clusters > 1 and len(chosen) < MOST_LIKELY:
            chosen.append(counts[i])
    return [each.n_clusters for each in chosen]


def rand_index(one: Count, other: Count) -> float:
    """The cuts nest, so the pairs that are together in both are those of the finer."""
    by_chance = one.together * other.together
    room = (one.together + other.together) / 2 - by_chance
    return (min(one.together, other.together) - by_chance) / room if room > 0 else 1
