"""Joins are greedy, so they leave ragged borders. Each place's neighbours can tell where it is.

Time: NEIGHBOURS / 2 passes over the links.
"""

from collections.abc import Container

from dpc_ref._extensions.border import constants
from dpc_ref._extensions.border.scales import Scale


def find_firmness(scale: Scale, cluster: dict[int, int]) -> dict[int, float]:
    """Return how firmly each place is in its cluster, from -1 to 1. Inside a cluster it is 1."""

    def averaged(row: int) -> float:
        place = scale.places[row]
        total, votes = place.mass, place.mass * firmness[row]
        for to, _, closeness in place.links:
            pull = scale.places[to].mass * closeness**scale.fading
            total += pull
            votes += pull * (firmness[to] if cluster[to] == cluster[row] else -firmness[to])
        return votes / total

    border = [
        row
        for row, place in scale.places.items()
        if any(cluster[link.to] != cluster[row] for link in place.links)
    ]
    firmness = dict.fromkeys(scale.places, 1.0)
    for _ in range(scale.k // 2):
        firmness |= {row: averaged(row) for row in border}
    return firmness


def smooth_borders(
    scale: Scale, parent: dict[int, int], cluster: dict[int, int], heads: Container[int]
) -> dict[int, int]:
    """Return each place's parent, after those that are outvoted have moved. No head moves."""
    firmness = find_firmness(scale, cluster)
    outvoted = {row for row in firmness if firmness[row] < 0 and row not in heads}
    target: dict[int, int] = {}
    for row in outvoted:
        reach = constants.REACH * scale.places[row].core
        for to, length, _ in scale.places[row].links:
            if length <= reach and cluster[to] != cluster[row] and to not in outvoted:
                target.setdefault(row, to)

    def staying(row: int) -> int:
        """What hung on a moved place stays behind, on its first ancestor that stays."""
        while row in target:
            row = parent[row]
        return row

    return {row: target[row] if row in target else staying(parent[row]) for row in scale.places}
