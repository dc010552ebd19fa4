"""The numbers of clusters that the border linkage supports: the best in a range, and the likely."""

from itertools import islice
from typing import NamedTuple

from dpc_fast._arrays.types import Floats, Ints
from dpc_fast._cut.splitting import Splitter

MOST_LIKELY = 4  # counts that are offered
ALIKE = 0.8  # Two clusterings with this adjusted Rand index or more are not clearly different.


class Count(NamedTuple):
    n_clusters: int
    support: float
    together: float  # the share of the pairs of weight that are in one cluster


def supported_counts(splitter: Splitter, order: Ints, support: Floats) -> list[Count]:
    """Make each cut in turn. Where noise or a size lets several give one count, keep the best."""
    counts: dict[int, Count] = {}
    for row, votes in zip(order[: len(support)].tolist(), support.tolist(), strict=True):
        splitter.part(row)
        k = splitter.n_clusters
        if k not in counts or votes > counts[k].support:
            counts[k] = Count(k, votes, splitter.together)
    return list(counts.values())


def best_between(counts: list[Count], low: int, high: int) -> int:
    """Beyond the counts that have a support, fewer is likelier."""
    support = [each.support for each in counts]
    is_coarser = counts[support.index(max(support))].n_clusters > high
    merit = _bends(counts) if is_coarser else support
    inside = [
        i for i, each in enumerate(counts) if max(low, 1 + is_coarser) <= each.n_clusters <= high
    ]
    return counts[max(inside, key=merit.__getitem__)].n_clusters if inside else low


def _bends(counts: list[Count]) -> list[float]:
    """Up to its top the support only rises, but it bends most at a count that is a grain."""
    padded = [each.support for each in (counts[0], *counts, counts[-1])]
    return [2 * padded[i + 1] - padded[i] - padded[i + 2] for i in range(len(counts))]


def likeliest(counts: list[Count], automatic: int) -> list[int]:
    """Offer a finer and a coarser count in turn, each clearly different from those before it."""
    support, bend = [each.support for each in counts], _bends(counts).__getitem__

    def is_peak(i: int) -> tuple[bool, float]:
        return support[i] == max(support[i - 1 : i + 2]), support[i]

    own = [each.n_clusters for each in counts].index(automatic)
    finer = sorted(range(own + 1, len(counts)), key=is_peak, reverse=True)
    coarser = sorted((i for i in range(own) if counts[i].n_clusters > 1), key=bend, reverse=True)
    chosen = [own]
    for queue in [iter(finer), iter(coarser)] * MOST_LIKELY:
        new = (i for i in queue if all(_rand_index(counts[i], counts[j]) < ALIKE for j in chosen))
        chosen += islice(new, 1)
    chosen[1:3] = sorted(chosen[1:3], key=bend, reverse=True)
    return [counts[i].n_clusters for i in chosen[:MOST_LIKELY]]


def _rand_index(one: Count, other: Count) -> float:
    """The cuts nest, so the pairs that are together in both are those of the finer."""
    by_chance = one.together * other.together
    room = (one.together + other.together) / 2 - by_chance
    return (min(one.together, other.together) - by_chance) / room if room > 0 else 1
