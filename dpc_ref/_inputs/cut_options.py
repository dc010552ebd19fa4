"""The arguments of `DecisionGraph.cut`, checked."""

import math
from typing import Any, NamedTuple

from dpc_ref._inputs import arguments as check

LINKAGES = ("dependent", "border")


class CutOptions(NamedTuple):
    n_clusters: int | None = None
    delta_min: float | None = None
    centers: object = None
    rho_min: float = 0
    linkage: str | None = None
    min_cluster_size: int | None = None
    max_cluster_size: int | None = None
    noise: bool = False
    between: tuple[int, int] | None = None  # a range that was given as `n_clusters`

    @property
    def names_centers(self) -> bool:
        return any(rule is not None for rule in (self.n_clusters, self.delta_min, self.centers))

    @property
    def has_sizes(self) -> bool:
        return self.min_cluster_size is not None or self.max_cluster_size is not None

    @property
    def most_clusters(self) -> float:
        return self.between[1] if self.between else self.n_clusters or math.inf


def cut_options(**given: Any) -> CutOptions:
    given = CutOptions()._asdict() | given
    check.one_rule(**{name: given[name] for name in ("n_clusters", "delta_min", "centers")})
    if given["linkage"] is not None:
        check.choice("linkage", given["linkage"], LINKAGES)
    if isinstance(ends := given["n_clusters"], tuple | list):
        given |= {"n_clusters": None, "between": _as_range(ends, given), "linkage": "border"}
    for name in "n_clusters", "min_cluster_size", "max_cluster_size":
        given[name] = None if given[name] is None else check.count(name, given[name])
    if given["delta_min"] is not None:
        given["delta_min"] = check.positive("delta_min", given["delta_min"], allow_infinite=True)
    given["rho_min"] = check.not_negative("rho_min", given["rho_min"])
    given["noise"] = check.flag("noise", given["noise"])

    options = CutOptions(**given)
    if options.linkage == "border" and options.n_clusters is None and options.names_centers:
        raise ValueError(
            f"{'centers' if options.delta_min is None else 'delta_min'} chooses centers in the "
            f"decision graph, which linkage='border' does not cut; give n_clusters instead, "
            f"or use linkage='dependent'"
        )
    if (options.min_cluster_size or 0) > (options.max_cluster_size or math.inf):
        raise ValueError(
            f"min_cluster_size={options.min_cluster_size} is above "
            f"max_cluster_size={options.max_cluster_size}; lower the first, or raise the second"
        )
    return options


def _as_range(ends: Any, given: dict[str, Any]) -> tuple[int, ...]:
    counts = tuple(check.count("n_clusters", end) for end in ends)
    if len(counts) != 2 or counts[0] > counts[1]:
        raise ValueError(
            f"n_clusters={counts} is not a range; give the fewest and then the most, "
            f"as in n_clusters=(2, 8)"
        )
    if given["linkage"] == "dependent":
        raise ValueError(
            f"n_clusters={counts} is a range, and linkage='dependent' cannot choose in one; "
            f"give one number, or use linkage='border'"
        )
    return counts
