"""The weight of each row's *component*, which tells the small groups that stand apart.

Time: O(n), apart from a pass over the links.
"""

from collections import defaultdict

from dpc_ref._extensions.border import constants
from dpc_ref._extensions.border.places import Places, Ruler
from dpc_ref._extensions.border.scales import Scale


def weigh_components(
    scale: Scale, cluster: dict[int, int], places: Places, weights: list[float], ruler: Ruler
) -> list[float]:
    """Links within reach hold a component together. Between clusters, the reach is shorter."""

    def reach(row: int) -> float:
        return constants.REACH * scale.places[scale.home(row)].radius

    pairs = [(row, to) for row, (to, length) in scale.dropped.items() if length <= reach(row)]
    for row, place in scale.places.items():
        for to, length, _ in place.links:
            across = constants.REACH * min(place.core, scale.places[to].core)
            if length <= (reach(to) if cluster[row] == cluster[to] else across):
                pairs.append((row, to))
    component = connect(list(places.mass), pairs)

    # A row that is not at a place goes with the nearest, if that is within reach.
    member_of = [
        component[leader] if ruler.length(squared) <= reach(leader) else None
        for leader, squared in zip(places.leader, places.squared, strict=True)
    ]
    total: dict[int | None, float] = defaultdict(float)
    for each, weight in zip(member_of, weights, strict=True):
        total[each] += weight
    return [
        places.weight[row] if each is None else total[each] for row, each in enumerate(member_of)
    ]


def connect(rows: list[int], pairs: list[tuple[int, int]]) -> dict[int, int]:
    """Map each row to the first that the pairs connect it with."""
    partners = defaultdict(list)
    for one, other in pairs:
        partners[one].append(other)
        partners[other].append(one)
    first: dict[int, int] = {}
    for start in rows:
        pending = [start]
        while pending:
            if (row := pending.pop()) not in first:
                first[row] = start
                pending += partners[row]
    return first
